"""Branching on two rows: either one column covers both, or none does."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints
from .matrix import DELETED, Part
from .relaxation import least_by_row


def thesis_pair(part: Part, bounds_with: Floats, unicost: bool) -> tuple[int, Ints]:
    """A column and up to two of its rows.

    The first row's best column has the highest bound, or with equal costs the row is shortest. The
    column is that best one, or the next with another row. The second row is its longest.
    """
    lengths = part.row_lengths()
    row = int(np.argmin(lengths) if unicost else np.argmax(least_by_row(part, bounds_with)))
    columns, starts = _columns(part, row), part.matrix.column_starts
    alone = starts[columns + 1] - starts[columns] == 1
    column = int(columns[np.lexsort((part.matrix.costs[columns], bounds_with[columns], alone))[0]])
    others = _rows(part, column)
    others = others[others != row]
    return column, np.array([row, *others[np.argsort(lengths[others], kind="stable")[-1:]]])


def fractional_pair(
    part: Part, usage: Floats, multipliers: Floats, state: Bytes
) -> tuple[int, Ints]:
    """A dear column that the relaxation uses about two thirds of, and its two dearest rows."""
    doubt = (usage**2 * (1 - usage) + 1e-9) * part.matrix.costs
    column = int(np.where(state == DELETED, -1, doubt).argmax())
    rows = _rows(part, column)
    return column, rows[np.argsort(-multipliers[rows], kind="stable")[:2]]


def common_columns(part: Part, rows: Ints) -> Ints:
    return np.intersect1d(_columns(part, rows[0]), _columns(part, rows[1]), assume_unique=True)


def _rows(part: Part, column: int) -> Ints:
    starts = part.matrix.column_starts
    return part.matrix.column_rows[starts[column] : starts[column + 1]].astype(np.int64)


def _columns(part: Part, row: int) -> Ints:
    starts = part.matrix.row_starts
    return part.matrix.row_columns[starts[row] : starts[row + 1]].astype(np.int64)
