"""Points that are each a site and a customer, and the costs between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Metric = Literal["euclidean", "manhattan", "maximum", "great_circle"]
Rounding = Literal["floor", "nearest", "none"]
Indices = NDArray[np.int64]

MAX_POINTS = 10_000
"""The most whose matrix of costs is built. It then takes 800 MB."""

LARGEST_NUMBER = 1e30
"""Of a coordinate or a weight, so that no square or product overflows."""

_EARTH_RADIUS = 6371.0088
"""The mean radius, in kilometres."""

_BLOCK = 2**16


@dataclass(frozen=True, eq=False)
class Points:
    """Serving point j from point i costs j's weight times their rounded distance.

    `coordinates` has a row for each point: for `great_circle`, latitude and longitude in degrees.
    """

    coordinates: NDArray[np.float64]
    weights: NDArray[np.float64]
    metric: Metric
    rounding: Rounding
    names: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        self.coordinates.setflags(write=False)
        self.weights.setflags(write=False)

    def __len__(self) -> int:
        return len(self.coordinates)

    def content(self) -> tuple[NDArray[Any], ...]:
        """What fingerprints hash, and so must never change.

        Not the costs: they need not fit into memory, and a sine's last digit depends on the machine.
        """
        rule = np.frombuffer(f"{self.metric} {self.rounding}".encode(), dtype=np.uint8)
        return self.coordinates, self.weights, rule.astype(np.int64)

    def why_no_matrix(self) -> str | None:
        count = len(self)
        if count <= MAX_POINTS:
            return None
        return (
            f"{count:,} points are more than the limit of {MAX_POINTS:,}: "
            f"the matrix of their distances would take {8e-9 * count**2:,.1f} GB"
        )

    def costs(self) -> NDArray[np.float64]:
        """The matrix of the shape (sites, customers)."""
        if reason := self.why_no_matrix():
            raise InputError(f"{reason}.")
        everyone = np.arange(len(self))
        costs = np.empty((everyone.size, everyone.size))
        for sites in in_blocks(everyone, everyone.size):
            costs[sites] = self.rounded_distances(sites, everyone) * self.weights
        return costs

    def rounded_distances(self, rows: Indices, columns: Indices) -> NDArray[np.float64]:
        distances = self.distances(rows, columns)
        if self.rounding == "nearest":
            distances += 0.5
        return distances if self.rounding == "none" else np.floor(distances, out=distances)

    def distances(self, rows: Indices, columns: Indices) -> NDArray[np.float64]:
        """Between the points of these numbers. They are symmetric, to the last digit."""
        ends = self.coordinates[rows].T.copy(), self.coordinates[columns].T.copy()
        apart = [np.subtract.outer(*axis) for axis in zip(*ends, strict=True)]
        if self.metric == "great_circle":
            north, east = (np.sin(np.radians(np.abs(axis)) / 2) ** 2 for axis in apart)
            haversine = north + np.outer(*(np.cos(np.radians(end[0])) for end in ends)) * east
            return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))
        size = np.square if self.metric == "euclidean" else np.abs
        combine = np.maximum if self.metric == "maximum" else np.add
        distances: NDArray[np.float64] = size(apart[0], out=apart[0])
        for axis in apart[1:]:
            combine(distances, size(axis, out=axis), out=distances)
        return np.sqrt(distances, out=distances) if self.metric == "euclidean" else distances


def in_blocks(rows: Indices, width: int) -> Iterator[Indices]:
    """So many at a time that a matrix of this width stays in the cache."""
    step = max(1, _BLOCK // max(1, width))
    return (rows[start : start + step] for start in range(0, rows.size, step))


class OnPoints:
    """Base of the instances that keep the points from which their costs came."""

    points: Points

    def name_ending(self) -> str:
        """What the file's name does not say. Even a default rounding changes the optimum."""
        return "-unrounded" if self.points.rounding == "none" else f"-{self.points.rounding}"
