"""Guignard and Spielberg's direct dual method: a bound without an LP solver, and solutions from it."""

from dataclasses import dataclass

from ...problems.cflp import CflpInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import limit
from ..common.progress import Progress
from ..interface import Algorithm, Run
from .data import begin
from .direct_dual import (
    Dual,
    choose_worth,
    exchange_prices,
    guide_from,
    new_dual,
    objective,
    raise_values,
    share_slacks,
)
from .site_search import SiteSearch, until_out_of_time
from .starting import find_a_solution

_STALL = 1e-6
_PATIENCE = 5
_TRIES = 30


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most rounds of all steps", minimum=0)
    sharing: bool = parameter(True, "whether customers share slack, a step that is not the paper's")


@until_out_of_time()
def solve(instance: CflpInstance, params: Params, run: Run) -> None:
    data, progress = begin(instance, run)
    if progress.is_over():
        return
    dual = new_dual(data)
    exchange_prices(dual)
    search = SiteSearch(data, progress, guide_from(dual))
    progress.prove(best := objective(dual))
    find_a_solution(search)
    idle = 0
    for iteration in range(limit(params.iterations)):
        if idle == _PATIENCE or progress.is_over():
            break
        _round(dual, progress, params.sharing)
        progress.prove(value := objective(dual))
        idle, best = 0 if value > best + _STALL * abs(best) else idle + 1, max(best, value)
        search.guide = guide_from(dual)
        search.try_set(search.construct(0.0), dual.prices)
        run.report_counters(iterations=iteration + 1)
    if not progress.is_over():
        search.go_to(search.construct(0.0))
        search.descend(_TRIES)
        search.assign(10 * search.work)
        progress.prove(best)


def _round(dual: Dual, progress: Progress, sharing: bool) -> None:
    while raise_values(dual) and not progress.is_over():
        pass
    if sharing:
        share_slacks(dual)
    exchange_prices(dual)
    choose_worth(dual)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("cflp",),
    summary="the direct dual method: a bound by ascent and exchange steps, and a solution from it",
)
