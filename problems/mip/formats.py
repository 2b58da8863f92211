"""Which reader a file needs: one of `reading.model_files`, or one of `knapsacks`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.text import read_text
from .instance import MipInstance
from .knapsacks import read_knapsacks

FORMATS = {
    "mps": "fixed or free MPS",
    "lp": "CPLEX's LP format",
    "opb": "the pseudo-Boolean competitions' linear format",
    "mknap": "OR-Library: problems; for each: columns, rows, optimum; profits; weights; capacities",
    "mknap2": "OR-Library: rows, columns; profits; capacities; weights; optimum",
    "pisinger": "a name; lines n, c, z and time; lines index,profit,weight,x",
    "knapsack": "items, capacity; each item's profit and weight; perhaps a solution",
}


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["mps", "lp", "opb", "mknap", "mknap2", "pisinger", "knapsack"] | None = (
        parameter(None, "overrules what the content shows")
    )


def read(path: Path, options: ReadOptions) -> list[Instance]:
    from ..reading.model_files import model_format, parse_model

    text = read_text(path)
    form = options.format or model_format(text, path)
    if form not in ("mps", "lp", "opb"):
        return list(read_knapsacks(path, text, form))
    model = parse_model(text, form, path)
    try:
        return [MipInstance(model)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: MipInstance) -> str:
    from ..reading.model_files import mps_text

    return mps_text(instance.mip_model(), names=True)
