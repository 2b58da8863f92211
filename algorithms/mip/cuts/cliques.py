"""Cliques of the conflict graph, whose edges are found by probing when they are needed."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ...common.compiled.arrays import Bools, Floats
from ..implications import Implications
from ..linear import INTEGRALITY
from .cut import LEAST_VIOLATION, Cut, cut_on_literals

_MOST_STARTS = 100
_MOST_MEMBERS = 100
_CACHED_BYTES = 30_000_000


class Cliques:
    """Of n 0-1 columns, literal k says that the k-th is 1, and literal n + k that it is 0."""

    def __init__(self, implied: Implications) -> None:
        self._implied, self._columns = implied, np.flatnonzero(implied.binaries())
        self._conflicts = lru_cache(_CACHED_BYTES // (2 * self._columns.size + 200))(self._probe)

    def separate(self, values: Floats) -> Iterator[Cut | None]:
        """From each fractional literal, add the one of greatest value that conflicts with all so far."""
        count = self._columns.size
        point = np.concatenate([values[self._columns], 1 - values[self._columns]])
        order = np.argsort(-point, kind="stable")
        starts = order[np.abs(point[order] - 0.5) < 0.5 - INTEGRALITY]
        starts = starts[np.argsort(np.abs(point[starts] - 0.5), kind="stable")]
        is_used = np.zeros(point.size, dtype=np.bool_)
        for start in starts[:_MOST_STARTS]:
            if is_used[start]:
                continue
            members, weight = [start], point[start]
            # With its own complement, a literal would leave room for nothing else.
            candidates = order[self._conflicts(start)[order] & (order % count != start % count)]
            while candidates.size and len(members) < _MOST_MEMBERS:
                if weight + point[candidates].sum() < 1 + LEAST_VIOLATION:
                    break
                members.append(candidates[0])
                weight += point[candidates[0]]
                candidates = candidates[self._conflicts(candidates[0])[candidates]]
            if weight < 1 + LEAST_VIOLATION:
                yield None
                continue
            is_used[members] = True
            complemented, places = np.divmod(members, count)
            yield cut_on_literals(self._columns[places], complemented > 0, np.ones(places.size), 1)

    def _probe(self, literal: int) -> Bools:
        """The other literals that cannot hold together with this one."""
        complemented, place = divmod(literal, self._columns.size)
        conflicts = np.ones(2 * self._columns.size, dtype=np.bool_)
        if bounds := self._implied.probe(self._columns[place], 1 - complemented):
            lower, upper = bounds
            conflicts = np.concatenate([upper[self._columns] == 0, lower[self._columns] == 1])
        conflicts[literal] = False
        return conflicts
