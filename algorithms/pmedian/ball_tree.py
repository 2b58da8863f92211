"""Lagrangian branch and bound that asks whether any site near a customer is open.

On a map with few open sites, closing one site gains nothing: its neighbour takes its place. So one child
closes all sites at the head of a customer's list. In the other one of them is open, and the list ends there.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import kernel
from ..common.compiled.slices import NO_LIMIT
from .neighbours import Neighbours
from .relaxation import Relaxation
from .remainder import Node, RemainderTree

# A climb ends when, over this many restarts, less than this share of the gap has been closed.
_TAIL = (2, 0.1)


@dataclass
class _Node(Node):
    may_open: Bools
    last_sites: dict[int, int]
    """For some customers, the site with which the list ends."""
    multipliers: NDArray[np.float32]
    shares: NDArray[np.float32]


class BallTree(RemainderTree[_Node]):
    def _root(self) -> tuple[_Node, int]:
        relaxation, free = self._search.relaxation, self._remainder.free
        self._work = self._steps = 0
        # In these units no multiplier is too large or too small for float32.
        self._unit = self._search.cost
        multipliers = (relaxation.multipliers / self._unit).astype(np.float32)
        root = _Node(
            relaxation.bound, free >= 0, {}, multipliers, relaxation.shares[free].astype(np.float32)
        )
        return root, 1000 + multipliers.nbytes + 5 * free.size

    def _visit(self, node: _Node) -> list[_Node]:
        search, p, sites = self._search, self._remainder.p, np.flatnonzero(node.may_open)
        if sites.size < p:
            return []
        relaxation = Relaxation(
            self._lists(node),
            p,
            sites,
            self._unit * node.multipliers.astype(np.float64),
            node.shares.astype(np.float64) * node.may_open,
            search,
        )
        (window, enough), bounds = _TAIL, [relaxation.bound]
        while self._raise(node, relaxation.bound) and (
            len(bounds) <= window + 1
            or bounds[-1] - bounds[-1 - window] > enough * (search.cost - bounds[-1])
        ):
            relaxation.climb(NO_LIMIT)
            bounds.append(relaxation.bound)
        self._work += relaxation.work + 300_000
        self._steps += relaxation.steps
        search.run.report_counters(relaxations=self._steps)
        if self._raise(node, relaxation.bound):
            self._seek_solutions(relaxation.shares, self._work)
        return self._children(node, relaxation) if self._raise(node, relaxation.bound) else []

    def _lists(self, node: _Node) -> Neighbours:
        """To go beyond a list that has been ended costs more than the incumbent."""
        whole = self._remainder.lists
        last_sites, horizons = np.full(whole.horizons.size, -1), whole.horizons.copy()
        for customer, site in node.last_sites.items():
            last_sites[customer], horizons[customer] = site, horizons[customer] + 2 * self._unit
        lists = Neighbours(
            starts=ints(whole.starts.size),
            sites=np.empty_like(whole.sites),
            costs=np.empty_like(whole.costs),
            horizons=horizons,
        )
        _copy_lists(whole, lists, node.may_open, last_sites)
        return lists

    def _children(self, node: _Node, relaxation: Relaxation) -> list[_Node]:
        lists, customers = relaxation.lists, node.multipliers.size
        is_ended = np.isin(np.arange(customers), list(node.last_sites))
        doubts, middles = floats(customers), ints(customers)
        _measure_doubts(
            lists, relaxation.shares, is_ended, 1e-3 * relaxation.floor, doubts, middles
        )
        customer = int(doubts.argmax())
        if doubts[customer] < 0:
            # Each customer has one way left to be served, so all solutions here cost the same.
            needed = np.unique(lists.sites[: lists.starts[-1]]).astype(np.int64)
            if needed.size <= self._remainder.p:
                others = np.setdiff1d(relaxation.sites, needed)
                self._offer(np.concatenate([needed, others])[: self._remainder.p])
            return []
        ball = lists.sites[lists.starts[customer] : middles[customer] + 1]
        may_open = np.zeros_like(node.may_open)
        may_open[relaxation.sites] = True
        without = may_open.copy()
        without[ball] = False
        start = (
            (relaxation.multipliers / self._unit).astype(np.float32),
            relaxation.shares.astype(np.float32),
        )
        return [
            _Node(node.bound, without, node.last_sites, *start),
            _Node(node.bound, may_open, node.last_sites | {customer: int(ball[-1])}, *start),
        ]


@kernel
def _copy_lists(whole: Neighbours, part: Neighbours, may_open: Bools, last_sites: Ints) -> None:
    size = 0
    for customer in range(last_sites.size):
        for link in range(whole.starts[customer], whole.starts[customer + 1]):
            site = whole.sites[link]
            part.sites[size] = site
            part.costs[size] = whole.costs[link]
            size += may_open[site]
            if site == last_sites[customer]:
                break
        part.starts[customer + 1] = size


@kernel
def _measure_doubts(
    lists: Neighbours, shares: Floats, is_ended: Bools, tie: float, doubts: Floats, middles: Ints
) -> None:
    """How widely the shares spread each customer's cost, or -1 if its list cannot be split, and the
    link that has half of that spread before it."""
    for customer in range(doubts.size):
        first, end = lists.starts[customer], lists.starts[customer + 1]
        last, half = end - is_ended[customer], np.inf
        doubts[customer] = -1.0
        for _ in range(2 if first < last else 0):
            cover = doubt = 0.0
            for link in range(first, last):
                cover += shares[lists.sites[link]]
                following = lists.costs[link + 1] if link + 1 < end else lists.horizons[customer]
                doubt += max(0.0, min(cover, 1 - cover)) * (following - lists.costs[link] + tie)
                middles[customer] = link
                if cover >= 1 or doubt >= half:
                    break
            doubts[customer] = max(doubts[customer], doubt)
            half = 0.5 * doubt
