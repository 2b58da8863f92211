"""The Dantzig-Wolfe method (Ralphs and Galati 2006, figure 4.5)."""

from dataclasses import dataclass

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..interface import Run
from .decomposition.generation import SMOOTHING, Generation
from .decomposition.relaxation import start
from .decomposition.split import Split, decomposing


@dataclass(frozen=True)
class Params(Parameters):
    smoothing: float = parameter(
        SMOOTHING, "the best multipliers' weight in pricing", minimum=0, maximum=0.99
    )
    iterations: int | None = parameter(None, "the most master problems", minimum=0)


def solve(instance: Instance, params: Params, run: Run) -> None:
    if begun := start(Split(instance, run, params.iterations)):
        relaxation, multipliers = begun
        Generation(relaxation, params.smoothing).solve(multipliers)


ALGORITHM = decomposing(solve, Params, "a bound from column generation over the blocks' points")
