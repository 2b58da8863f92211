"""Reductions 2.1 to 2.5' of Paixão's thesis. Each keeps an optimal cover."""

from dataclasses import replace

import numpy as np

from ..common.compiled.arrays import Bools, Bytes, Ints, ints
from ..common.compiled.jit import copy_into, kernel, routine
from .matrix import DELETED, TAKEN, Indices, Matrix, Part, columns_of, rows_of

_MOST_ROUNDS = 12
"""Each rebuilds the matrix, and a chain of rows could take a round for each."""


def reduced(part: Part) -> Part:
    """Apply the rules while some apply.

    All costs must be positive. The result's parent is that of `part`.
    """
    for _ in range(_MOST_ROUNDS):
        if not (part.num_rows and part.is_coverable()):
            break
        state, wanted = part.undecided(), np.ones(part.num_rows, dtype=np.bool_)
        matrix = part.matrix
        _delete_dear_columns(matrix, state, ints(part.num_rows))
        _drop_implied_rows(matrix, wanted, ints(part.num_rows))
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
def _drop_implied_rows(matrix: Matrix, wanted: Bools, others: Ints) -> None:
    """A row that has all the columns of another goes. Of equal rows, one stays."""
    for row in range(wanted.size):
        if not wanted[row]:
            continue
        shortest = columns_of(matrix, row)[0]
        for column in columns_of(matrix, row):
            if rows_of(matrix, column).size < rows_of(matrix, shortest).size:
                shortest = column
        copy_into(others, rows_of(matrix, shortest))
        count = rows_of(matrix, shortest).size
        for column in columns_of(matrix, row):
            if count == 1:
                break
            count = _keep_common(others, count, rows_of(matrix, column))
        for other in others[:count]:
            wanted[other] &= other == row


@routine
def _keep_common(kept: Ints, count: int, rising: Indices) -> int:
    """Keep those of the first `count`, which rise too, that the other list has. Returns their number."""
    common = low = 0
    for value in kept[:count]:
        high = rising.size - 1
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
        kept[common] = value
        common += rising[low] == value
    return common
