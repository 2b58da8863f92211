"""A network with its quantities in whole units, so that what fits is never a matter of rounding."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_MOST_PLACES = 6
_LARGEST_NUMBER = 1e15


@dataclass(frozen=True)
class Graph:
    """`scale` units make one of the instance's. No capacity or limit exceeds the total demand."""

    scale: int
    layers: Ints
    capacities: Ints
    """Of a customer, its demand."""
    tails: Ints
    heads: Ints
    limits: Ints

    @property
    def depth(self) -> int:
        """The customers' layer, and so the number of layers of facilities."""
        return int(self.layers.max())

    @property
    def is_facility(self) -> NDArray[np.bool_]:
        return self.layers < self.depth

    @property
    def demands(self) -> Ints:
        return np.where(self.is_facility, 0, self.capacities)

    @property
    def total_demand(self) -> int:
        return int(self.demands.sum())

    def sums(self, ends: Ints, amounts: Ints | Floats) -> Floats:
        """For each node, over the lanes that have this end there."""
        return np.bincount(ends, amounts, self.layers.size).astype(np.float64)

    def tightened(self) -> Self:
        """With the same flows. No lane carries more than its ends, and no facility than its lanes."""
        capacities, limits, is_facility = self.capacities, self.limits, self.is_facility
        # A dead end takes a pass for each layer to show at the far side.
        for _ in range(self.depth + 2):
            limits = np.minimum(limits, np.minimum(capacities[self.tails], capacities[self.heads]))
            inflow = np.where(self.layers == 0, np.inf, self.sums(self.heads, limits))
            passing = np.minimum(capacities, np.minimum(inflow, self.sums(self.tails, limits)))
            capacities = np.where(is_facility, passing, capacities).astype(np.int64)
        return replace(self, capacities=capacities, limits=limits)

    def layer_capacities(self) -> Floats:
        return np.bincount(self.layers, self.capacities)[:-1].astype(np.float64)

    def fewest_open(self) -> Ints:
        """For each layer, how many facilities it takes to pass the demand. One too many if none do."""
        largest = (-np.sort(-self.capacities[self.layers == k]) for k in range(self.depth))
        return np.array([(np.cumsum(each) < self.total_demand).sum() + 1 for each in largest])


def scale_of(quantities: Floats) -> int:
    """The least power of ten that makes them whole."""
    return next(int(10**k) for k in range(_MOST_PLACES + 1) if _has_places(quantities, k).all())


def first_fault(values: Floats, are_quantities: bool) -> tuple[int, str] | None:
    """The place of a number that a network cannot have, and what is wrong with it."""
    faults = {"is not a number": np.isnan(values), "is negative": values < 0}
    if are_quantities:
        too_fine = ~_has_places(values, _MOST_PLACES)
        faults[f"has more than {_MOST_PLACES} decimal places; round it"] = too_fine
    else:
        faults[f"is larger than {_LARGEST_NUMBER:g}"] = values > _LARGEST_NUMBER
    return next(((int(has.argmax()), cause) for cause, has in faults.items() if has.any()), None)


def _has_places(values: Floats, places: int) -> NDArray[np.bool_]:
    """Give or take what a few sums in a spreadsheet lose."""
    scaled = np.clip(values, 0, _LARGEST_NUMBER) * 10.0**places
    fits: NDArray[np.bool_] = np.abs(scaled - np.rint(scaled)) <= 2e-15 * scaled
    return fits
