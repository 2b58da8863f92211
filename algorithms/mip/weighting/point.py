"""A point within the columns' bounds, with its rows' activities and weights."""

import numpy as np

from ...common.compiled.arrays import Floats, Ints, floats, ints
from ...common.compiled.jit import inline, kernel, routine
from ...common.compiled.struct import Struct
from .matrix import Matrix


class Members(Struct):
    """A set of indices from which one can be drawn."""

    items: Ints
    places: Ints  # of each index among the items, or -1
    count: int = 0


class Point(Struct):
    matrix: Matrix
    values: Floats
    activities: Floats
    weights: Floats
    broken: Members  # the rows that are violated
    costly: Members  # the columns that could cost less
    cost: float = 0.0
    cost_weight: float = 0.0
    step_share: float = 0.0
    """A violated row costs this much of its weight at once, and the rest for each unit of violation."""
    work: int = 0


def new_members(size: int) -> Members:
    return Members(items=ints(size), places=np.full(size, -1, dtype=np.int64))


def new_point(matrix: Matrix) -> Point:
    rows, columns = matrix.row_lower.size, matrix.costs.size
    return Point(
        matrix=matrix,
        values=floats(columns),
        activities=floats(rows),
        weights=np.ones(rows),
        broken=new_members(rows),
        costly=new_members(columns),
    )


@inline
def set_member(members: Members, index: int, is_in: bool) -> None:
    place = members.places[index]
    if is_in and place < 0:
        members.places[index], members.items[members.count] = members.count, index
        members.count += 1
    elif place >= 0 and not is_in:
        members.count -= 1
        last = members.items[members.count]
        members.items[place], members.places[last] = last, place
        members.places[index] = -1


@inline
def violation(matrix: Matrix, row: int, activity: float) -> float:
    excess = max(matrix.row_lower[row] - activity, activity - matrix.row_upper[row])
    return float(excess if excess > matrix.tolerance[row] else 0.0)


@inline
def _note_cost(point: Point, column: int) -> None:
    matrix, value = point.matrix, point.values[column]
    cost = matrix.costs[column]
    has_room = value > matrix.lower[column] if cost > 0 else value < matrix.upper[column]
    set_member(point.costly, column, cost != 0 and has_room)


@routine
def recompute(point: Point) -> None:
    """All that follows from the values, without the rounding errors that moves have gathered."""
    matrix = point.matrix
    for row in range(point.activities.size):
        activity = 0.0
        for entry in range(matrix.row_starts[row], matrix.row_starts[row + 1]):
            activity += matrix.row_values[entry] * point.values[matrix.row_columns[entry]]
        point.activities[row] = activity
        set_member(point.broken, row, violation(matrix, row, activity) > 0)
    point.cost = 0.0
    for column in range(point.values.size):
        point.cost += matrix.costs[column] * point.values[column]
        _note_cost(point, column)
    point.work += matrix.row_values.size + point.values.size


@kernel
def refresh(point: Point) -> None:
    recompute(point)


@routine
def assign(point: Point, column: int, value: float) -> None:
    matrix, change = point.matrix, value - point.values[column]
    point.values[column] = value
    point.cost += matrix.costs[column] * change
    _note_cost(point, column)
    first, end = matrix.column_starts[column], matrix.column_starts[column + 1]
    for entry in range(first, end):
        row = matrix.column_rows[entry]
        point.activities[row] += matrix.column_values[entry] * change
        set_member(point.broken, row, violation(matrix, row, point.activities[row]) > 0)
    point.work += 2 * (end - first) + 10


@routine
def gain(point: Point, column: int, change: float) -> float:
    """By how much the weighted violations and the weighted cost would fall."""
    matrix, steps, slopes = point.matrix, 0.0, 0.0
    first, end = matrix.column_starts[column], matrix.column_starts[column + 1]
    for entry in range(first, end):
        row = matrix.column_rows[entry]
        activity = point.activities[row]
        before = violation(matrix, row, activity)
        after = violation(matrix, row, activity + matrix.column_values[entry] * change)
        if before != after:
            whole = 1.0 if before == 0 or after == 0 else 0.5
            steps += point.weights[row] * (whole if after < before else -whole)
            slopes += point.weights[row] * (before - after)
    point.work += end - first + 10
    rows = point.step_share * steps + (1 - point.step_share) * slopes
    return float(rows - point.cost_weight * matrix.costs[column] * change)


@inline
def within_bounds(point: Point, column: int, change: float) -> float:
    matrix, value = point.matrix, point.values[column]
    return float(min(max(change, matrix.lower[column] - value), matrix.upper[column] - value))


@inline
def tight_change(point: Point, row: int, entry: int) -> float:
    """The least change of this entry's column that mends the row, as far as its bounds allow."""
    matrix, activity = point.matrix, point.activities[row]
    column = matrix.row_columns[entry]
    side = matrix.row_lower[row] if activity < matrix.row_lower[row] else matrix.row_upper[row]
    change = (side - activity) / matrix.row_values[entry]
    if matrix.integer[column]:
        change = np.sign(change) * max(np.ceil(abs(change) - 1e-9), 1.0)
    return within_bounds(point, column, change)


@routine
def lifting_change(point: Point, column: int) -> float:
    """The most by which the column can move to lower its cost without making any row worse."""
    matrix = point.matrix
    direction = -1.0 if matrix.costs[column] > 0 else 1.0
    room = abs(within_bounds(point, column, direction * np.inf))
    least = 1.0 if matrix.integer[column] else 1e-7
    for entry in range(matrix.column_starts[column], matrix.column_starts[column + 1]):
        row, slope = matrix.column_rows[entry], matrix.column_values[entry] * direction
        side = matrix.row_upper[row] if slope > 0 else matrix.row_lower[row]
        room = min(room, (side - point.activities[row]) / slope + 1e-9 * matrix.integer[column])
        point.work += 1
        if room < least:
            return 0.0
    room = min(room, 1e9)
    return float(direction * (np.floor(room) if matrix.integer[column] else room))
