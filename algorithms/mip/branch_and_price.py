"""Branch and price, branching on the model's own columns (Linderoth and Ralphs 2006, section 10.5.2)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, floats
from ..interface import Run
from .branching import Branching, child_limits
from .companion import accompany, heuristic_share
from .decomposition.generation import SMOOTHING, Generation
from .decomposition.relaxation import Relaxation, start
from .decomposition.split import Split, decomposing
from .linear import Lp, fractional_columns
from .open_nodes import Node, OpenNodes
from .rows import new_rows, tighten

_DIVING_SHARE = 0.5
"""A dive goes on while it has closed at most this share of the gap."""


@dataclass(frozen=True)
class Params(Parameters):
    branching: Literal["pseudocost", "most_fractional"] = parameter(
        "pseudocost", "how the column is chosen"
    )
    smoothing: float = parameter(
        SMOOTHING, "the best multipliers' weight in pricing", minimum=0, maximum=0.99
    )
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)
    heuristic_share: float = heuristic_share()


def solve(instance: Instance, params: Params, run: Run) -> None:
    split = Split(instance, run)
    accompany(split, instance, params.heuristic_share, params.node_limit)
    if begun := start(split):
        _Search(*begun, params).run()


class _Search:
    def __init__(self, relaxation: Relaxation, multipliers: Floats, params: Params) -> None:
        split = self._split = relaxation.split
        self._params, self._first = params, multipliers
        self._generation, self._lp = Generation(relaxation, params.smoothing), Lp(split)
        self._rows, self._open = new_rows(split.model), OpenNodes(split)
        self._branching = Branching(split, self._lp, params.branching)
        self._starts: dict[int, tuple[Node, Floats]] = {}
        """By its `id`, each open node with its parent's multipliers."""

    def run(self) -> None:
        visits = self._open.visit(self._params.node_limit, self._lp)
        for count, (node, lower, upper) in enumerate(visits):
            self._explore(node, lower, upper)
            if count % 1000 == 999:
                self._starts = {key: kept for key, kept in self._starts.items() if kept[0].is_open}

    def _explore(self, node: Node, lower: Floats, upper: Floats) -> None:
        split, generation = self._split, self._generation
        centre = self._starts.pop(id(node), (node, self._first))[1]
        if node.depth and tighten(self._rows, lower, upper, -1) < 0:
            return
        # The LP is cheap beside the master, and settles what its rounding errors would leave in doubt.
        solved = self._lp.solve(lower, upper)
        bound = max(node.bound, solved.bound)
        if solved.values is not None:
            split.meet(solved.values)
        if split.is_hopeless(bound):
            return
        if not (split.model.integer & (lower < upper)).any():
            self._lp.settle_leaf(solved, bound, lower)
            return
        point = generation.solve(centre, (lower, upper) if node.depth else None)
        bound = max(bound, generation.bound)
        if node.origin:
            self._branching.learn(*node.origin[:3], bound - node.origin[3])
        if split.is_hopeless(bound):
            return
        if point is None or not fractional_columns(split, point).size:
            self._divide(node, bound, solved.values if point is None else point, lower, upper)
            return
        master = solved._replace(bound=bound, values=point)
        column, _ = self._branching.choose(fractional_columns(split, point), master, lower, upper)
        self._branch(node, bound, column, point[column], lower, upper)

    def _divide(
        self, node: Node, bound: float, point: Floats | None, lower: Floats, upper: Floats
    ) -> None:
        """The master has failed, or left a doubt. Splitting any range is safe."""
        model = self._split.model
        free = np.flatnonzero(model.integer & (lower < upper))
        values = floats(free.size) if point is None else point[free]
        place = np.lexsort((np.abs(model.costs[free]), np.abs(values - np.rint(values)).round(6)))[
            -1
        ]
        middle = np.clip(np.floor(values[place] + 1e-6), lower[free[place]], upper[free[place]] - 1)
        self._branch(node, bound, free[place], middle + 0.5, lower, upper)

    def _branch(
        self, node: Node, bound: float, column: int, value: float, lower: Floats, upper: Floats
    ) -> None:
        split, first = self._split, int(value % 1 > 0.3)
        dives = split.best is None or bound - split.bound <= _DIVING_SHARE * (
            split.cost - split.bound
        )
        for side in (1 - first, first):
            limits = child_limits(lower, upper, column, value, side)
            # A dive on an endless range might never come back.
            is_urgent = (
                dives and side == first and np.isfinite(limits[1][column] - limits[0][column])
            )
            child = self._open.push(bound, *limits, None if is_urgent else bound)
            child.origin, child.depth = (column, side, abs(side - value % 1), bound), node.depth + 1
            self._starts[id(child)] = child, self._generation.centre


ALGORITHM = decomposing(
    solve,
    Params,
    "branch and bound on Dantzig-Wolfe bounds, over the model's own columns",
    exact=True,
)
