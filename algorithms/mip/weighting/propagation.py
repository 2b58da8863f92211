"""Bound propagation, and a construction that fixes the whole columns one by one with it."""

import numpy as np

from ...common.compiled.arrays import Floats, Ints, floats, ints
from ...common.compiled.jit import inline, kernel, routine
from ...common.compiled.struct import Struct
from .matrix import Matrix
from .point import Members, new_members, set_member

_LARGEST_BOUND = 1e9
_SLACK = 1e-6
_MOST_WORK_PER_ENTRY = 20
"""One propagation stops after so much, for it can creep."""


class Domains(Struct):
    matrix: Matrix
    lower: Floats
    upper: Floats
    # For each row, the finite parts of its least and greatest activity, and how many terms are infinite.
    least: Floats
    most: Floats
    unbounded_below: Ints
    unbounded_above: Ints
    reach: Floats  # (rows,) the most that one column can change its activity
    waiting: Members
    # Bounds as they were before each change since the last fixing.
    trail_columns: Ints
    trail_lower: Floats
    trail_upper: Floats
    trail_length: int = 0
    conflicts: Floats  # (columns,) how often each could not have the value that it wanted
    thrifty: bool = False  # whether a column rises only if it pays, or a row may need it
    fixed: int = 0  # how many of the order
    work: int = 0


def new_domains(matrix: Matrix) -> Domains:
    rows, columns = matrix.row_lower.size, matrix.costs.size
    return Domains(
        matrix=matrix,
        lower=floats(columns),
        upper=floats(columns),
        least=floats(rows),
        most=floats(rows),
        unbounded_below=ints(rows),
        unbounded_above=ints(rows),
        reach=floats(rows),
        waiting=new_members(rows),
        trail_columns=ints(2 * columns + 1),
        trail_lower=floats(2 * columns + 1),
        trail_upper=floats(2 * columns + 1),
        conflicts=floats(columns),
    )


@kernel
def open_domains(domains: Domains) -> bool:
    """Start from the model's bounds, and propagate them. False if that shows a conflict."""
    matrix = domains.matrix
    for row in range(domains.least.size):
        domains.least[row] = domains.most[row] = domains.reach[row] = 0.0
        domains.unbounded_below[row] = domains.unbounded_above[row] = 0
        set_member(domains.waiting, row, True)
    for column in range(matrix.costs.size):
        lower, upper = matrix.lower[column], matrix.upper[column]
        domains.lower[column], domains.upper[column] = lower, upper
        for entry in range(matrix.column_starts[column], matrix.column_starts[column + 1]):
            row, value = matrix.column_rows[entry], matrix.column_values[entry]
            _count(domains, row, value * lower, value * upper, 1)
            domains.reach[row] = max(domains.reach[row], abs(value) * (upper - lower))
    domains.fixed = domains.trail_length = 0
    domains.work += 3 * matrix.row_values.size
    return _propagate(domains)


@kernel
def construct(domains: Domains, order: Ints, wanted: Floats, work: int) -> bool:
    """Go on fixing columns near their wanted values, until so much work. True when all are fixed.

    If a value leads to a conflict, its neighbour is tried. If that does too, it stays: the local
    search has to mend it.
    """
    while domains.fixed < order.size and domains.work < work:
        column = order[domains.fixed]
        domains.fixed += 1
        lower, upper = domains.lower[column], domains.upper[column]
        if lower < upper:
            value = min(max(wanted[column], lower), upper)
            if domains.thrifty and value > lower > -np.inf and _is_needless(domains, column):
                value = lower
            if not _try(domains, column, value):
                domains.conflicts[column] += 1
                if not _try(domains, column, value + 1 if value < upper else value - 1):
                    _set_bounds(domains, column, value, value)
                    _clear(domains)
    return bool(domains.fixed == order.size)


@routine
def _is_needless(domains: Domains, column: int) -> bool:
    """Whether the column costs, and each row that its rising would help is sure to hold without that."""
    matrix = domains.matrix
    for entry in range(matrix.column_starts[column], matrix.column_starts[column + 1]):
        row = matrix.column_rows[entry]
        if matrix.column_values[entry] > 0:
            least = -np.inf if domains.unbounded_below[row] else domains.least[row]
            if least < matrix.row_lower[row]:
                return False
        elif (np.inf if domains.unbounded_above[row] else domains.most[row]) > matrix.row_upper[
            row
        ]:
            return False
    return bool(matrix.costs[column] > 0)


