"""Naming the variants of an algorithm by the settings in which they differ."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any


def variant_names(runs: Sequence[tuple[str, Mapping[str, Any]]]) -> list[str]:
    """For each (algorithm, settings), a name such as `gap/tabu tenure=3`.

    A setting that an older run does not have at all does not make it another variant.
    """
    seen: dict[tuple[str, str], set[str]] = defaultdict(set)
    for algorithm, settings in runs:
        for key, value in settings.items():
            seen[algorithm, key].add(_spell(value))
    return [
        " ".join(
            [algorithm]
            + [f"{k}={_spell(v)}" for k, v in settings.items() if len(seen[algorithm, k]) > 1]
        )
        for algorithm, settings in runs
    ]


def _spell(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
