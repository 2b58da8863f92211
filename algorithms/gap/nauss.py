"""Nauss's branch and bound (2003; chapter 3 of Karlof 2006): steps 0 and 1, and the artificial bound.

`candidates` has the other steps.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.ascent import new_ascent
from ..common.compiled.arrays import Floats, floats, ints
from ..common.compiled.slices import limit
from ..common.highs_model import solve_lp
from ..common.units import instance_value
from ..interface import Algorithm, Run
from .assignment import new_assignment
from .candidates import ENUMERATED_JOBS, SELECTED, Candidates, advance_candidates, work_done
from .companion import Companion, heuristic_share
from .cover_cuts import Cut, add_cover_cuts
from .data import Data, to_data
from .dualised_cuts import new_dualised_cuts
from .linear import lp_work, new_lp, proves_infeasibility
from .prices import capacity_prices
from .relaxation import new_relaxation
from .slack_lps import SlackLps
from .subproblem import new_subproblem
from .switches import new_switches
from .tree import ceiling, new_tree, offer_and_report, report_end, report_slice, restart

_MANY = 10**9


@dataclass(frozen=True)
class Params(Parameters):
    margin: float = parameter(
        0.014, "the first artificial bound, above the root's", minimum=1e-9, maximum=_MANY
    )
    cuts: int = parameter(200, "the most lifted cover cuts", minimum=0)
    iterations: int = parameter(
        100, "the most subgradient steps at a time", minimum=1, maximum=_MANY
    )
    subgradient_every: int = parameter(
        5, "nodes between subgradient phases", minimum=1, maximum=_MANY
    )
    strong_every: int = parameter(1, "nodes between exact penalties", minimum=1, maximum=_MANY)
    slack_lps: bool = parameter(True, "limit unused capacity by linear programs")
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)
    heuristic_share: float = heuristic_share()


def solve(instance: GapInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    prices = capacity_prices(data, run)
    companion = Companion(data, prices, params.heuristic_share, run, run.report_solution)
    companion.start()
    lp = new_lp(data)
    cuts: list[Cut] = []
    if lp is None:
        params, multipliers = replace(params, slack_lps=False), floats(instance.num_jobs)
    elif not solve_lp(lp, run) and proves_infeasibility(lp, data):
        run.report_infeasible()
        return
    else:
        cuts, multipliers = _cut_root_lp(lp, data, params.cuts, run, companion)
    solver = _Solver(data, cuts, multipliers, params, run, companion)
    tree = solver.search.tree
    if not solver.explore(multipliers, -math.inf, ceiling(tree), bound_only=True):
        return
    multipliers, root_bound = tree.multipliers.copy(), tree.bound
    # The chapter takes a share of the bound itself, which is no margin if that is near zero.
    margin = params.margin * max(abs(instance_value(data, tree.lower)) / data.unit, data.scale)
    base, cutoff = tree.lower, -math.inf
    while cutoff < ceiling(tree):
        cutoff = min((base + margin) // 1 if data.whole else base + margin, ceiling(tree))
        if not solver.explore(multipliers, root_bound, cutoff):
            return
        margin *= 2
    report_end(tree, run)


def _cut_root_lp(
    lp: Any, data: Data, most_cuts: int, run: Run, companion: Companion
) -> tuple[list[Cut], Floats]:
    """The cuts that are binding in the end, and the dual values of the jobs and of those cuts."""
    agents, jobs = data.costs.shape
    companion.add_work(lp_work(lp))
    cuts = add_cover_cuts(lp, data, most_cuts, run, companion.add_work)
    if not solve_lp(lp, run):
        return [], floats(jobs)
    duals = np.array(lp.getSolution().row_dual)
    prices = -duals[jobs + agents :]
    binding = np.flatnonzero(prices > 0)
    return [cuts[index] for index in binding], np.append(duals[:jobs], prices[binding])


class _Solver:
    def __init__(
        self,
        data: Data,
        cuts: list[Cut],
        multipliers: Floats,
        params: Params,
        run: Run,
        companion: Companion,
    ) -> None:
        agents, jobs = data.costs.shape
        node = new_subproblem(data)
        self._data, self._run, self._companion = data, run, companion
        self._slack_lps = SlackLps(data, companion.add_work) if params.slack_lps else None
        self.search = Candidates(
            tree=new_tree(node, new_assignment(data), multipliers),
            relaxation=new_relaxation(node),
            cuts=new_dualised_cuts(cuts, jobs),
            ascent=new_ascent("subgradient", multipliers.size),
            switches=new_switches(data),
            iterations=params.iterations,
            subgradient_every=params.subgradient_every,
            strong_every=params.strong_every,
            node_limit=limit(params.node_limit),
            root_slack=data.capacities.copy(),
            total_slack=int(data.capacities.sum()),
            slack=ints(jobs + 1, agents),
            scratch=floats(jobs),
            relaxed=ints(jobs),
            enumeration=ints(ENUMERATED_JOBS + 1, 3),
        )
        companion.offer_to(partial(offer_and_report, self.search.tree, run))

    def explore(
        self, multipliers: Floats, bound: float, cutoff: float, bound_only: bool = False
    ) -> bool:
        """Search the tree, or only bound its root. Returns whether that was completed."""
        search, tree = self.search, self.search.tree
        run, capacities = self._run, self._data.capacities
        restart(tree, multipliers, bound, cutoff)
        search.phase, search.bound_only = SELECTED, bound_only
        search.slack[0] = search.root_slack[:] = capacities
        search.total_slack = int(capacities.sum())
        gap_at_last_lps = math.inf
        while not run.should_stop():
            work = work_done(search)
            event = advance_candidates(search)
            run.report_counters(nodes=tree.nodes, relaxations=search.relaxation.evaluations)
            if report_slice(tree, event, bound_only, run):
                return True
            if search.phase == SELECTED and tree.nodes >= search.node_limit:
                break
            self._companion.add_work(work_done(search) - work)
            # Step 1. The chapter repeats it for every incumbent, most of which change little.
            gap = tree.cutoff - tree.lower
            if self._slack_lps and not bound_only and gap < 0.5 * gap_at_last_lps:
                gap_at_last_lps = gap
                search.root_slack, search.total_slack = self._slack_lps.limits(
                    tree.lower, tree.cutoff, run
                )
        return False


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    exact=True,
    summary="branch and bound with cover cuts, subgradient steps, penalties and slack limits",
)
