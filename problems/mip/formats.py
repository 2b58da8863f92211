"""MPS and LP files, which HiGHS reads. `knapsacks` has the other formats."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..text import read_text
from .instance import MipInstance
from .knapsacks import read_knapsacks

FORMATS = {
    "mps": "fixed or free MPS",
    "lp": "CPLEX's LP format",
    "mknap": "OR-Library: problems; for each: columns, rows, optimum; profits; weights; capacities",
    "mknap2": "OR-Library: rows, columns; profits; capacities; weights; optimum",
    "pisinger": "a name; lines n, c, z and time; lines index,profit,weight,x",
    "knapsack": "items, capacity; each item's profit and weight; perhaps a solution",
}

_MPS = re.compile(r"^[ \t]*ROWS[ \t]*$", re.IGNORECASE | re.MULTILINE)
_LP = re.compile(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE | re.MULTILINE)
_ENDS = {
    "mps": re.compile(r"^[ \t]*ENDATA\b", re.IGNORECASE | re.MULTILINE),
    "lp": re.compile(r"(?<!\S)end(?=\s*(\\.*\s*)*\Z)", re.IGNORECASE),
}
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|inf(inity)?)", re.IGNORECASE)
_VALUED_BOUNDS = ("UP", "LO", "FX", "UI", "LI")


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["mps", "lp", "mknap", "mknap2", "pisinger", "knapsack"] | None = parameter(
        None, "overrules what the content shows"
    )


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path)
    form = options.format or ("mps" if _MPS.search(text) else "lp" if _LP.search(text) else None)
    if form not in ("mps", "lp"):
        return list(read_knapsacks(path, text, form))
    from ..model_files import parse_model

    end = _ENDS[form].search(text)
    if end is None:
        raise InputError(
            f"{path}: the file ends too early: it has no {'ENDATA' if form == 'mps' else 'End'}."
        )
    text = text[: end.end()] + "\n"
    if form == "mps":
        _check_numbers(path, text)
    try:
        return [MipInstance(parse_model(text, form))]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: MipInstance) -> str:
    from ..model_files import mps_text

    return mps_text(instance.mip_model())


def _check_numbers(path: Path, text: str) -> None:
    """HiGHS would read `1,5` as 1, and a stray word as 0."""
    section, rows = "", set()
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.split()
        if not words or line.startswith("*"):
            continue
        values = []
        if len(words) == 1 or words[0].upper() in ("NAME", "OBJSENSE"):
            section = words[0].upper() if len(words) == 1 and words[0].isalpha() else section
        elif section == "ROWS":
            rows.add(words[-1])
        elif section in ("COLUMNS", "RHS", "RANGES") and "'MARKER'" not in words:
            values = [words[-1], words[-3]] if len(words) > 3 and words[-4] in rows else words[-1:]
        elif section == "BOUNDS" and words[0].upper() in _VALUED_BOUNDS:
            values = words[-1:]
        for value in values:
            if not _NUMBER.fullmatch(value):
                raise InputError(f"{path}, line {number}: {value[:40]!r} is not a number.")
