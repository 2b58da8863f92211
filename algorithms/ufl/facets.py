"""Cutting planes on the strong LP with Guignard's facets (1980), and rounded solutions.

`facet_separation` has the inequalities. The counters `lp_bound` and `root_bound` are the bounds without
and with them, before rounding. `exhausted` says that the last point violates none.
"""

from dataclasses import dataclass

from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.highs_model import solve_lp
from ..common.units import instance_value
from ..interface import Algorithm, Run
from .data import to_data
from .facet_separation import Separation, load_kernels
from .rounding import Bounds
from .strong_lp import StrongLp


@dataclass(frozen=True)
class Params(Parameters):
    lifting: bool = parameter(True, "let several facilities leave out the same customer")
    effort: int = parameter(
        5_000_000, "the sets of customers that each search tries in a round", minimum=1
    )
    iterations: int | None = parameter(
        None, "the most rounds of cuts; 0 gives the LP bound", minimum=0
    )


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    load_kernels()
    data = to_data(instance)
    bounds = Bounds(data, run)
    multipliers = bounds.start()
    if bounds.is_over():
        return
    lp, best, rounds, cuts = StrongLp(data, multipliers, run.seed), 0.0, 0, 0
    while not bounds.is_over() and solve_lp(lp.highs, run):
        best = max(best, lp.bound())
        openings, links = lp.point()
        is_complete = not lp.add_missing_links(links)
        if is_complete and rounds == 0:
            run.report_counters(lp_bound=instance_value(data, best))
        if is_complete or rounds > 0:
            run.report_counters(
                root_bound=instance_value(data, best), iterations=rounds, cuts=cuts, exhausted=0
            )
        bounds.prove(best)
        bounds.offer(openings)
        if not is_complete:
            continue
        if rounds == params.iterations or bounds.is_over():
            return
        separation = Separation(openings, links, data.costs, params.lifting)
        facets = separation.find(params.effort, run)
        if not facets:
            run.report_counters(exhausted=int(separation.exhausted))
            return
        for facet in facets:
            lp.add_cut(facet)
        rounds, cuts = rounds + 1, cuts + len(facets)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    summary="the LP bound raised by Guignard's facets, with rounded solutions; it does not branch",
)
