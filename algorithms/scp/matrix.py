"""A covering problem as the kernels see it, and the smaller ones that are left of it."""

from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Bools, Bytes, Floats, Ints
from ..common.compiled.jit import fill, kernel
from ..common.lists import list_reader

Indices = NDArray[np.uint32]
"""Unsigned, so that numba does not test each one for wrap-around."""

# What has been decided about a column.
FREE: Final = 0
TAKEN: Final = 1
DELETED: Final = 2

REBUILDING: Final = 12
"""The work of making a part from another, for each entry."""


class Matrix(NamedTuple):
    """The entries both ways, each list in rising order."""

    costs: Floats
    column_starts: Indices
    column_rows: Indices
    row_starts: Indices
    row_columns: Indices


rows_of = list_reader("column_starts", "column_rows")
columns_of = list_reader("row_starts", "row_columns")


def from_rows(costs: Floats, row_starts: Ints, row_columns: Ints) -> Matrix:
    starts, columns = row_starts.astype(np.uint32), row_columns.astype(np.uint32)
    return Matrix(costs, *_transposed(starts, columns, costs.size), starts, columns)


@dataclass(frozen=True)
class Part:
    """What is left to cover once some columns are taken or deleted."""

    matrix: Matrix
    names: Ints
    """Each column's index in the instance."""
    taken: Ints
    """The instance's columns that are in already."""
    base: float
    """Their cost."""
    parent_rows: Ints
    parent_columns: Ints
    """Each row's and column's index in the part that this one was made from."""

    @property
    def num_rows(self) -> int:
        return self.parent_rows.size

    @property
    def num_columns(self) -> int:
        return self.names.size

    @property
    def num_entries(self) -> int:
        return self.matrix.column_rows.size

    def places_of(self, names: Ints) -> Ints:
        """Those of the instance's columns that this part has."""
        return np.flatnonzero(np.isin(self.names, names, kind="table"))

    def row_lengths(self) -> Indices:
        return self.matrix.row_starts[1:] - self.matrix.row_starts[:-1]

    def is_coverable(self) -> bool:
        return bool(self.row_lengths().all())

    def undecided(self) -> Bytes:
        return np.zeros(self.num_columns, dtype=np.int8)

    def restricted(
        self, state: Bytes, wanted: Bools | None = None, pair: tuple[int, int] = (-1, -1)
    ) -> "Part":
        """With the columns' `state` applied, and only the `wanted` rows.

        The two rows of a `pair` become one, the first, which only their common columns cover.
        """
        matrix = self.matrix
        renumbered = np.ones(self.num_rows, np.int64) if wanted is None else wanted.astype(np.int64)
        starts, rows = np.empty_like(matrix.column_starts), np.empty_like(matrix.column_rows)
        columns = np.empty(self.num_columns, dtype=np.int64)
        columns = columns[: _restrict(matrix, state, *pair, renumbered, columns, starts, rows)]
        starts = starts[: columns.size + 1].copy()
        rows, kept = rows[: starts[-1]].copy(), (renumbered >= 0).nonzero()[0]
        taken = (state == TAKEN).nonzero()[0]
        return Part(
            Matrix(matrix.costs[columns], starts, rows, *_transposed(starts, rows, kept.size)),
            names=self.names[columns],
            taken=np.concatenate((self.taken, self.names[taken])),
            base=self.base + float(matrix.costs[taken].sum()),
            parent_rows=kept,
            parent_columns=columns,
        )

    def with_only(self, columns: Bools) -> "Part":
        return self.restricted(np.where(columns, FREE, DELETED).astype(np.int8))

    def taking(self, columns: Ints) -> "Part":
        state = self.undecided()
        state[columns] = TAKEN
        return self.restricted(state)


def whole_part(matrix: Matrix) -> Part:
    columns, rows = np.arange(matrix.costs.size), np.arange(matrix.row_starts.size - 1)
    return Part(matrix, columns, columns[:0], 0.0, rows, columns)


@kernel
def _restrict(
    matrix: Matrix,
    state: Bytes,
    first: int,
    second: int,
    renumbered: Ints,
    columns: Ints,
    starts: Indices,
    rows: Indices,
) -> int:
    """`renumbered` turns from 1 for a wanted row into its new index, or -1. Returns the columns' number."""
    for column in range(state.size):
        if state[column] == TAKEN:
            for row in rows_of(matrix, column):
                renumbered[row] = 0
    count = 0
    for row in range(renumbered.size):
        wanted = renumbered[row] != 0 and row != second
        renumbered[row] = count if wanted else -1
        count += wanted
    count = size = starts[0] = 0
    for column in range(state.size):
        if state[column] == FREE:
            dropped = first
            if first >= 0:
                for row in rows_of(matrix, column):
                    dropped = -1 if row == second else dropped
            for row in rows_of(matrix, column):
                if renumbered[row] >= 0 and row != dropped:
                    rows[size] = renumbered[row]
                    size += 1
            if size > starts[count]:
                columns[count] = column
                count += 1
                starts[count] = size
    return count


def _transposed(starts: Indices, entries: Indices, count: int) -> tuple[Indices, Indices]:
    new_starts, new_entries = np.empty(count + 1, dtype=np.uint32), np.empty_like(entries)
    _transpose(starts, entries, new_starts, new_entries)
    return new_starts, new_entries


@kernel
def _transpose(
    starts: Indices, entries: Indices, new_starts: Indices, new_entries: Indices
) -> None:
    fill(new_starts, 0)
    for entry in entries:
        new_starts[entry] += 1
    for index in range(1, new_starts.size):
        new_starts[index] += new_starts[index - 1]
    for owner in range(starts.size - 2, -1, -1):
        for entry in entries[starts[owner] : starts[owner + 1]]:
            new_starts[entry] -= 1
            new_entries[new_starts[entry]] = owner
