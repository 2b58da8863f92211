"""How far a solution of a MIP may miss its rows and bounds."""

import numpy as np
from numpy.typing import NDArray

from ..mip_model import MipModel

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

FEASIBILITY_TOLERANCE = 2e-6
"""How far a column may be from its bounds or a whole number, and a row from its sides.

Solvers allow 1e-6, and use all of it.
"""
ROUNDING_SHARE = 1e-13
"""A row with fractional terms may also miss by this share of their magnitudes."""
_CONTINUOUS_SHARE = 1e-9
"""And by this share of its continuous terms, which are only as exact as an LP's solution."""
_SMALL_ROW = 1e-3


def rows_with_continuous(model: MipModel) -> Bools:
    return _rows_having(model, ~np.repeat(model.integer, np.diff(model.matrix.indptr)))


def whole_rows(model: MipModel) -> Bools:
    """Return the rows whose activity is a whole number in every solution."""
    return ~(rows_with_continuous(model) | _rows_having(model, model.matrix.data % 1 != 0))


def _rows_having(model: MipModel, entries: Bools) -> Bools:
    return np.bincount(model.matrix.indices[entries], minlength=model.row_lower.size) > 0


def magnifications(model: MipModel) -> Floats:
    """Return the power of two by which each row is multiplied before the tolerance applies.

    It is 1, unless all the row's numbers are so small that the tolerance would swallow them.
    """
    sizes, sides = np.zeros(model.row_lower.size), np.abs([model.row_lower, model.row_upper])
    np.maximum.at(sizes, model.matrix.indices, np.abs(model.matrix.data))
    with_sides = np.maximum(sizes, sides.max(axis=0, initial=0.0, where=np.isfinite(sides)))
    ratios = _SMALL_ROW / np.where(sizes > 0, with_sides, 1.0).clip(1e-100, _SMALL_ROW)
    return np.asarray(2.0 ** np.floor(np.log2(ratios)))


def excess(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return how far each value is outside its range. Inside it, that is negative."""
    return np.asarray(np.maximum(lower - values, values - upper))


class RowCheck:
    """Finds the rows that a point breaks. Its whole columns must be rounded."""

    def __init__(self, model: MipModel) -> None:
        self._model, self._is_fractional = model, ~whole_rows(model)
        self._tolerances = FEASIBILITY_TOLERANCE / magnifications(model)
        self._shares = np.where(model.integer, ROUNDING_SHARE, _CONTINUOUS_SHARE)

    def broken(self, values: Floats) -> NDArray[np.intp]:
        model = self._model
        misses = excess(model.matrix @ values, model.row_lower, model.row_upper) - self._tolerances
        if (misses[self._is_fractional] > 0).any():
            misses -= self._is_fractional * (abs(model.matrix) @ (self._shares * np.abs(values)))
        return np.flatnonzero(misses > 0)
