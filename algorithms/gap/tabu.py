"""Tabu search over ejection chains, restarted from dives. `heuristic` joins the two."""

from dataclasses import dataclass

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, limit
from ..interface import Algorithm, Run
from .assignment import new_assignment
from .chain_search import new_chain_search
from .data import to_data
from .heuristic import DIVE_SHARE, Heuristic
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
    dive_share: float = parameter(
        DIVE_SHARE, "the dives' work over the chains'; 0 for none", minimum=0, maximum=1000
    )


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
    heuristic, event = Heuristic(search, run.seed, params.dive_share), PAUSED
    while event != FINISHED and not run.should_stop():
        event = heuristic.advance()
        run.report_counters(iterations=search.iterations)
        if event == IMPROVED:
            run.report_solution(assignment.best)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    summary="tabu search over ejection chains, restarted from dives by belief propagation",
)
