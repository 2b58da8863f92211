"""Li, Sun and Wang's objective level cut (2006, section 2.3), with a tree for when it stalls.

Each round keeps the cost between the bound and the best solution's, and maximises the dual that is left.
With several rows, a mix of infeasible choices on the lower level can be feasible. The dual then stays
on that level, and the chapter does not say how to go on.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from ...problems.parameters import Parameters, parameter
from ...problems.separable import SeparableInstance
from ..interface import Algorithm, Run
from .levels import Levels
from .search import Search


@dataclass(frozen=True)
class Params(Parameters):
    node_limit: int | None = parameter(None, "the most rounds and boxes", minimum=0)
    table_limit: int = parameter(
        20_000,
        "the most options times levels for a round; beyond it, the tree takes all levels",
        minimum=0,
        maximum=10**8,
    )
    fallback: Literal["rest", "level"] = parameter(
        "rest", "what the tree searches when a round stalls: all levels, or only the lowest"
    )
    elimination: bool = parameter(True, "drop the values whose reduced cost exceeds the gap")
    tabu_iterations: int = parameter(
        2000,
        "of a tabu search at the start, and then one for each box; 0 for none at all",
        minimum=0,
    )


def solve(instance: SeparableInstance, params: Params, run: Run) -> None:
    search = Search(instance, run, params.node_limit, params.elimination)
    if not search.begin():
        return
    search.start_walk(params.tabu_iterations)
    multipliers, rounds = search.root.multipliers, 0
    while search.may_go_on():
        lowest, options = search.bound, search.options_within(search.cutoff)
        levels = Levels(options, lowest, search.cutoff)
        if levels.size > params.table_limit:
            break
        bound, multipliers = levels.maximise(multipliers, run, partial(search.offer, options))
        search.prove(bound)
        search.count_nodes(1)
        run.report_counters(rounds=(rounds := rounds + 1))
        if search.bound == lowest:
            if params.fallback == "rest":
                break
            search.explore(lowest)
    search.explore()


def _objection(instance: SeparableInstance) -> str | None:
    if instance.objective.integral:
        return None
    return "it needs whole costs. If they are decimals, multiply them by a power of ten"


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("separable",),
    exact=True,
    objection=_objection,
    summary="Lagrangian duals under cuts on the objective's level, and a tree where they stall",
)
