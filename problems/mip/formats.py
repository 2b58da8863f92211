"""MPS and LP files, which HiGHS reads. `knapsacks` has the other formats."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.text import read_text
from .instance import MipInstance
from .knapsacks import read_knapsacks
from .mps import prepare_mps

FORMATS = {
    "mps": "fixed or free MPS",
    "lp": "CPLEX's LP format",
    "mknap": "OR-Library: problems; for each: columns, rows, optimum; profits; weights; capacities",
    "mknap2": "OR-Library: rows, columns; profits; capacities; weights; optimum",
    "pisinger": "a name; lines n, c, z and time; lines index,profit,weight,x",
    "knapsack": "items, capacity; each item's profit and weight; perhaps a solution",
}

_MPS = re.compile(r"^ROWS[ \t]*$|^[ \t]*ROWS\s+[NLGE][ \t]", re.IGNORECASE | re.MULTILINE)
_LP = re.compile(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE | re.MULTILINE)
_ENDS = {
    "mps": re.compile(r"^[ \t]*ENDATA\b", re.IGNORECASE | re.MULTILINE),
    "lp": re.compile(r"(?<!\S)end(?=\s*+(\\.*+\s*+)*+\Z)", re.IGNORECASE),
}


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
    from ..reading.model_files import parse_model

    end = _ENDS[form].search(text)
    if end is None:
        raise InputError(
            f"{path}: the file ends too early: it has no {'ENDATA' if form == 'mps' else 'End'}."
        )
    text = text[: end.end()] + "\n"
    text, sense = prepare_mps(path, text) if form == "mps" else (text, None)
    try:
        model = parse_model(text, form)
        return [MipInstance(replace(model, sense=sense or model.sense))]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: MipInstance) -> str:
    from ..reading.model_files import mps_text

    return mps_text(instance.mip_model())
