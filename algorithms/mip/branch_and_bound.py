"""LP-based branch and bound, with the design choices that Linderoth and Ralphs survey (2006)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints
from ..interface import Algorithm, Run
from .branching import Branching, Rule, child_limits
from .linear import Lp, Solved, fractional_columns
from .open_nodes import Node, OpenNodes
from .program import Program, needs_a_model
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
    tightening: bool = parameter(True, "tighten bounds by the rows and by reduced costs")
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


def solve(instance: Instance, params: Params, run: Run) -> None:
    _Search(Program(instance, run), params).run()


class _Search:
    def __init__(self, program: Program, params: Params) -> None:
        self._program, self._params, self._lp = program, params, Lp(program)
        self._rows, self._open = new_rows(program.model), OpenNodes(program)
        self._branching = Branching(program, self._lp, params.branching)

    def run(self) -> None:
        program = self._program
        for node, lower, upper in self._open.visit(self._params.node_limit, self._lp):
            had_none = program.best is None
            self._explore(node, lower, upper)
            if had_none and program.best is not None and self._params.order == "two_phase":
                self._open.calm()

    def _explore(self, node: Node, lower: Floats, upper: Floats) -> None:
        program, integer = self._program, self._program.model.integer
        if self._params.tightening and tighten(self._rows, lower, upper, -1) < 0:
            return
        solved = self._lp.solve(lower, upper)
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
            return
        # The LP has failed, or its rounding errors leave a doubt. Splitting any range is safe.
        free = (integer & (lower < upper)).nonzero()[0]
        if free.size == 0:
            self._lp.settle_leaf(solved, bound)
            return
        point = np.zeros(free.size) if values is None else values[free]
        place = np.lexsort((np.abs(program.model.costs[free]), np.abs(point - np.rint(point))))[-1]
        column = free[place]
        middle = np.clip(np.floor(point[place]), lower[column], upper[column] - 1)
        for side in (1, 0):
            self._open.push(bound, *child_limits(lower, upper, column, middle, side))

    def _branch(
        self, node: Node, solved: Solved, fractional: Ints, lower: Floats, upper: Floats
    ) -> None:
        program, values = self._program, solved.values
        assert values is not None
        if self._params.tightening and program.best is not None:
            _tighten_by_reduced_costs(program, solved, lower, upper)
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


def _tighten_by_reduced_costs(
    program: Program, solved: Solved, lower: Floats, upper: Floats
) -> None:
    """A whole column can leave its better bound by at most the gap over its reduced cost."""
    columns = (program.model.integer & (np.abs(solved.reduced_costs) > 1e-9)).nonzero()[0]
    costs = solved.reduced_costs[columns]
    steps = np.floor((program.cutoff - solved.bound) / np.abs(costs) * (1 + 1e-9))
    rising, falling = columns[costs > 0], columns[costs < 0]
    upper[rising] = np.minimum(upper[rising], lower[rising] + steps[costs > 0])
    lower[falling] = np.maximum(lower[falling], upper[falling] - steps[costs < 0])


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    uses_a_model=True,
    objection=needs_a_model,
    summary="LP-based branch and bound on HiGHS's simplex, with a choice of branching rule and node order",
)
