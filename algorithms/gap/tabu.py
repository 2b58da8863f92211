"""Tabu search over ejection chains. `chains` has the neighbourhood, `chain_search` the search."""

from dataclasses import dataclass

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import drive_heuristic, limit
from ..interface import Algorithm, Run
from .assignment import new_assignment
from .chain_search import advance_search, new_chain_search
from .data import to_data
from .prices import capacity_prices


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most forced shifts", minimum=0)
    links: int = parameter(5, "the longest chain; 2 is shifts and swaps", minimum=1, maximum=1000)
    candidates: int = parameter(5, "the agents that a job may go to", minimum=1)
    tenure: int = parameter(
        10, "the longest ban on undoing a forced shift", minimum=1, maximum=10**9
    )
    penalty_step: float = parameter(0.01, "relative rise of a penalty", minimum=0, maximum=1)


def solve(instance: GapInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    assignment = new_assignment(data)
    search = new_chain_search(
        data,
        assignment,
        capacity_prices(data, run),
        run.seed,
        candidates=params.candidates,
        links=params.links,
        tenure=params.tenure,
        step=params.penalty_step,
    )
    search.limit = limit(params.iterations)
    drive_heuristic(run, advance_search, search, lambda: assignment.best)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    summary="tabu search over ejection chains guided by Lagrangian costs",
)
