"""Points that are each a site and a customer, and the costs between them."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Metric = Literal["euclidean", "manhattan", "maximum", "great_circle"]
Rounding = Literal["floor", "nearest", "none"]

MAX_POINTS = 10_000
"""The most whose matrix of costs is built. It then takes 800 MB."""

LARGEST_NUMBER = 1e30
"""Of a coordinate or a weight, so that no square or product overflows."""

_EARTH_RADIUS = 6371.0088
"""The mean radius, in kilometres."""

_BLOCK = 2**18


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

    def costs(self) -> NDArray[np.float64]:
        """The matrix of the shape (sites, customers)."""
        count = len(self)
        if count > MAX_POINTS:
            raise InputError(
                f"{count:,} points are more than the limit of {MAX_POINTS:,}: "
                f"the matrix of their distances would take {8e-9 * count**2:,.1f} GB."
            )
        costs = np.empty((count, count))
        step = max(1, _BLOCK // count)
        for start in range(0, count, step):
            distances = self._distances(self.coordinates[start : start + step])
            if self.rounding != "none":
                distances = np.floor(distances + (0.5 if self.rounding == "nearest" else 0.0))
            costs[start : start + step] = distances * self.weights
        return costs

    def _distances(self, sites: NDArray[np.float64]) -> NDArray[np.float64]:
        apart = np.abs(sites.T[:, :, None] - self.coordinates.T[:, None, :])
        if self.metric == "euclidean":
            distances = np.sqrt((apart * apart).sum(axis=0))
        elif self.metric == "manhattan":
            distances = apart.sum(axis=0)
        elif self.metric == "maximum":
            distances = apart.max(axis=0)
        else:
            north, east = np.sin(np.radians(apart) / 2) ** 2
            cosines = (np.cos(np.radians(each[:, 0])) for each in (sites, self.coordinates))
            haversine = north + np.outer(*cosines) * east
            distances = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
        return np.asarray(distances)


class OnPoints:
    """Base of the instances that keep the points from which their costs came."""

    points: Points

    def name_ending(self) -> str:
        """What the file's name does not say. Even a default rounding changes the optimum."""
        return "-unrounded" if self.points.rounding == "none" else f"-{self.points.rounding}"
