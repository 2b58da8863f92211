"""The exact dynamic programme over sets of rows, in its row form (the thesis's section 3.2).

F(S) is the least c_j + F(S less the rows of j) over the columns j of the last row of S.
"""

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.jit import kernel
from .matrix import Matrix, Part, columns_of
from .relaxation import ROUNDING, Relaxed

MOST_ROWS = 16


def solve_exactly(part: Part) -> Relaxed:
    """No cost may be negative, and each row must have a column."""
    matrix, rest = part.matrix, 2**part.num_rows - 1
    masks = np.add.reduceat(1 << matrix.column_rows.astype(np.int64), matrix.column_starts[:-1])
    table, last = np.empty(rest + 1), np.empty(rest + 1, dtype=np.int64)
    _fill_table(matrix, masks, table, last)
    table *= 1 - ROUNDING
    bounds_with = matrix.costs * (1 - ROUNDING) + table[rest & ~masks]
    chosen = []
    while rest:
        chosen.append(last[rest])
        rest &= ~masks[last[rest]]
    return Relaxed(table[-1], bounds_with, np.array(chosen))


@kernel
def _fill_table(matrix: Matrix, masks: Ints, table: Floats, last: Ints) -> None:
    table[0] = 0.0
    for row in range(matrix.row_starts.size - 1):
        for rows in range(1 << row, 2 << row):
            least = np.inf
            for column in columns_of(matrix, row):
                cost = matrix.costs[column] + table[rows & ~masks[column]]
                if cost < least:
                    least, last[rows] = cost, column
            table[rows] = least
