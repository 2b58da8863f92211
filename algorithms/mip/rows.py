"""The rows as inequalities a x <= b, and bound tightening on them (Guignard and Spielberg, section 4.2)."""

import numpy as np
from scipy.sparse import csr_array, vstack

from ...problems import MipModel
from ...problems.mip.tolerances import FEASIBILITY_TOLERANCE
from ..common.compiled.arrays import Bools, Floats, Ints, ints
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.struct import Struct
from ..common.lists import list_reader

_MOST_VISITS = 20
"""For each row, on average. Unbounded integers could push one another's bounds for ever."""


class Rows(Struct):
    starts: Ints
    columns: Ints
    coefficients: Floats
    sides: Floats
    column_starts: Ints
    column_rows: Ints
    integer: Bools
    num_dense: int
    """The first rows have every column, and may be rewritten."""
    queue: Ints
    is_queued: Bools


rows_with = list_reader("column_starts", "column_rows")


def new_rows(model: MipModel, num_dense: int = 0) -> Rows:
    """The dense rows start with no side."""
    matrix = model.matrix.tocsr()
    above = np.isfinite(model.row_upper)
    below = np.isfinite(model.row_lower)
    dense = csr_array(np.ones((num_dense, model.costs.size)))
    by_row = vstack([dense, matrix[above], -matrix[below]], format="csr")
    by_column = by_row.tocsc()
    return Rows(
        starts=by_row.indptr.astype(np.int64),
        columns=by_row.indices.astype(np.int64),
        coefficients=by_row.data.astype(np.float64),
        sides=np.concatenate(
            [np.full(num_dense, np.inf), model.row_upper[above], -model.row_lower[below]]
        ),
        column_starts=by_column.indptr.astype(np.int64),
        column_rows=by_column.indices.astype(np.int64),
        integer=model.integer.copy(),
        num_dense=num_dense,
        queue=ints(by_row.shape[0]),
        is_queued=np.zeros(by_row.shape[0], dtype=np.bool_),
    )


def set_dense_row(rows: Rows, row: int, coefficients: Floats, side: float) -> None:
    rows.coefficients[rows.starts[row] : rows.starts[row + 1]], rows.sides[row] = coefficients, side


def row_entries(rows: Rows, row: int) -> tuple[Ints, Floats]:
    entries = slice(rows.starts[row], rows.starts[row + 1])
    return rows.columns[entries], rows.coefficients[entries]


@routine
def slack_of(rows: Rows, row: int, lower: Floats, upper: Floats) -> float:
    """The side less the least activity, and more by the tolerance. The dense rows need none."""
    least = size = 0.0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        coefficient, column = rows.coefficients[entry], rows.columns[entry]
        if coefficient != 0:
            term = coefficient * (lower[column] if coefficient > 0 else upper[column])
            least += term
            size += abs(term)
    return float(
        rows.sides[row] - least + 1e-14 * size + (row >= rows.num_dense) * FEASIBILITY_TOLERANCE
    )


@kernel
def tighten(rows: Rows, lower: Floats, upper: Floats, changed: int) -> int:
    """Tighten the whole columns' bounds, from the rows of one changed column, or with -1 from all.

    Returns the number of changes, or -1 if some row cannot hold.
    """
    count = head = changes = 0
    total = rows.sides.size
    fill(rows.is_queued, False)
    for row in range(total if changed < 0 else 0):
        rows.queue[row], rows.is_queued[row], count = row, True, row + 1
    if changed >= 0:
        count = _enqueue(rows, changed, 0, 0)
    for _ in range(_MOST_VISITS * total):
        if count == 0:
            break
        row = rows.queue[head]
        head, count = (head + 1) % total, count - 1
        slack = slack_of(rows, row, lower, upper)
        if slack < 0:
            return -1
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            coefficient, column = rows.coefficients[entry], rows.columns[entry]
            if rows.integer[column] and abs(coefficient) * (upper[column] - lower[column]) > slack:
                steps = np.floor(slack / abs(coefficient) * (1 + 1e-15))
                if coefficient > 0:
                    upper[column] = lower[column] + steps
                else:
                    lower[column] = upper[column] - steps
                changes += 1
                count = _enqueue(rows, column, head, count)
        rows.is_queued[row] = False
    return changes


@routine
def _enqueue(rows: Rows, column: int, head: int, count: int) -> int:
    for row in rows_with(rows, column):
        if not rows.is_queued[row]:
            rows.queue[(head + count) % rows.queue.size], rows.is_queued[row] = row, True
            count += 1
    return count
