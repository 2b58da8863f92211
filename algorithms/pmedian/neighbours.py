"""An instance's costs without their matrix: for each customer, a list of the sites near it."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...problems.pmedian import PmedianInstance
from ...problems.pmedian.on_points import PmedianOnPoints
from ...problems.reading.points import in_blocks
from ...problems.reading.regions import Block, least_of_rows
from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.struct import Struct
from ..common.units import common_unit
from ..interface import Run

Indices = NDArray[np.int32]

_MOST_LINKS = 36_000_000
"""In one set of lists, at 12 bytes each."""
_INTERPRETER_BYTES = 300 * 10**6


class Neighbours(Struct):
    """A site that was considered and is not on a customer's list costs it at least its horizon."""

    starts: Ints  # (customers + 1,)
    sites: Indices  # (links,)
    costs: Floats  # (links,) rising in each list
    horizons: Floats  # (customers,)


class OutOfTimeError(Exception):
    """The run has stopped while lists were being made."""


class Costs:
    """Each customer's cheapest site costs 0, and units are whole if possible.

    Customers have numbers of their own here, and sites those of the instance.
    """

    def __init__(self, instance: PmedianInstance, run: Run) -> None:
        self.p, self.num_sites, self._run = instance.p, instance.num_sites, run
        self._regions = instance.regions if isinstance(instance, PmedianOnPoints) else None
        self.on_points = self._regions is not None
        if self._regions:
            self.offset, self.unit = 0.0, 1.0 if instance.objective.integral else None
            self.num_customers = self._regions.customers.size
        else:
            nearest, self.unit = instance.distances.min(axis=0), common_unit(instance.distances)
            self._matrix = np.ascontiguousarray((instance.distances - nearest).T)
            if self.unit not in (None, 1.0):
                self._matrix = np.rint(self._matrix / self.unit)
            self.offset, self.num_customers = math.fsum(nearest), instance.num_customers
        self.spare_bytes = np.inf
        if run.memory_limit is not None:
            self.spare_bytes = max(run.memory_limit - _INTERPRETER_BYTES, run.memory_limit / 10)
        self.most_links = int(min(_MOST_LINKS, self.spare_bytes / 20))
        self.work = 0

    def nearest(self, sites: Ints, count: int) -> Floats:
        """Each customer's `count` least costs at these sites, or all if there are fewer."""
        count = min(count, sites.size)
        self.work += 400 * self.num_customers
        if self._regions:
            return self._regions.nearest(sites, count)
        return least_of_rows(self._matrix[:, sites], count)

    def total(self, sites: Ints) -> float:
        return math.fsum(self.nearest(sites, 1).ravel().tolist())

    def gains(self, sites: Ints, multipliers: Floats) -> Floats:
        """Those of `relaxation`, for these sites and without lists."""
        gains = np.zeros(self.num_sites)
        for rows, near, costs in self._blocks(sites, multipliers):
            gains[near] += np.maximum(multipliers[rows, None] - costs, 0.0).sum(axis=0)
        return gains[sites]

    def matrix(self, sites: Ints) -> Floats:
        """Of the shape (sites, customers)."""
        matrix = np.empty((sites.size, self.num_customers))
        for rows, _, costs in self._blocks(sites, np.full(self.num_customers, np.inf)):
            matrix[:, rows] = costs.T
        return matrix

    def neighbours(self, sites: Ints, horizons: Floats, most: int) -> Neighbours:
        """Of these sites. Where the lists would have over `most` links, horizons are drawn in."""
        lists = self._lists(sites, horizons.copy(), most, may_draw_in=True)
        assert lists is not None
        return lists

    def whole_neighbours(self, sites: Ints, horizons: Floats, most: int) -> Neighbours | None:
        """The same with just these horizons, or `None`."""
        return self._lists(sites, horizons, most, may_draw_in=False)

    def _lists(
        self, sites: Ints, horizons: Floats, most: int, may_draw_in: bool
    ) -> Neighbours | None:
        customers = self.num_customers
        room = min(max(most, customers), customers * sites.size)
        # Pages that are never written take no memory.
        listed, prices = np.empty(room, np.int32), np.empty(room)
        starts = ints(customers + 1)
        for rows, near, costs in self._blocks(sites, horizons):
            self.work += 4 * costs.size + 30_000
            wanted = (costs < horizons[rows, None]).any(axis=0)
            costs = costs[:, wanted]
            order = costs.argsort(axis=1)
            costs = np.take_along_axis(costs, order, axis=1)
            # A block may take twice its share of the room, if half a share is left for the others.
            first, left = starts[rows.start], customers - rows.start
            longest = int((room - first) * min(2 / left, 0.5 / len(costs) + 0.5 / left))
            if may_draw_in and room < customers * sites.size and longest < costs.shape[1]:
                horizons[rows] = np.minimum(horizons[rows], costs[:, longest])
            kept = costs < horizons[rows, None]
            starts[rows.start + 1 : rows.stop + 1] = first + kept.sum(axis=1).cumsum()
            if starts[rows.stop] > room:
                return None
            listed[first : starts[rows.stop]] = near[wanted][order[kept]]
            prices[first : starts[rows.stop]] = costs[kept]
        size = starts[-1]
        return Neighbours(
            starts=starts, sites=listed[:size], costs=prices[:size], horizons=horizons
        )

    def _blocks(self, sites: Ints, horizons: Floats) -> Iterator[Block]:
        blocks = self._regions.within(sites, horizons) if self._regions else self._rows(sites)
        for block in blocks:
            if self._run.should_stop():
                raise OutOfTimeError
            yield block

    def _rows(self, sites: Ints) -> Iterator[Block]:
        for block in in_blocks(np.arange(self.num_customers), sites.size):
            rows = slice(block[0], block[-1] + 1)
            yield rows, sites, self._matrix[rows, sites]
