"""The point files of TSPLIB (Reinelt, ORSA Journal on Computing 3, 1991)."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from .number_stream import NumberStream
from .points import LARGEST_NUMBER, Metric, Points, Rounding

_FLAGS = re.IGNORECASE | re.MULTILINE
_SIGN = re.compile(r"^[ \t]*(NODE_COORD_SECTION\b|(EDGE_WEIGHT_TYPE|DIMENSION)[ \t]*:)", _FLAGS)
_SECTION = re.compile(r"^[ \t]*(\w+_SECTION|EOF)\b[ \t]*:?", _FLAGS)
_OF_TOURS_AND_PLOTS = ("FIXED_EDGES_SECTION", "TOUR_SECTION", "DISPLAY_DATA_SECTION")
_TYPES: dict[str, tuple[Metric, int]] = {
    "EUC_2D": ("euclidean", 2),
    "EUC_3D": ("euclidean", 3),
    "CEIL_2D": ("euclidean", 2),
    "MAN_2D": ("manhattan", 2),
    "MAN_3D": ("manhattan", 3),
    "MAX_2D": ("maximum", 2),
    "MAX_3D": ("maximum", 3),
}


def is_tsplib(text: str) -> bool:
    return _SIGN.search(text[:20_000]) is not None


def read_tsplib(path: Path, text: str, rounding: Rounding | None) -> Points:
    """Distances are rounded down unless told otherwise, as for the published p-median optima."""
    kind, where = _entry(path, text, "EDGE_WEIGHT_TYPE")
    if kind.upper() not in _TYPES:
        raise InputError(
            f"{where}: EDGE_WEIGHT_TYPE {kind[:40]} is not supported, only {', '.join(_TYPES)}."
        )
    metric, axes = _TYPES[kind.upper()]
    size, where = _entry(path, text, "DIMENSION")
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", size):
        raise InputError(f"{where}: DIMENSION must be a positive whole number, not {size[:40]!r}.")
    count = int(size)
    stream = NumberStream(path, _coordinate_section(path, text))
    what = f"the {count} points"
    rows = stream.take(
        count * (1 + axes), what, minimum=-LARGEST_NUMBER, maximum=LARGEST_NUMBER
    ).reshape(count, -1)
    stream.finish()
    for row in np.flatnonzero(rows[:, 0] != np.arange(1, count + 1)):
        cause = f"expected the point number {row + 1}, not {rows[row, 0]:g}"
        raise stream.error(int(row) * (1 + axes), cause)
    return Points(rows[:, 1:].copy(), np.ones(count), metric, rounding or "floor")


def _entry(path: Path, text: str, key: str) -> tuple[str, str]:
    """The value of a line of the header, and where it is."""
    found = list(re.finditer(rf"^[ \t]*{key}\b[ \t:]*(.*)", text, _FLAGS))
    if not found:
        raise InputError(f"{path}: the TSPLIB header has no {key}.")
    where = _place(path, text, found[-1].start())
    if len({match[1].strip() for match in found}) > 1:
        raise InputError(f"{where}: {key} already has another value.")
    return found[-1][1].strip(), where


def _coordinate_section(path: Path, text: str) -> str:
    """Its numbers, on the lines that they have in the file."""
    marks, numbers = list(_SECTION.finditer(text)), ""
    for index, mark in enumerate(marks):
        name = mark[1].upper()
        if name == "NODE_COORD_SECTION" and not numbers:
            end = marks[index + 1].start() if index + 1 < len(marks) else len(text)
            numbers = "\n" * text.count("\n", 0, mark.end()) + text[mark.end() : end]
        elif name not in ("EOF", *_OF_TOURS_AND_PLOTS):
            raise InputError(
                f"{_place(path, text, mark.start())}: {name[:40]} is not supported here. "
                "Give one NODE_COORD_SECTION, or a CSV file with x, y and weight."
            )
    if not numbers.strip():
        raise InputError(f"{path}: there is no NODE_COORD_SECTION with points in it.")
    return numbers


def _place(path: Path, text: str, offset: int) -> str:
    line = text.count("\n", 0, offset) + 1
    return f"{path}, line {line}"
