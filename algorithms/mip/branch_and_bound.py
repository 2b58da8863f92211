"""LP-based branch and bound, with the design choices that Linderoth and Ralphs survey (2006)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints
from ..interface import Algorithm, Run
from .branching import Branching, Rule, child_limits
from .companion import accompany, heuristic_share
from .cuts.rounds import Kinds, add_cuts
from .diving import Diver
from .linear import Lp, fractional_columns
from .numerics.simplex import Solved
from .open_nodes import Node, OpenNodes
from .presolve import presolved
from .program import Program, needs_a_model
from .reduced_costs import RootCosts, tighten_by_reduced_costs
from .rows import new_rows, tighten

_DIVING_SHARE = 0.5
"""`hybrid` dives while a child has closed at most this share of the gap."""


@dataclass(frozen=True)
class Params(Parameters):
    branching: Rule = parameter("reliability", "how the column is chosen")
    order: Literal["hybrid", "best", "depth", "breadth", "estimate", "two_phase"] = parameter(
        "hybrid",
        "which node comes first; hybrid dives from the best, two_phase until it has a solution",
    )
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)
    presolve: bool = parameter(
        True, "first tighten bounds, probe, drop redundant rows and reduce coefficients"
    )
    reduced_cost_fixing: bool = parameter(
        True, "tighten bounds by each node's reduced costs, and by the root's at each new solution"
    )
    cover_cuts: bool = parameter(True, "add lifted knapsack covers at the root")
    clique_cuts: bool = parameter(True, "add cliques of conflicting 0-1 columns at the root")
    gomory_cuts: bool = parameter(True, "add Gomory's mixed-integer cuts at the root")
    diving: bool = parameter(True, "look for solutions by rounding a column and solving again")
    heuristic_share: float = heuristic_share()


def solve(instance: Instance, params: Params, run: Run) -> None:
    program = Program(instance, run)
    if params.presolve:
        if (model := presolved(program)) is None:
            program.prove(np.inf)
            return
        program.model = model
    accompany(program, instance, params.heuristic_share, params.node_limit)
    _Search(program, params).run()


class _Search:
    def __init__(self, program: Program, params: Params) -> None:
        self._program, self._params, self._lp = program, params, Lp(program)
        self._rows, self._open = new_rows(program.model), OpenNodes(program)
        self._branching = Branching(program, self._lp, params.branching)
        self._diver = Diver(program, self._lp, self._rows) if params.diving else None
        self._root_costs: RootCosts | None = None

    def run(self) -> None:
        is_diving = self._params.order == "two_phase"
        for node, lower, upper in self._open.visit(self._params.node_limit, self._lp):
            self._explore(node, lower, upper)
            if is_diving and self._program.best is not None:
                is_diving = False
                self._open.calm()

    def _explore(self, node: Node, lower: Floats, upper: Floats) -> None:
        program, integer = self._program, self._program.model.integer
        if self._root_costs and not self._root_costs.tighten(lower, upper):
            return
        if tighten(self._rows, lower, upper, -1) < 0:
            return
        solved = self._lp.solve(lower, upper) if self._lp.count else self._solve_root(lower, upper)
        if node.origin:
            self._branching.learn(*node.origin[:3], solved.bound - node.origin[3])
        bound, values = max(node.bound, solved.bound), solved.values
        if bound > program.cutoff or bound == np.inf:
            return
        fractional = (
            np.zeros(0, dtype=np.int64) if values is None else fractional_columns(program, values)
        )
        if values is not None and fractional.size == 0:
            program.offer(values)
        if bound > program.cutoff:
            return
        if fractional.size and solved.bound > -np.inf:
            self._branch(node, solved, fractional, lower, upper)
            if self._diver and values is not None:
                self._diver.visit(values, lower, upper)
            return
        # The LP has failed, or its rounding errors leave a doubt. Splitting any range is safe.
        free = (integer & (lower < upper)).nonzero()[0]
        if free.size == 0:
            self._lp.settle_leaf(solved, bound, lower)
            return
        point = np.zeros(free.size) if values is None else values[free]
        place = np.lexsort((np.abs(program.model.costs[free]), np.abs(point - np.rint(point))))[-1]
        column = free[place]
        middle = np.clip(np.floor(point[place]), lower[column], upper[column] - 1)
        for side in (1, 0):
            self._open.push(bound, *child_limits(lower, upper, column, middle, side))

    def _solve_root(self, lower: Floats, upper: Floats) -> Solved:
        params, solved = self._params, self._lp.solve(lower, upper)
        kinds = Kinds(params.cover_cuts, params.clique_cuts, params.gomory_cuts)
        if any(kinds):
            solved = add_cuts(self._program, self._lp, kinds, solved, lower, upper)
        if params.reduced_cost_fixing:
            self._root_costs = RootCosts(self._program, solved, lower, upper)
        return solved

    def _branch(
        self, node: Node, solved: Solved, fractional: Ints, lower: Floats, upper: Floats
    ) -> None:
        program, values = self._program, solved.values
        assert values is not None
        if self._params.reduced_cost_fixing and program.best is not None:
            tighten_by_reduced_costs(program, solved, lower, upper)
        column, bounds = self._branching.choose(fractional, solved, lower, upper)
        first = int(values[column] % 1 > 0.4)
        for side in (1 - first, first):
            bound = max(node.bound, bounds[side])
            if bound <= program.cutoff and bound < np.inf:
                priority = self._priority(node, bound, side == first, fractional, values)
                child = self._open.push(
                    bound, *child_limits(lower, upper, column, values[column], side), priority
                )
                child.origin = column, side, abs(side - values[column] % 1), solved.bound
                child.depth = node.depth + 1

    def _priority(
        self, parent: Node, bound: float, is_first: bool, fractional: Ints, values: Floats
    ) -> float | None:
        order, program = self._params.order, self._program
        if order == "depth" or (order == "two_phase" and program.best is None):
            return None
        if order == "hybrid" and is_first:
            dives = program.best is None or bound - program.bound <= _DIVING_SHARE * (
                program.cost - program.bound
            )
            return None if dives else bound
        if order == "estimate":
            return float(
                bound + self._branching.expected_gains(fractional, values).min(axis=0).sum()
            )
        return parent.depth if order == "breadth" else bound


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    uses_a_model=True,
    objection=needs_a_model,
    revision="0.3.0",
    summary="LP-based branch and bound on HiGHS's simplex, with switches for presolve, cuts and diving",
)
