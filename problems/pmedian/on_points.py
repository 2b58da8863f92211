"""The p-median problem on points."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..instance import LARGEST_EXACT, is_whole
from ..objective import Objective
from ..reading.points import Indices, OnPoints, Points, in_blocks
from ..reading.regions import Regions
from ..ufl import UflInstance
from .instance import PmedianInstance


class PmedianOnPoints(PmedianInstance, OnPoints):
    """It holds no matrix until `distances` or a MIP model is asked for."""

    def __init__(self, points: Points, p: int) -> None:
        self.points = points
        self._set_sizes(len(points), len(points), p)

    @cached_property
    def _location(self) -> UflInstance:  # type: ignore[override]
        return UflInstance(np.zeros(self.num_sites), self.points.costs())

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.points)

    @cached_property
    def objective(self) -> Objective:
        points = self.points
        # No distance is more than twice the largest from one point.
        widest = 2 * points.distances(np.arange(1), np.arange(len(points))).max() + 1
        has_whole_distances = points.rounding != "none" or (
            points.metric in ("manhattan", "maximum") and is_whole(points.coordinates)
        )
        whole = (has_whole_distances and is_whole(points.weights)) or all(
            map(is_whole, self._costs_by_customer())
        )
        small = whole and (
            widest * points.weights.sum() < LARGEST_EXACT / 16
            or sum(costs.max(axis=1).sum() for costs in self._costs_by_customer())
            < LARGEST_EXACT / 8
        )
        return Objective("min", bool(small))

    def _why_no_mip_model(self) -> str | None:
        return self.points.why_no_matrix()

    def _costs_by_customer(self) -> Iterator[NDArray[np.float64]]:
        points, everyone = self.points, np.arange(self.num_sites)
        for block in in_blocks(np.flatnonzero(points.weights), everyone.size):
            yield points.rounded_distances(block, everyone) * points.weights[block, None]

    def _value(self, chosen: Indices) -> float:
        value = math.fsum(self.regions.nearest(chosen, 1).ravel().tolist())
        return int(value) if self.objective.integral else value

    def content(self) -> tuple[NDArray[Any], ...]:
        return *self.points.content(), np.array([self.p], dtype=np.int64)
