"""Branch and cut on the LP over balls. With many open sites on a map, the cuts alone mostly suffice."""

import math
from dataclasses import dataclass

import numpy as np

from ..common.compiled.arrays import Bools, Floats, floats
from .ball_lp import BallLp
from .balls import TOLERANCE, new_balls
from .remainder import Node, RemainderTree

# Cutting ends when, over this many rounds, less than this share of the gap has been closed.
_ROOT_TAIL = (12, 0.04)
_NODE_TAIL = (2, 0.15)


@dataclass
class _Node(Node):
    fixings: bytes
    """A bit for each site that must open, and one for each that may."""
    branch: tuple[int, int, float] | None = None
    """The site, its new share, and how far that is from the old one."""


class CutTree(RemainderTree[_Node]):
    def _root(self) -> tuple[_Node, int]:
        search, remainder = self._search, self._remainder
        sites, scale = remainder.free.size, search.cost / search.costs.num_customers / 100
        balls = new_balls(remainder.lists, sites)
        self._lp = BallLp(balls, remainder.p, search.relaxation.multipliers, scale, search.run)
        self._gains, self._trials = floats(2, sites), floats(2, sites)
        fixings = np.packbits(np.arange(2 * sites) >= sites).tobytes()
        return _Node(search.relaxation.bound, fixings), 400 + len(fixings)

    def _visit(self, node: _Node) -> list[_Node]:
        search, lp, sites = self._search, self._lp, self._remainder.free.size
        bits = np.unpackbits(np.frombuffer(node.fixings, np.uint8), count=2 * sites) != 0
        must_open, may_open = bits[:sites], bits[sites:]
        window, enough = _NODE_TAIL if node.branch else _ROOT_TAIL
        bounds: list[float] = []
        while not self._is_decided(must_open, may_open):
            lp.restrict(must_open, may_open)
            bound, reduced_costs, is_paused = lp.solve()
            search.run.report_counters(cuts=lp.cuts, pivots=lp.pivots)
            self._learn(node, bound)
            if self._raise(node, bound):
                if (lp.shares > TOLERANCE).sum() == self._remainder.p:
                    self._offer(np.flatnonzero(lp.shares > TOLERANCE))
                if node.bound <= search.cutoff:
                    self._seek_solutions(lp.shares, lp.work)
            if not self._raise(node, bound):
                return []
            if is_paused:
                continue
            decided = (np.abs(reduced_costs) > search.cutoff - bound) & (must_open < may_open)
            must_open[decided] = may_open[decided] = reduced_costs[decided] < 0
            bounds.append(node.bound)
            before = bounds[-1 - window] if len(bounds) > window else -math.inf
            is_stalling = node.bound - before < enough * (search.cost - node.bound)
            added = lp.add_steps() + (0 if is_stalling else lp.add_cuts())
            if not added and not self._is_decided(must_open, may_open):
                return self._children(node, must_open, may_open)
        return []

    def _is_decided(self, must_open: Bools, may_open: Bools) -> bool:
        """Whether at most one solution is left. It is offered."""
        for is_open in (must_open, may_open):
            if is_open.sum() == self._remainder.p:
                self._offer(np.flatnonzero(is_open))
        return not must_open.sum() < self._remainder.p < may_open.sum()

    def _learn(self, node: _Node, bound: float) -> None:
        """Pseudocosts, from a child's first LP."""
        if node.branch:
            site, side, distance = node.branch
            rise = min(bound, self._search.cost) - node.bound
            self._gains[side, site] += max(rise, 0.0) / max(distance, 0.01)
            self._trials[side, site] += 1
            node.branch = None

    def _children(self, node: _Node, must_open: Bools, may_open: Bools) -> list[_Node]:
        shares, free = self._lp.shares, np.flatnonzero(must_open < may_open)
        usual = self._gains.sum(axis=1) / np.maximum(self._trials.sum(axis=1), 1)
        rates: Floats = (self._gains + 0.2 * usual[:, None]) / (self._trials + 0.2)
        distances = np.array([shares, 1 - shares])
        scores = (distances * (rates / (self._search.cost - node.bound) + 1e-3)).prod(axis=0)
        site, children = int(free[scores[free].argmax()]), []
        for side in (0, 1):
            must_open[site] = may_open[site] = side
            fixings = np.packbits(np.concatenate([must_open, may_open])).tobytes()
            children.append(_Node(node.bound, fixings, (site, side, distances[side, site])))
        return children
