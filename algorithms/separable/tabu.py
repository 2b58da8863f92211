"""Tabu search from the rounded Lagrangian dual. `moves` has its steps."""

from dataclasses import dataclass

from ...problems.parameters import Parameters, parameter
from ...problems.separable import SeparableInstance
from ..interface import Algorithm, Run
from .moves import GROWTH, TENURE
from .search import Search


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(
        TENURE, "the mean number of moves before a value may return", minimum=1, maximum=10**6
    )
    growth: float = parameter(
        GROWTH, "the share by which a row's weight changes in a move", minimum=0, maximum=1
    )


def solve(instance: SeparableInstance, params: Params, run: Run) -> None:
    search = Search(instance, run)
    if search.begin():
        search.start_walk(params.iterations, params.tenure, params.growth)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("separable",),
    summary="changes one value at a time, with weights on broken rows that start at the multipliers",
)
