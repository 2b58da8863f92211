"""The files of Klose and Görtz's generator."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..reading.number_stream import NumberStream
from .streams import Floats, Numbers

_HEADING = re.compile(r"^[ \t]*\[([A-Za-z-]+)\][ \t]*$", re.MULTILINE)


def has_sections(text: str) -> bool:
    return any(heading[1].upper() == "DEPOTS" for heading in _HEADING.finditer(text[:5000]))


def read_sections(path: Path, text: str) -> Numbers:
    """Coordinates and names are ignored: the matrix has the costs."""
    depots = _leading_numbers(
        path, _section(path, text, "DEPOTS"), "capacity fixcost varcost", "depots"
    )
    demands = _leading_numbers(path, _section(path, text, "CUSTOMERS"), "demand", "customers")[:, 0]
    if depots[:, 2].any():
        raise InputError(f"{path}: a depot has a varcost. Add it to the matrix, and make it 0.")
    stream = NumberStream(path, re.sub("(?i)dim", "", _section(path, text, "MATRIX"), count=1))
    shape = stream.take_count("the number of depots"), stream.take_count("the number of customers")
    if shape != (len(depots), demands.size):
        cause = f"the file lists {len(depots)} depots and {demands.size} customers"
        raise stream.error(0, f"the matrix is {shape[0]} by {shape[1]}, but {cause}")
    costs = stream.take(shape[0] * shape[1], "the costs").reshape(shape)
    stream.finish()
    return Numbers(depots[:, 1], depots[:, 0], demands, costs)


def _section(path: Path, text: str, name: str) -> str:
    """With the lines above it left blank, so that messages have the file's line numbers."""
    headings = list(_HEADING.finditer(text))
    ends = [*(heading.start() for heading in headings[1:]), len(text)]
    for heading, end in zip(headings, ends, strict=False):
        if heading[1].upper() == name and text[heading.end() : end].strip():
            return "\n" * text.count("\n", 0, heading.end()) + text[heading.end() : end]
    raise InputError(f"{path}: the section [{name}] is missing or empty.")


def _leading_numbers(path: Path, section: str, names: str, what: str) -> Floats:
    """The first numbers of each line below the headings."""
    count = len(names.split())
    lines = [line.split()[:count] for line in section.split("\n")]
    headings = next(line for line in lines if line)
    if headings[0].isalpha():
        if " ".join(headings).lower() != names:
            raise InputError(f"{path}: the headings of the {what} must begin with '{names}'.")
        headings.clear()
    for number, line in enumerate(lines, start=1):
        if 0 < len(line) < count:
            raise InputError(f"{path}, line {number}: each of the {what} needs {count} numbers.")
    stream = NumberStream(path, "\n".join(" ".join(line) for line in lines))
    return np.reshape(stream.take(stream.values.size, f"the {what}", minimum=0), (-1, count))
