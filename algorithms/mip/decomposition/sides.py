"""Rows that are priced into the costs, with the rounding errors of doing so."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ....problems import Cut
from ...common.compiled.arrays import Floats

TOLERANCE = 1e-6
"""By how much a point may miss a row, and must miss a cut."""
EPSILON = 2.0**-52
_NOISE = 1e-10


class Prices(NamedTuple):
    """A point that satisfies the rows costs at least `constant`, plus `reduced` times the point."""

    constant: float
    reduced: Floats
    sizes: Floats
    """Of the terms that make up each reduced cost."""
    errors: Floats
    """The most by which rounding has changed each."""
    noise: Floats
    """Each counts as 0 up to this size, if it points to an infinite bound."""


class Sides:
    """A positive multiplier belongs to a row's lower side, and a negative one to its upper side."""

    def __init__(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        self.matrix, self.lower, self.upper, self.count = matrix, lower, upper, lower.size
        self._across = matrix.T.tocsr()
        self._magnitudes = abs(self._across)
        self._roundings = EPSILON * (np.diff(self._across.indptr) + 2)
        self.least = np.where(np.isinf(upper), 0.0, -np.inf)
        self.most = np.where(np.isinf(lower), 0.0, np.inf)
        """The multipliers' ranges."""
        self.norms = np.zeros(self.count)
        """Each row's largest coefficient, or 1."""
        np.maximum.at(self.norms, self._magnitudes.indices, self._magnitudes.data)
        self.norms[self.norms == 0] = 1.0

    def with_cuts(self, cuts: Sequence[Cut]) -> "Sides":
        rows, sides = rows_of(cuts, self.matrix.shape[1])
        return Sides(
            vstack([self.matrix, rows], format="csr"),
            np.append(self.lower, np.full(len(cuts), -np.inf)),
            np.append(self.upper, sides),
        )

    def price(self, costs: Floats, multipliers: Floats) -> Prices:
        """Any multipliers will do: one that points to an infinite side counts as 0."""
        allowed = np.clip(multipliers, self.least, self.most)
        terms = allowed * np.where(allowed > 0, self.lower, np.where(allowed < 0, self.upper, 0))
        sizes = np.abs(costs) + self._magnitudes @ np.abs(allowed)
        noise = _NOISE * np.minimum(sizes, 1e3 * np.abs(costs[costs != 0]).min(initial=np.inf))
        reduced = costs - self._across @ allowed
        return Prices(safe_sum(terms), reduced, sizes, self._roundings * sizes, noise)


def rows_of(cuts: Sequence[Cut], width: int) -> tuple[csr_array, Floats]:
    """Return the cuts as the rows of a matrix, and their upper sides."""
    entries = [np.asarray(cut.coefficients, dtype=np.float64) for cut in cuts]
    columns = np.concatenate([cut.columns for cut in cuts]).astype(np.int64)
    starts = np.cumsum([0, *map(len, entries)])
    matrix = csr_array((np.concatenate(entries), columns, starts), shape=(len(cuts), width))
    return matrix, np.array([cut.upper for cut in cuts], dtype=np.float64)


def safe_sum(terms: Floats) -> float:
    """No more than the true sum, if each term has been rounded once."""
    return math.fsum(terms) - 2 * EPSILON * float(np.abs(terms).sum())


def cheapest_corner(prices: Prices, lower: Floats, upper: Floats) -> Floats:
    """The bounds that the reduced costs point to, which may be infinite."""
    corner = np.where(prices.reduced > 0, lower, upper)
    is_noise = np.abs(prices.reduced) <= prices.noise
    is_idle = (prices.reduced == 0) | (is_noise & np.isinf(corner))
    return np.where(is_idle, np.clip(0.0, lower, upper), corner)


def doubt(prices: Prices, point: Floats, lower: Floats, upper: Floats) -> float:
    """What the reduced costs' rounding errors can amount to, at this point or another within the bounds."""
    ends = np.abs([lower, upper, point])
    return float(prices.errors @ ends.max(axis=0, initial=1.0, where=np.isfinite(ends)))
