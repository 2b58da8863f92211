"""What the relaxation leaves of an instance, and what the trees that search it have in common."""

import heapq
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats
from .companion import Companion
from .neighbours import Neighbours
from .search import Search

_ROUNDING_SHARE = 0.08
"""Of a tree's work, for solutions near its shares."""
_POOL_BYTES = 150 * 10**6
"""With more in open nodes, a tree goes depth first."""


@dataclass(frozen=True)
class Remainder:
    """A solution within the cutoff opens `opened` and `p` of `free`, and costs on the lists what it does."""

    lists: Neighbours
    """Their sites are numbered as in `free`."""
    free: Ints
    opened: Ints
    p: int


def remainder_of(search: Search, most_links: int) -> Remainder | None:
    """`None` if its lists would be longer.

    A solution costs at least the bound, plus the opening cost of any of its sites, plus what a
    customer's cost exceeds its multiplier by. That rules out links, and gives the horizons.
    """
    costs, relaxation = search.costs, search.relaxation
    relaxation.drop_sites()
    gap, multipliers = relaxation.gap, relaxation.multipliers
    is_open = relaxation.closing_costs[relaxation.sites] > gap
    free, opened = relaxation.sites[~is_open], relaxation.sites[is_open]
    horizons = multipliers + 1.001 * (search.cost - relaxation.bound)
    if opened.size:
        horizons = np.minimum(horizons, costs.nearest(opened, 1)[:, 0])
    lists = costs.whole_neighbours(free, horizons, most_links)
    if lists is None:
        return None
    owners = np.repeat(np.arange(horizons.size), np.diff(lists.starts))
    kept = lists.costs - multipliers[owners] + relaxation.opening_costs[lists.sites] <= gap
    lists = Neighbours(
        starts=np.searchsorted(owners[kept], np.arange(horizons.size + 1)),
        sites=np.searchsorted(free, lists.sites[kept]).astype(np.int32),
        costs=lists.costs[kept],
        horizons=horizons,
    )
    return Remainder(lists, free, opened, costs.p - opened.size)


@dataclass
class Node:
    bound: float


N = TypeVar("N", bound=Node)


class RemainderTree(ABC, Generic[N]):
    """It follows one child for as long as it can, and then takes up the best or the latest open node."""

    def __init__(self, search: Search, remainder: Remainder) -> None:
        self._search, self._remainder = search, remainder
        self._elsewhere = math.inf
        self._companion, self._rounding_work = Companion(search), 0

    @abstractmethod
    def _root(self) -> tuple[N, int]:
        """And the bytes of a node."""

    @abstractmethod
    def _visit(self, node: N) -> list[N]:
        """Its two children, of which the second comes first, or none if it holds nothing better."""

    def search(self, best_first: bool, most_nodes: int) -> None:
        search, remainder = self._search, self._remainder
        if remainder.p in (0, remainder.free.size):
            self._offer(np.arange(remainder.p))
            search.prove(math.inf)
            return
        root, size = self._root()
        room = min(_POOL_BYTES, search.costs.spare_bytes / 4) // size if best_first else 0
        heap: list[tuple[float, int, N]] = []
        stack, nodes = [root], 0
        while (stack or heap) and nodes < most_nodes and not search.is_over():
            node, nodes = stack.pop() if stack else heapq.heappop(heap)[2], nodes + 1
            search.run.report_counters(nodes=nodes)
            self._elsewhere = _least_bound(stack, heap)
            children = self._visit(node) if node.bound <= search.cutoff else []
            if search.is_over():
                return
            if children and len(heap) < room:
                heapq.heappush(heap, (children[0].bound, -nodes, children.pop(0)))
            stack += children
        search.prove(_least_bound(stack, heap))

    def _raise(self, node: N, bound: float) -> bool:
        """Returns whether work on the node is to go on."""
        search = self._search
        node.bound = max(node.bound, bound)
        search.prove(min(node.bound, self._elsewhere))
        return node.bound <= search.cutoff and not search.is_over()

    def _offer(self, sites: Ints) -> None:
        self._search.offer(np.concatenate([self._remainder.opened, self._remainder.free[sites]]))

    def _seek_solutions(self, shares: Floats, work: int) -> None:
        """Give the heuristics their share of the tree's work so far."""
        search, remainder = self._search, self._remainder
        if self._rounding_work < _ROUNDING_SHARE * work:
            before, everywhere = search.work, floats(search.costs.num_sites)
            everywhere[remainder.opened], everywhere[remainder.free] = 1.0, shares
            search.follow(everywhere)
            self._rounding_work += search.work - before
        self._companion.keep_up_with(work)


def _least_bound(stack: list[N], heap: list[tuple[float, int, N]]) -> float:
    return min([math.inf, *(node.bound for node in stack), *(entry[0] for entry in heap[:1])])
