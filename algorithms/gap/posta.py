"""Posta, Ferland and Michelon (2012): the optimum by a sequence of decision problems.

After the Lagrangian bound of the root, each problem asks whether some solution costs no more than
a cutoff just above the best bound. So tight a cutoff lets reduced costs fix most assignments.
`decision` answers one problem. This file raises the cutoff, and adds a heuristic for incumbents.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.ascent import Method, new_ascent
from ..common.compiled.arrays import Floats, floats
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .assignment import new_assignment
from .branching import new_branching
from .companion import Companion, heuristic_share
from .data import Data, to_data
from .decision import (
    ENTER,
    FULL_FIXING,
    NO_FIXING,
    SIMPLE_FIXING,
    Decision,
    advance_decision,
    work_done,
)
from .linear import lp_multipliers
from .prices import capacity_prices, priced_costs
from .relaxation import new_relaxation
from .subproblem import new_subproblem
from .tree import ceiling, new_tree, offer_and_report, report_end, report_slice, restart

_FIXING = {"none": NO_FIXING, "simple": SIMPLE_FIXING, "full": FULL_FIXING}
_TABU_ITERATIONS_PER_START = 300
_LONG_PROBLEM = 10**9


@dataclass(frozen=True)
class Params(Parameters):
    fixing: Literal["none", "simple", "full"] = parameter("full", "the variable-fixing rules")
    dual: Method = parameter("bundle", "how the Lagrangian dual is solved")
    branching: Literal["pseudocost", "multiplier"] = parameter("pseudocost", "the branching rule")
    cutoffs: Literal["adaptive", "unit"] = parameter("adaptive", "how the cutoff rises")
    start: Literal["prices", "lp"] = parameter("prices", "the first multipliers: near or exact LP")
    impatient: bool = parameter(True, "stop bounding a node that will hardly be pruned")
    root_iterations: int = parameter(
        3000, "the most dual steps at the root", minimum=1, maximum=10**9
    )
    node_iterations: int = parameter(100, "the most dual steps at a node", minimum=1, maximum=10**9)
    heuristic_share: float = heuristic_share()
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


def solve(instance: GapInstance, params: Params, run: Run) -> None:
    solver = _Solver(instance, params, run)
    data, tree = solver.data, solver.tree
    if not solver.bound_root():
        return
    multipliers, root_bound = tree.multipliers.copy(), tree.bound
    step = _CutoffStep(data, params.cutoffs == "unit")
    cutoff = -math.inf
    while cutoff < ceiling(tree):
        work = work_done(solver.search)
        cutoff = step.towards(tree.lower + step.size - data.whole, ceiling(tree))
        if not solver.decide(multipliers, root_bound, cutoff):
            return
        step.adapt(work_done(solver.search) - work)
    report_end(tree, run)


class _CutoffStep:
    """How far the next cutoff lies above the bound.

    The paper's step is 1. That is about right when each problem takes a few times the work of the
    last, so the step is doubled or halved towards that rate, whatever the costs' magnitude.
    """

    def __init__(self, data: Data, unit: bool) -> None:
        self._fixed = unit and data.whole
        least = 1.0 if self._fixed else 0.002 * data.scale
        self.size = self._least = max(1.0, least // 1) if data.whole else least
        self._last_work, self._growth = 0, math.inf

    def towards(self, cutoff: float, last: float) -> float:
        """The last problem contains the one before it, which is skipped unless it is far cheaper.

        Early on, the incumbent that makes a problem the last is too likely to be a poor one.
        """
        skips = not self._fixed and self._growth < 5 and self._last_work > _LONG_PROBLEM
        return last if last <= cutoff + skips * self.size else cutoff

    def adapt(self, work: int) -> None:
        if not self._fixed and self._last_work:
            self._growth = work / self._last_work
            if work < 1.7 * self._last_work:
                self.size *= 2
            elif work > 8 * self._last_work:
                self.size = max(self._least, self.size / 2)
        self._last_work = work


class _Solver:
    def __init__(self, instance: GapInstance, params: Params, run: Run) -> None:
        self._params, self._run = params, run
        data = self.data = to_data(instance)
        jobs = instance.num_jobs
        prices = capacity_prices(data, run)
        multipliers = lp_multipliers(data, run) if params.start == "lp" else None
        if multipliers is None:
            multipliers = priced_costs(data, prices).min(axis=0)
        node = new_subproblem(data)
        self.tree = new_tree(node, new_assignment(data), multipliers)
        offer = partial(offer_and_report, self.tree, run)
        self._companion = Companion(data, prices, params.heuristic_share, run, offer)
        cheapest = (data.sign * instance.costs).min(axis=0) / data.unit
        self.search = Decision(
            tree=self.tree,
            relaxation=new_relaxation(node),
            ascent=new_ascent(params.dual, jobs),
            fixing=_FIXING[params.fixing],
            branching=new_branching(data, params.branching == "multiplier", cheapest),
            iterations=params.root_iterations,
            impatient=params.impatient,
            node_limit=limit(params.node_limit),
            scratch=floats(jobs),
            relaxed=self._companion.heuristic.assignment.agent_of.copy(),
        )
        self._problems = self._tabu_restart = 0

    def bound_root(self) -> bool:
        """A first incumbent, and the Lagrangian bound. Returns whether the run goes on."""
        self._companion.start()
        self.search.bound_only = True
        finished = self._search(self.tree.multipliers, -math.inf, ceiling(self.tree))
        self.search.bound_only, self.search.iterations = False, self._params.node_iterations
        return finished

    def decide(self, multipliers: Floats, root_bound: float, cutoff: float) -> bool:
        """Search for solutions within the cutoff. Returns whether the search was complete."""
        self._problems += 1
        return self._search(multipliers, root_bound, cutoff)

    def _search(self, multipliers: Floats, bound: float, cutoff: float) -> bool:
        tree, search, run = self.tree, self.search, self._run
        restart(tree, multipliers, bound, cutoff)
        search.phase = ENTER
        while not run.should_stop():
            work = work_done(search)
            event = advance_decision(search)
            run.report_counters(
                nodes=tree.nodes,
                relaxations=search.relaxation.evaluations,
                decision_problems=self._problems,
            )
            if report_slice(tree, event, search.bound_only, run):
                return True
            if search.phase == ENTER and tree.nodes >= search.node_limit:
                break
            self._keep_up(work_done(search) - work)
        return False

    def _keep_up(self, work: int) -> None:
        """The heuristic's turn. Now and then its chains start again from a node's solution."""
        heuristic = self._companion.heuristic
        if self._problems and heuristic.search.iterations >= self._tabu_restart:
            self._tabu_restart = heuristic.search.iterations + _TABU_ITERATIONS_PER_START
            heuristic.restart_from(self.search.relaxed)
        self._companion.add_work(work)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    exact=True,
    summary="Lagrangian branch and bound with variable fixing, over rising cutoffs",
)
