"""Posta, Ferland and Michelon (2012): the optimum by a sequence of decision problems.

After the Lagrangian bound of the root, each problem asks whether some solution costs no more than
a cutoff just above the best bound. So tight a cutoff lets reduced costs fix most assignments.
`decision` answers one problem. This file raises the cutoff, and adds a tabu search for incumbents.
"""

import math
from dataclasses import dataclass
from typing import Literal

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.ascent import Method, new_ascent
from ..common.compiled.arrays import Floats, Ints, floats
from ..common.compiled.jit import kernel
from ..common.compiled.slices import IMPROVED, PAUSED, limit
from ..interface import Algorithm, Run
from .assignment import new_assignment
from .branching import new_branching
from .chain_search import advance_search, new_chain_search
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
from .tree import Tree, ceiling, new_tree, offer, report_end, report_slice, restart

_FIXING = {"none": NO_FIXING, "simple": SIMPLE_FIXING, "full": FULL_FIXING}
_FIRST_TABU_ITERATIONS = 100
_TABU_ITERATIONS_PER_START = 300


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
    heuristic_share: float = parameter(
        0.1, "tabu search's work over the tree's", minimum=0, maximum=10
    )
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
        cutoff = min(tree.lower + step.size - data.whole, ceiling(tree))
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
        self._last_work = 0

    def adapt(self, work: int) -> None:
        if not self._fixed and self._last_work:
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
        self._tabu = new_chain_search(data, new_assignment(data), prices, run.seed)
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
            relaxed=self._tabu.chains.assignment.agent_of.copy(),
        )
        self._problems = self._tabu_restart = 0

    def bound_root(self) -> bool:
        """A first incumbent, and the Lagrangian bound. Returns whether the run goes on."""
        if self._params.heuristic_share > 0:
            self._tabu.limit = _FIRST_TABU_ITERATIONS
            while not self._run.should_stop() and self._advance_tabu() == PAUSED:
                pass
            self._tabu.limit = limit(None)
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
            while self._tabu.chains.work < self._params.heuristic_share * work_done(search):
                self._advance_tabu()
        return False

    def _advance_tabu(self) -> int:
        """A slice of the tabu search, which now and then starts again from a node's solution."""
        tabu = self._tabu
        if self._problems and tabu.iterations >= self._tabu_restart:
            self._tabu_restart = tabu.iterations + _TABU_ITERATIONS_PER_START
            tabu.chains.assignment.agent_of[:], tabu.fresh = self.search.relaxed, True
        event = advance_search(tabu)
        if event == IMPROVED and _offer(self.tree, tabu.chains.assignment.best):
            self._run.report_solution(self.tree.assignment.best)
        return event


@kernel
def _offer(tree: Tree, agent_of: Ints) -> bool:
    return offer(tree, agent_of)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    exact=True,
    summary="Lagrangian branch and bound with variable fixing, over rising cutoffs",
)
