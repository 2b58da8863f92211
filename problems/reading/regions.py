"""Finding the sites near each point without measuring all distances.

The points are split into small regions. By the triangle inequality, a site that is far from a region's
centre is far from all its points. What is left is measured as for the matrix, so results are the same.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .points import Indices, Points, in_blocks

_REGION = 96
"""The most points of one."""

Block = tuple[slice, Indices, NDArray[np.float64]]
"""Some of the customers, some of the sites, and the costs of the shape (customers, sites)."""


class Regions:
    """`customers` are the points of positive weight, region by region. Results are in that order."""

    def __init__(self, points: Points) -> None:
        self._points = points
        regions = list(_split(points.coordinates, np.flatnonzero(points.weights)))
        self.customers = np.concatenate([np.zeros(0, np.int64), *regions])
        self._weights = points.weights[self.customers]
        self._regions: list[tuple[Indices, Indices, NDArray[np.float64]]] = []
        start = 0
        for members in regions:
            own = points.coordinates[members]
            centre = members[[np.square(own - (own.min(0) + own.max(0)) / 2).sum(1).argmin()]]
            places = np.arange(start, start + members.size)
            self._regions.append((places, centre, points.distances(centre, members)[0]))
            start += members.size

    def nearest(self, sites: Indices, count: int) -> NDArray[np.float64]:
        """Each customer's `count` least costs at these sites, in rising order."""
        least = np.empty((self.customers.size, count))
        for places, centre, spread in self._regions:
            away = self._points.distances(centre, sites)[0]
            reach = np.partition(away, count - 1)[count - 1] + 2 * spread.max()
            for rows, _, costs in self._blocks(places, sites[away <= self._widened(reach)]):
                least[rows] = least_of_rows(costs, count)
        return least

    def within(self, sites: Indices, limits: NDArray[np.float64]) -> Iterator[Block]:
        """Blocks with each customer once, and all of these sites that cost it less than its limit."""
        with np.errstate(over="ignore"):
            radii = limits / self._weights + (self._points.rounding != "none")
        for places, centre, spread in self._regions:
            reach = self._widened((radii[places] + spread).max())
            yield from self._blocks(
                places, sites[self._points.distances(centre, sites)[0] <= reach]
            )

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


def _split(coordinates: NDArray[np.float64], members: Indices) -> Iterator[Indices]:
    """In halves, across the longest side."""
    if members.size > _REGION:
        own = coordinates[members]
        order = np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")
        for half in np.array_split(members[order], 2):
            yield from _split(coordinates, half)
    elif members.size:
        yield members
