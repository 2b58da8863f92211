"""Reductions 2.1 to 2.5' of Paixão's thesis. Each keeps an optimal cover."""

from dataclasses import replace

import numpy as np

from ..common.arrays import Bools, Bytes, Ints, ints
from ..common.jit import fill, kernel
from .matrix import DELETED, TAKEN, Matrix, Part, columns_of, rows_of


def reduced(part: Part) -> Part:
    """Apply the rules until none applies.

    All costs must be positive. The result's parent is that of `part`.
    """
    while part.num_rows and part.is_coverable():
        state, wanted = part.undecided(), np.ones(part.num_rows, dtype=np.bool_)
        matrix = part.matrix
        _delete_dear_columns(matrix, state, ints(part.num_rows))
        _drop_implied_rows(matrix, wanted, ints(part.num_rows), ints(part.num_rows))
        state[matrix.row_columns[matrix.row_starts[:-1][part.row_lengths() == 1]]] = TAKEN
        if not state.any() and wanted.all():
            break
        smaller = part.restricted(state, wanted)
        part = replace(
            smaller,
            parent_rows=part.parent_rows[smaller.parent_rows],
            parent_columns=part.parent_columns[smaller.parent_columns],
        )
    return part


@kernel
def _delete_dear_columns(matrix: Matrix, state: Bytes, cheapest: Ints) -> None:
    """Those that cost as much as the cheapest columns of their rows together, and are none of them."""
    costs, starts = matrix.costs, matrix.column_starts
    for row in range(cheapest.size):
        best = columns_of(matrix, row)[0]
        for column in columns_of(matrix, row):
            if costs[column] < costs[best] or (
                costs[column] == costs[best]
                and starts[column + 1] - starts[column] > starts[best + 1] - starts[best]
            ):
                best = column
        cheapest[row] = best
    for column in range(costs.size):
        total = 0.0
        for row in rows_of(matrix, column):
            total += np.inf if cheapest[row] == column else costs[cheapest[row]]
            if total > costs[column]:
                break
        if total <= costs[column]:
            state[column] = DELETED


@kernel
def _drop_implied_rows(matrix: Matrix, wanted: Bools, hits: Ints, owner: Ints) -> None:
    """A row that has all the columns of another goes. Of equal rows, one stays."""
    fill(owner, -1)
    for row in range(wanted.size):
        if not wanted[row]:
            continue
        # `hits` counts how many of this row's first columns another row has.
        columns, alive = columns_of(matrix, row), 0
        for other in rows_of(matrix, columns[0]):
            owner[other], hits[other] = row, 0
        for place in range(columns.size):
            alive = 0
            for other in rows_of(matrix, columns[place]):
                if owner[other] == row and hits[other] == place:
                    hits[other] += 1
                    alive += 1
            if alive == 1:
                break
        if alive > 1:
            for other in rows_of(matrix, columns[0]):
                if other != row and hits[other] == columns.size:
                    wanted[other] = False
