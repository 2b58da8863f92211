"""The bounds that the rows imply, also for continuous columns and after a trial value (Savelsbergh 1994).

Unlike `rows.tighten`, this adds no tolerance: it is meant for a `tolerant` model.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array

from ...problems import MipModel
from ...problems.mip.tolerances import FEASIBILITY_TOLERANCE, rows_with_continuous
from ..common.compiled.arrays import Bools, Floats
from ..common.compiled.jit import fill, inline, kernel, routine
from .rows import Rows, new_rows, rows_with

ROUNDING = 2.0**-51
"""A sum of n products is off by less than n times this share of their magnitudes."""
_LARGEST_BOUND = 1e7
"""A larger one would only add to the rounding errors of what is derived from it."""
_LEAST_SHARE = 1e-3
"""Of its range, by which a continuous column's bound must move."""
_MOST_PASSES = 20


def tolerant(model: MipModel) -> MipModel:
    """A `Program`'s model, with the check's tolerance also on the continuous columns and their rows."""
    matrix = csc_array(model.matrix, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    on_columns = FEASIBILITY_TOLERANCE * ~model.integer
    on_rows = FEASIBILITY_TOLERANCE * rows_with_continuous(model)
    return replace(
        model,
        matrix=matrix,
        lower=model.lower - on_columns,
        upper=model.upper + on_columns,
        row_lower=model.row_lower - on_rows,
        row_upper=model.row_upper + on_rows,
    )


class Implications:
    """`lower` and `upper` hold for every solution of the model, if `is_consistent`."""

    def __init__(self, model: MipModel) -> None:
        self.rows, self.work = new_rows(model), 0
        self.lower, self.upper = np.array(model.lower, float), np.array(model.upper, float)
        self.is_consistent = bool((self.lower <= self.upper).all()) and self._narrow(
            self.lower, self.upper, -1
        )

    def binaries(self) -> Bools:
        is_binary: Bools = self.rows.integer & (self.lower == 0) & (self.upper == 1)
        return is_binary

    def probe(self, column: int, value: int) -> tuple[Floats, Floats] | None:
        """The bounds of the solutions in which the column has this value. None if there are none."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[column] = upper[column] = value
        return (lower, upper) if self._narrow(lower, upper, int(column)) else None

    def _narrow(self, lower: Floats, upper: Floats, changed: int) -> bool:
        is_consistent, work = _propagate(self.rows, lower, upper, changed)
        self.work += work + lower.size
        return is_consistent


@kernel
def _propagate(rows: Rows, lower: Floats, upper: Floats, changed: int) -> tuple[bool, int]:
    """From the rows of one changed column, or with -1 from all. Whether all can hold, and the work."""
    fill(rows.is_queued, changed < 0)
    if changed >= 0:
        _wake(rows, changed)
    work = 0
    for _ in range(_MOST_PASSES):
        before = work
        for row in range(rows.sides.size):
            if rows.is_queued[row]:
                work += 1 + rows.starts[row + 1] - rows.starts[row]
                if not _narrow_by(rows, row, lower, upper):
                    return False, work
                rows.is_queued[row] = False
        if work == before:
            break
        work += rows.sides.size
    return True, work


@inline
def _wake(rows: Rows, column: int) -> None:
    for row in rows_with(rows, column):
        rows.is_queued[row] = True


@routine
def _narrow_by(rows: Rows, row: int, lower: Floats, upper: Floats) -> bool:
    """No term exceeds the side less the least of the others. False if the row cannot hold."""
    first, end = rows.starts[row], rows.starts[row + 1]
    slack, size, unbounded = rows.sides[row], abs(rows.sides[row]), 0
    for entry in range(first, end):
        coefficient, column = rows.coefficients[entry], rows.columns[entry]
        term = coefficient * (lower[column] if coefficient > 0 else upper[column])
        if term == -np.inf:
            unbounded += 1
        else:
            slack, size = slack - term, size + abs(term)
    slack += ROUNDING * (end - first + 4) * size
    if unbounded > 1 or (unbounded == 0 and slack < 0):
        return unbounded > 1
    for entry in range(first, end):
        coefficient, column = rows.coefficients[entry], rows.columns[entry]
        # Mirrored, if need be, so that the coefficient is positive.
        near = lower[column] if coefficient > 0 else -upper[column]
        far = upper[column] if coefficient > 0 else -lower[column]
        if unbounded == 1 and near > -np.inf:
            continue
        reach = (0.0 if unbounded else near) + slack / abs(coefficient)
        if rows.integer[column]:
            reach, enough = np.floor(reach), 0.5
        else:
            enough = 1e-5 + _LEAST_SHARE * min(far - near, 1 + abs(reach))
        if far - reach > enough and abs(reach) < _LARGEST_BOUND:
            if coefficient > 0:
                upper[column] = reach
            else:
                lower[column] = -reach
            _wake(rows, column)
    return True
