"""Variants under the names that a paper gives them."""

from collections.abc import Collection, Iterable, Mapping

import pandas as pd

from ..problems import InputError
from ..problems.errors import unknown_name
from .figures.chart import VIRTUAL_BEST

Renames = str | Iterable[str] | Mapping[str, str] | None
"""Each as `OLD=NEW`, or a mapping from old to new."""


def new_names(runs: pd.DataFrame, rename: Renames) -> dict[str, str]:
    """Variants of different families may share a name. Those of one would be averaged, and may not."""
    known = set(runs["variant"])
    if isinstance(rename, Mapping):
        pairs = list(rename.items())
    else:
        texts = [rename] if isinstance(rename, str) else rename or ()
        pairs = [_split(text, known) for text in texts]
    names: dict[str, str] = {}
    for old, given in pairs:
        new = str(given).strip()
        if old not in known:
            raise unknown_name("algorithm", old, known)
        if new in ("", VIRTUAL_BEST):
            raise InputError(f"'{old}' cannot be named '{new}'.")
        if names.setdefault(old, new) != new:
            raise InputError(f"'{old}' is renamed twice: to '{names[old]}' and to '{new}'.")
    for _, variants in runs.groupby("problem")["variant"]:
        owners: dict[str, str] = {}
        for old in sorted(set(variants)):
            new = names.get(old, old)
            if owners.setdefault(new, old) != old:
                raise InputError(
                    f"'{owners[new]}' and '{old}' would both be named '{new}', and be averaged."
                )
    return names


def renamed(runs: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    if not names:
        return runs
    return runs.assign(variant=[names.get(old, old) for old in runs["variant"]])


def _split(text: str, known: Collection[str]) -> tuple[str, str]:
    """Either name may hold a `=`, so the old one is the longest that there is."""
    cuts = [(text[:k].strip(), text[k + 1 :]) for k, letter in enumerate(text) if letter == "="]
    if not cuts or text.strip() in known:
        raise InputError(f"A renaming is OLD=NEW, not '{text}'.")
    return next((cut for cut in reversed(cuts) if cut[0] in known), cuts[-1])
