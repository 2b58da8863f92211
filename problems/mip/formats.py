"""Which reader a file needs: one of `reading.model_files`, or one of `knapsacks`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..decomposition import Decomposition
from ..errors import InputError
from ..instance import Instance
from ..mip_model import MipModel
from ..parameters import Parameters, parameter
from ..reading.paths import instance_name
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
    decomposition: str | None = parameter(
        None, "a .dec file, or a folder of them, if not NAME.dec beside the model"
    )


class _Undecomposed(MipInstance):
    """The `.dec` file that lies beside it is faulty. That stops only the algorithms that need one."""

    def __init__(self, model: MipModel, fault: str) -> None:
        super().__init__(model)
        self._fault = fault

    def mip_decomposition(self) -> Decomposition | None:
        raise InputError(self._fault)


def read(path: Path, options: ReadOptions) -> list[Instance]:
    from ..reading.model_files import model_format, parse_model

    text = read_text(path)
    form = options.format or model_format(text, path)
    if form not in ("mps", "lp", "opb"):
        instances = read_knapsacks(path, text, form)
        if options.decomposition is None:
            return list(instances)
        models = [each.mip_model() for each in instances]
    else:
        models = [parse_model(text, form, path)]
    return [_with_blocks(path, model, options.decomposition) for model in models]


def _with_blocks(path: Path, model: MipModel, named: str | None) -> MipInstance:
    from ..reading.dec import find_dec, read_dec

    place = path.parent if named is None else Path(named).expanduser()
    file, blocks, fault = find_dec(path, place) if place.is_dir() else place, None, None
    if file is None and named is not None:
        name = instance_name(path, is_built_in=True)
        raise InputError(f"The folder '{named}' holds no {name}.dec.")
    try:
        blocks = read_dec(file, model) if file else None
    except InputError as error:
        if named is not None:
            raise
        fault = str(error)
    try:
        return _Undecomposed(model, fault) if fault else MipInstance(model, blocks)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: MipInstance) -> str:
    from ..reading.model_files import mps_text

    return mps_text(instance.mip_model(), names=True)
