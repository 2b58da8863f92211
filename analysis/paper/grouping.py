"""Which class each instance is in: by set, folder, size, a generator's parameter, or a user's table."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from ...problems import InputError
from ...problems.errors import unknown_name
from ...problems.reading.paths import bare_name
from ...problems.reading.table import parse_table
from ...problems.reading.text import read_text
from ..measures import INSTANCE

GroupBy = str | Path | Mapping[str, object] | None
"""Keys with commas between them, `FILE.csv`, `FILE.csv:COLUMN`, or each instance's class by its name."""

UNCLASSED = "(no class)"

_MOST_SIZES = 10
_INSTANCE_HEADINGS = ("instance", "name", "model", "file")
_LACKING = {
    "set": "These runs do not say which set they are from: older studies and other software's tables "
    "do not, nor do instances that were given as objects.",
    "size": "These runs do not have their instances' sizes: older studies and other software's tables "
    "do not.",
    "folder": "None of these instances is known to come from a file.",
}


def instance_classes(
    runs: pd.DataFrame, key: str | Path | Mapping[str, object]
) -> "pd.Series[str]":
    """Each run's class. All runs on one instance have the same."""
    wanted = ["origin", "instance_set", "instance_size"]
    facts = runs.reindex(columns=[*INSTANCE, *wanted])
    # A table's row has its own place in the table as its origin.
    facts["origin"] = facts["origin"].mask(facts["origin"].astype(str).str.contains(r", line \d+$"))
    facts = facts.groupby(INSTANCE).first()
    if isinstance(key, Mapping):
        classes = _by_name(facts, {str(k): str(v) for k, v in key.items()}, "The mapping")
    elif file := re.fullmatch(r"(.+\.(?:csv|tsv|txt))(?::(.+))?", str(key), re.IGNORECASE):
        path = Path(file[1]).expanduser()
        classes = _by_name(facts, _read_classes(path, file[2]), str(path))
    else:
        parts = [_by_key(facts, word.strip()) for word in str(key).split(",")]
        classes = [", ".join(filter(None, words)) for words in zip(*parts, strict=True)]
    by_instance = pd.Series([name or UNCLASSED for name in classes], facts.index)
    return by_instance.reindex(pd.MultiIndex.from_frame(runs[INSTANCE])).set_axis(runs.index)


def _by_key(facts: pd.DataFrame, key: str) -> list[str]:
    origins = [each if isinstance(each, str) else "" for each in facts["origin"]]
    recipes = [
        dict(re.findall(r"(\w+)=(\S+)", origin)) if origin.startswith("generated ") else {}
        for origin in origins
    ]
    if key == "set":
        classes = [each if isinstance(each, str) else "" for each in facts["instance_set"]]
    elif key == "size":
        sizes = facts["instance_size"].astype(float)
        classes = [name for _, own in sizes.groupby("problem") for name in _size_classes(own)]
    elif key == "folder":
        names = facts.index.get_level_values("instance")
        paths = ["" if r else o or n for o, n, r in zip(origins, names, recipes, strict=True)]
        classes = _folders(paths)
    else:
        classes = [f"{key}={recipe[key]}" if key in recipe else "" for recipe in recipes]
    if any(classes):
        return classes
    if key in _LACKING:
        raise InputError(f"{_LACKING[key]} Group by a CSV file of instances and their classes.")
    raise unknown_name("key to group by", key, {*_LACKING, *(k for each in recipes for k in each)})


def _folders(paths: list[str]) -> list[str]:
    """As many of the last parts as tell the folders apart."""
    folders = [PurePath(path.replace("\\", "/")).parent.parts for path in paths]
    depth = 1
    while len({each[-depth:] for each in folders}) < len(set(folders)):
        depth += 1
    return [PurePath(*each[-depth:]).as_posix() if each else "" for each in folders]


def _size_classes(sizes: "pd.Series[float]") -> list[str]:
    """Many different sizes are put together, between powers of 2 or of 10."""
    if sizes.nunique() <= _MOST_SIZES:
        return ["" if np.isnan(size) else f"size {size:.0f}" for size in sizes]
    base = 2 if sizes.max() < 2**_MOST_SIZES * sizes.min() else 10

    def span(size: int) -> str:
        low = base ** (len(np.base_repr(size, base)) - 1)
        return f"size {low} to {low * base - 1}"

    return ["" if np.isnan(size) else span(int(size)) for size in sizes]


def _by_name(facts: pd.DataFrame, classes: Mapping[str, str], source: str) -> list[str]:
    """A folder and a file's ending may stand with a name, unless that makes two classes of one name."""
    short: dict[str, set[str]] = {}
    for name, own in classes.items():
        short.setdefault(_short(name), set()).add(own)
    names = facts.index.get_level_values("instance")
    found: list[str] = []
    for name in names:
        fitting = {classes[name]} if name in classes else short.get(_short(name), {""})
        if len(fitting) > 1:
            raise InputError(
                f"{source}: '{name}' fits the classes {' and '.join(sorted(fitting))}."
            )
        found += fitting
    if not any(found):
        raise InputError(f"{source}: it names none of the instances, such as '{names[0]}'.")
    return found


def _short(name: str) -> str:
    return bare_name(name.replace("\\", "/").rpartition("/")[2])


def _read_classes(path: Path, column: str | None) -> dict[str, str]:
    table = parse_table(path, read_text(path))
    header, *rows = table.rows
    headings = [cell.lower() for cell in header.cells]
    named = next((headings.index(h) for h in _INSTANCE_HEADINGS if h in headings), None)
    if named is None:
        raise table.error(header, f"no column is headed 'instance', among: {', '.join(headings)}")
    others = [heading for place, heading in enumerate(headings) if place != named]
    if column is None and len(others) > 1 and "class" not in others:
        raise table.error(header, f"say which of {', '.join(others)} is meant: {path.name}:COLUMN")
    wanted = column.strip().lower() if column else others[0] if len(others) == 1 else "class"
    if wanted not in others:
        raise unknown_name(f"column of {path.name}", column, others)
    if headings.count(wanted) > 1:
        raise table.error(header, f"more than one column is headed '{wanted}'")
    classes: dict[str, str] = {}
    for row in rows:
        name, own = row.cells[named], row.cells[headings.index(wanted)]
        if classes.setdefault(name, own) != own:
            raise table.error(row, f"'{name}' is already in the class '{classes[name]}'")
    return classes
