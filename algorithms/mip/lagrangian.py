"""The Lagrangian method (Ralphs and Galati 2006, figure 4.9)."""

from dataclasses import dataclass

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.ascent import Method
from ..interface import Run
from .decomposition.dual import Dual
from .decomposition.relaxation import start
from .decomposition.split import Split, decomposing


@dataclass(frozen=True)
class Params(Parameters):
    dual: Method = parameter("bundle", "how the Lagrangian dual is solved")
    iterations: int | None = parameter(None, "the most dual steps", minimum=0)


def solve(instance: Instance, params: Params, run: Run) -> None:
    if begun := start(Split(instance, run, params.iterations)):
        Dual(*begun, params.dual).climb()


ALGORITHM = decomposing(solve, Params, "a bound from the Lagrangian relaxation of the side rows")
