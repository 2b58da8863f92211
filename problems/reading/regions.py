"""Finding the sites near each point without measuring all distances.

The points are split into regions, and those into smaller ones. By the triangle inequality, a site that is far
from a region's centre is far from all its points. What is left is measured as for the matrix.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .points import Indices, Points, in_blocks

_REGION = 96
"""The most points of one that is not split."""
_HALVINGS = 4
"""From a region to its parts."""

Block = tuple[slice, Indices, NDArray[np.float64]]
"""Some of the customers, some of the sites, and the costs of the shape (customers, sites)."""


class _Region(NamedTuple):
    places: Indices
    """In `Regions.customers`."""
    centre: Indices
    spread: NDArray[np.float64]
    """From the centre to each of its points."""
    parts: list["_Region"]


class Regions:
    """`customers` are the points of positive weight, region by region. Results are in that order."""

    def __init__(self, points: Points) -> None:
        self._points, self.customers = points, np.flatnonzero(points.weights)
        self._whole = [self._region(np.arange(self.customers.size))] if self.customers.size else []
        self._weights = points.weights[self.customers]

    def _region(self, places: Indices) -> _Region:
        parts = (
            [*map(self._region, self._halves(places, _HALVINGS))] if places.size > _REGION else []
        )
        members = self.customers[places]
        own = self._points.coordinates[members]
        centre = members[[np.square(own - (own.min(0) + own.max(0)) / 2).sum(1).argmin()]]
        return _Region(places, centre, self._points.distances(centre, members)[0], parts)

    def _halves(self, places: Indices, times: int) -> list[Indices]:
        """Each time across the longest side, along which this sorts the customers."""
        if times == 0 or places.size <= _REGION:
            return [places]
        members = self.customers[places]
        own = self._points.coordinates[members]
        self.customers[places] = members[
            own[:, np.ptp(own, axis=0).argmax()].argsort(kind="stable")
        ]
        return [
            part for half in np.array_split(places, 2) for part in self._halves(half, times - 1)
        ]

    def nearest(self, sites: Indices, count: int) -> NDArray[np.float64]:
        """Each customer's `count` least costs at these sites, in rising order."""

        def reach(region: _Region, away: NDArray[np.float64]) -> float:
            return float(np.partition(away, count - 1)[count - 1] + 2 * region.spread.max())

        least = np.empty((self.customers.size, count))
        for rows, _, costs in self._search(self._whole, sites, reach):
            least[rows] = least_of_rows(costs, count)
        return least

    def within(self, sites: Indices, limits: NDArray[np.float64]) -> Iterator[Block]:
        """Blocks with each customer once, and all of these sites that cost it less than its limit."""
        with np.errstate(over="ignore"):
            radii = limits / self._weights + (self._points.rounding != "none")
        return self._search(
            self._whole, sites, lambda region, _: (radii[region.places] + region.spread).max()
        )

    def _search(
        self,
        regions: list[_Region],
        sites: Indices,
        reach: Callable[[_Region, NDArray[np.float64]], float],
    ) -> Iterator[Block]:
        """`reach` says how far from a region's centre a site can matter, given how far they all are."""
        for region in regions:
            away = self._points.distances(region.centre, sites)[0]
            near = sites[away <= self._widened(reach(region, away))]
            if region.parts:
                yield from self._search(region.parts, near, reach)
            else:
                yield from self._blocks(region.places, near)

    def _widened(self, reach: float) -> float:
        """By more than rounding can break the triangle inequality."""
        return reach * (1 + 1e-6) + (1e-9 if self._points.metric == "great_circle" else 1e-150)

    def _blocks(self, places: Indices, sites: Indices) -> Iterator[Block]:
        for block in in_blocks(places, sites.size):
            costs = self._points.rounded_distances(self.customers[block], sites)
            costs *= self._weights[block, None]
            yield slice(block[0], block[-1] + 1), sites, costs


def least_of_rows(costs: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    least: NDArray[np.float64] = (
        costs.min(axis=1, keepdims=True) if count == 1 else np.sort(costs, axis=1)[:, :count]
    )
    return least
