"""An instance's data in whole units, so that no reserve and no proof is a matter of rounding."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

MOST_PLACES = 6
MOST_UNITS = 1e15
MOST_PERIODS = 5000
"""Times `MOST_UNITS`, this fits in 64 bits."""
MOST_ENTRIES = 20_000_000
"""Of the periods times the total duration, which is the size of the model."""


@dataclass(frozen=True)
class Plant:
    """`scale` units make one of the instance's."""

    scale: int
    capacities: Ints
    durations: Ints
    margins: Ints
    members: Bools
    """For each class and machine."""
    allowed: Bools
    """For each machine and start. Without wraparound, no start is allowed that would end too late."""

    @property
    def sizes(self) -> Ints:
        """What each machine's maintenance takes from the reserves of all periods together."""
        return self.capacities * self.durations

    @property
    def lowest_reserve(self) -> int:
        """No schedule has less."""
        return int(self.margins.min() - self.capacities.sum())

    def periods_out(self, machine: int) -> Ints:
        """A row for each allowed start."""
        starts = np.flatnonzero(self.allowed[machine])
        return (starts[:, None] + np.arange(self.durations[machine])) % self.margins.size

    def value(self, units: int) -> float:
        return units if self.scale == 1 else units / self.scale


def decimal_places(numbers: NDArray[np.float64]) -> Ints:
    """How many each number has, give or take a rounding. One above `MOST_PLACES` stands for more."""
    places = np.full(numbers.size, MOST_PLACES + 1)
    for count in range(MOST_PLACES, -1, -1):
        error = np.abs(np.rint(numbers * 10**count) / 10**count - numbers)
        places[error <= np.spacing(np.abs(numbers))] = count
    return places


def first_fault(numbers: NDArray[np.float64], may_be_negative: bool) -> tuple[int, str] | None:
    """The place of a capacity or margin that cannot be used, and why."""
    for place in np.flatnonzero((numbers < 0) & (not may_be_negative)):
        return int(place), "is negative"
    for place in np.flatnonzero(np.abs(numbers) > MOST_UNITS):
        return int(place), f"is beyond {MOST_UNITS:g}"
    for place in np.flatnonzero(decimal_places(numbers) > MOST_PLACES):
        return int(place), f"has more than {MOST_PLACES} decimal places"
    return None
