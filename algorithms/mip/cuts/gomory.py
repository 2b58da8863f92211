"""Gomory's mixed-integer cuts, as the mixed-integer rounding of a sum of rows (Marchand and Wolsey 2001).

The LP's basis only suggests the multipliers. The cut is valid for any, and each step that rounds errs
on the side of a weaker inequality, as in Cook, Dash, Fukasawa and Goycoolea (2009).
"""

from collections.abc import Iterator

import numpy as np

from ....problems import MipModel
from ....problems.mip.tolerances import whole_rows
from ...common.compiled.arrays import Floats
from ..implications import ROUNDING
from ..linear import Lp
from .cut import Cut

_MOST_CUTS = 50
_LEAST_FRACTION = 0.01
"""Rounding divides by the side's distance from a whole number."""
_SMALLEST = 1e-6
"""Of a cut's coefficients, as a share of the largest."""
_NARROW = 1e-4


def gomory_cuts(model: MipModel, lp: Lp, values: Floats) -> Iterator[Cut | None]:
    """For the most fractional columns. The model has the LP's rows, perhaps with wider sides."""
    distances = np.abs(values - np.rint(values)) * model.integer
    columns = np.argsort(-distances, kind="stable")[:_MOST_CUTS]
    rounding = Rounding(model, values)
    for multipliers in lp.simplex.tableau_multipliers(
        columns[distances[columns] > _LEAST_FRACTION]
    ):
        yield rounding.cut(multipliers)


class Rounding:
    """The variables are the columns x, and then the rows' activities r. So y A x - y r = 0 for any y."""

    def __init__(self, model: MipModel, values: Floats) -> None:
        self._model, self._transposed = model, model.matrix.T.tocsr()
        self._magnitudes = abs(self._transposed)
        self._noise = ROUNDING * (np.diff(self._transposed.indptr) + 4)
        self._is_whole = whole = np.concatenate([model.integer, whole_rows(model)])
        lower = np.concatenate([model.lower, model.row_lower])
        upper = np.concatenate([model.upper, model.row_upper])
        self._lower = np.where(whole, np.ceil(lower), lower)
        self._upper = np.where(whole, np.floor(upper), upper)
        point = np.concatenate([values, model.matrix @ values])
        self._is_high = self._upper - point < point - self._lower
        self._is_narrow = self._upper - self._lower < _NARROW

    def cut(self, multipliers: Floats) -> Cut | None:
        """None if the sum's side is nearly whole, or if it has a variable without any bound."""
        largest = np.abs(multipliers).max(initial=0.0)
        multipliers = np.where(np.abs(multipliers) > 1e-11 * largest, multipliers, 0.0)
        row = np.concatenate([self._transposed @ multipliers, -multipliers])
        errors = np.concatenate([self._errors(multipliers), np.zeros_like(multipliers)])

        # Each variable becomes its distance t from the nearer bound. Since t >= 0, lowering a
        # coefficient by its error keeps `row @ t <= side` true. A fixed one is made to drop out.
        is_high = np.where(self._is_narrow, row < 0, self._is_high)
        signs = np.where(is_high, -1.0, 1.0)
        ends = np.where(is_high, self._upper, self._lower)
        ends[(row == 0) & (errors == 0)] = 0.0
        if not np.isfinite(ends).all():
            return None
        side = _sum_above(-row * ends) + _sum_above(errors * np.abs(ends)) + ROUNDING
        row = signs * row - errors
        fraction = side % 1
        if not _LEAST_FRACTION <= fraction <= 1 - _LEAST_FRACTION:
            return None

        whole = np.floor(row) + np.maximum(row % 1 - fraction, 0) / (1 - fraction)
        is_whole = self._is_whole & ~self._is_narrow
        rounded = np.where(is_whole, whole, np.minimum(row, 0) / (1 - fraction))
        is_exact = np.where(is_whole, row % 1 < fraction - 1e-9, row >= 0)
        rounded -= ~is_exact * ROUNDING * (2 * np.abs(rounded) + is_whole / _LEAST_FRACTION)

        # Back from distances to variables, and from activities to columns.
        rounded *= signs
        side = _sum_above(np.append(rounded * ends, np.floor(side)))
        on_columns, on_rows = np.split(rounded, [self._model.costs.size])
        coefficients = on_columns + self._transposed @ on_rows
        return self._tidied(coefficients, self._errors(on_rows, np.abs(on_columns)), side)

    def _errors(self, multipliers: Floats, beside: Floats | float = 0.0) -> Floats:
        """The most by which each column's coefficient in this sum of rows can be off."""
        errors: Floats = self._noise * (self._magnitudes @ np.abs(multipliers) + beside)
        return errors

    def _tidied(self, coefficients: Floats, errors: Floats, side: float) -> Cut | None:
        """Without tiny coefficients. The side pays, by the columns' bounds, for that and for the errors."""
        lower, upper = self._model.lower, self._model.upper
        least, most = coefficients - errors, coefficients + errors
        # Towards a missing bound nothing can be paid for, so such a coefficient must err the other way.
        tidy = np.where(upper == np.inf, least, np.where(lower == -np.inf, most, coefficients))
        tidy[lower == upper] = 0.0
        largest = np.abs(tidy).max()
        if not 1e-6 < largest < 1e9:
            return None
        must_stay = np.where(tidy < 0, upper == np.inf, (tidy > 0) & (lower == -np.inf))
        smallest = _SMALLEST * largest
        tidy = np.where(np.abs(tidy) < smallest, must_stay * np.copysign(smallest, tidy), tidy)
        with np.errstate(invalid="ignore"):
            changes = np.array(
                [(tidy - each) * end for each in (least, most) for end in (lower, upper)]
            )
        side = _sum_above(np.append(np.where(np.isnan(changes), 0.0, changes).max(axis=0), side))
        # A power of two changes no digit.
        scale, columns = 2.0 ** -np.rint(np.log2(largest)), np.flatnonzero(tidy)
        return (
            Cut(columns, scale * tidy[columns], scale * side) if abs(scale * side) < 1e9 else None
        )


def _sum_above(terms: Floats) -> float:
    """At least the exact sum, though each term may itself be a rounded product."""
    return float(terms.sum() + ROUNDING * (np.count_nonzero(terms) + 4) * np.abs(terms).sum())
