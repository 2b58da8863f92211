"""Tabu search with row weights for any MIP, without an LP. `weighting` has its parts."""

from dataclasses import dataclass

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .program import Program, needs_a_model
from .weighting.search import Search


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)


def solve(instance: Instance, params: Params, run: Run) -> None:
    search = Search(Program(instance, run), limit(params.iterations))
    while not search.is_over:
        search.next_phase()


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    uses_a_model=True,
    objection=needs_a_model,
    summary="tabu search with row weights, for binary, integer and continuous columns",
)
