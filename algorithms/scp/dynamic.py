"""The exact dynamic programme over sets of rows, in its row form (the thesis's section 3.2).

F(S) is the least c_j + F(S less the rows of j) over the columns j of the last row of S.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.jit import fill, kernel
from .matrix import Part
from .relaxation import ROUNDING, Relaxed

MOST_ROWS = 16


def solve_exactly(part: Part) -> Relaxed:
    """No cost may be negative, and each row must have a column."""
    matrix, rest = part.matrix, 2**part.num_rows - 1
    masks = np.add.reduceat(1 << matrix.column_rows.astype(np.int64), matrix.column_starts[:-1])
    table, last = np.empty(rest + 1), np.empty(rest + 1, dtype=np.int64)
    # Of the columns with the same rows, only a cheapest can matter.
    order = np.argsort(matrix.costs, kind="stable")
    useful = order[np.unique(masks[order], return_index=True)[1]]
    _fill_table(matrix.costs, masks, useful, table, last)
    table *= 1 - ROUNDING
    bounds_with = matrix.costs * (1 - ROUNDING) + table[rest & ~masks]
    chosen = []
    while rest:
        chosen.append(last[rest])
        rest &= ~masks[last[rest]]
    return Relaxed(table[-1], bounds_with, np.array(chosen))


@kernel
def _fill_table(costs: Floats, masks: Ints, columns: Ints, table: Floats, last: Ints) -> None:
    fill(table, np.inf)
    table[0], top = 0.0, 1
    while top < table.size:
        for column in columns:
            for rows in range(top, 2 * top if masks[column] & top else 0):
                cost = costs[column] + table[rows & ~masks[column]]
                if cost < table[rows]:
                    table[rows], last[rows] = cost, column
        top *= 2