@routine
def _try(domains: Domains, column: int, value: float) -> bool:
    domains.trail_length = 0
    _narrow(domains, column, value, value)
    if _propagate(domains):
        return True
    while domains.trail_length:
        last = domains.trail_length = domains.trail_length - 1
        before = domains.trail_lower[last], domains.trail_upper[last]
        _set_bounds(domains, domains.trail_columns[last], before[0], before[1])
    _clear(domains)
    return False


@inline
def _clear(domains: Domains) -> None:
    while domains.waiting.count:
        set_member(domains.waiting, domains.waiting.items[domains.waiting.count - 1], False)


@inline
def _count(domains: Domains, row: int, one: float, other: float, times: int) -> None:
    """Add a term with these two ends to the row's sums, or with -1 take it out."""
    low, high = min(one, other), max(one, other)
    if low == -np.inf:
        domains.unbounded_below[row] += times
    else:
        domains.least[row] += times * low
    if high == np.inf:
        domains.unbounded_above[row] += times
    else:
        domains.most[row] += times * high


@routine
def _set_bounds(domains: Domains, column: int, lower: float, upper: float) -> None:
    matrix = domains.matrix
    for entry in range(matrix.column_starts[column], matrix.column_starts[column + 1]):
        row, value = matrix.column_rows[entry], matrix.column_values[entry]
        _count(domains, row, value * domains.lower[column], value * domains.upper[column], -1)
        _count(domains, row, value * lower, value * upper, 1)
        set_member(domains.waiting, row, True)
        domains.work += 5
    domains.lower[column], domains.upper[column] = lower, upper


@routine
def _narrow(domains: Domains, column: int, lower: float, upper: float) -> None:
    """A change that the trail has no room for is left out, which only weakens the propagation."""
    place = domains.trail_length
    if place < domains.trail_columns.size:
        domains.trail_columns[place] = column
        domains.trail_lower[place] = domains.lower[column]
        domains.trail_upper[place] = domains.upper[column]
        domains.trail_length += 1
        _set_bounds(domains, column, lower, upper)


@routine
def _propagate(domains: Domains) -> bool:
    matrix, waiting = domains.matrix, domains.waiting
    end = domains.work + _MOST_WORK_PER_ENTRY * matrix.row_values.size
    is_sound = True
    while waiting.count and is_sound and domains.work <= end:
        row = waiting.items[waiting.count - 1]
        set_member(waiting, row, False)
        is_sound = _tighten(domains, row, 1.0) and _tighten(domains, row, -1.0)
    _clear(domains)
    return is_sound


@routine
def _tighten(domains: Domains, row: int, sign: float) -> bool:
    """By the row's upper side, or with -1 by its lower one."""
    matrix = domains.matrix
    side = matrix.row_upper[row] if sign > 0 else -matrix.row_lower[row]
    least = domains.least[row] if sign > 0 else -domains.most[row]
    unbounded = domains.unbounded_below[row] if sign > 0 else domains.unbounded_above[row]
    if side == np.inf or unbounded > 1:
        return True
    slack = side - least
    if unbounded == 0 and not 0 <= slack < domains.reach[row]:
        if slack < -_SLACK * (1 + abs(side)) or slack >= 0:
            return bool(slack >= 0)
        slack = 0.0
    for entry in range(matrix.row_starts[row], matrix.row_starts[row + 1]):
        column, value = matrix.row_columns[entry], sign * matrix.row_values[entry]
        lower, upper = domains.lower[column], domains.upper[column]
        base = lower if value > 0 else upper
        if lower == upper or (unbounded == 1) != (abs(base) == np.inf):
            continue
        bound = (0.0 if unbounded else base) + slack / value
        if matrix.integer[column]:
            bound = np.floor(bound + _SLACK) if value > 0 else np.ceil(bound - _SLACK)
        # Slight changes of continuous columns would go on for ever.
        enough = 0.5 if matrix.integer[column] else 1e-6 + min(0.05 * (upper - lower), 1e3)
        if abs(bound) < _LARGEST_BOUND and (upper - bound if value > 0 else bound - lower) > enough:
            if value > 0:
                _narrow(domains, column, lower, max(bound, lower))
            else:
                _narrow(domains, column, min(bound, upper), upper)
    domains.work += matrix.row_starts[row + 1] - matrix.row_starts[row]
    return True
