"""The local search around a state: its neighbours at distance 1 and 2, and the repair heuristic."""

import numpy as np

from ...problems import MipModel
from ...problems.mip.tolerances import FEASIBILITY_TOLERANCE
from ..common.compiled.arrays import Floats, Ints, floats
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct


class Point(Struct):
    """A 0-1 point, with its rows' activities."""

    costs: Floats
    starts: Ints  # (columns + 1,)
    rows: Ints
    coefficients: Floats
    row_lower: Floats
    row_upper: Floats
    weights: Floats  # (rows,) of their violations
    values: Floats
    activities: Floats
    cost: float = 0.0
    num_broken: int = 0
    work: int = 0


def new_point(model: MipModel) -> Point:
    """At zero. Each row's weight is one over its mean coefficient."""
    matrix, count = model.matrix, model.row_lower.size
    sums = np.bincount(matrix.indices, np.abs(matrix.data), count)
    return Point(
        costs=model.costs.copy(),
        starts=matrix.indptr.astype(np.int64),
        rows=matrix.indices.astype(np.int64),
        coefficients=matrix.data.astype(np.float64),
        row_lower=model.row_lower - FEASIBILITY_TOLERANCE / 2,
        row_upper=model.row_upper + FEASIBILITY_TOLERANCE / 2,
        weights=np.maximum(1, np.bincount(matrix.indices, minlength=count))
        / np.where(sums > 0, sums, 1),
        values=floats(model.costs.size),
        activities=floats(count),
    )


def move_to(point: Point, model: MipModel, values: Floats) -> None:
    activities = point.activities[:] = model.matrix @ values
    point.values[:], point.cost = values, float(model.costs @ values)
    point.num_broken = int(((activities < point.row_lower) | (activities > point.row_upper)).sum())


@inline
def violation(point: Point, row: int, activity: float) -> float:
    return float(max(0.0, point.row_lower[row] - activity, activity - point.row_upper[row]))


@inline
def assess(point: Point, column: int) -> tuple[float, int]:
    """The change in the weighted violation if the column is flipped, and the number of broken rows then."""
    step, change, broken = 1 - 2 * point.values[column], 0.0, point.num_broken
    for entry in range(point.starts[column], point.starts[column + 1]):
        row = point.rows[entry]
        before = violation(point, row, point.activities[row])
        after = violation(point, row, point.activities[row] + step * point.coefficients[entry])
        change += point.weights[row] * (after - before)
        broken += (after > 0) - (before > 0)
    return change, broken


@inline
def cost_change(point: Point, column: int) -> float:
    return float((1 - 2 * point.values[column]) * point.costs[column])


@routine
def flip(point: Point, column: int) -> None:
    step = 1 - 2 * point.values[column]
    point.values[column] += step
    point.cost += step * point.costs[column]
    for entry in range(point.starts[column], point.starts[column + 1]):
        row = point.rows[entry]
        point.num_broken -= violation(point, row, point.activities[row]) > 0
        point.activities[row] += step * point.coefficients[entry]
        point.num_broken += violation(point, row, point.activities[row]) > 0


@kernel
def search_around(point: Point, free: Ints, cutoff: float) -> bool:
    """Look for a solution within the cutoff by flips of the free columns. If true, the point is one.

    While no neighbour is one, it makes the flip that most reduces the violation.
    """
    end = point.work + SLICE // 10
    while point.work < end:
        if point.num_broken == 0 and point.cost <= cutoff:
            return True
        best, least = -1, -1e-9
        for column in free:
            change, broken = assess(point, column)
            if broken == 0 and point.cost + cost_change(point, column) <= cutoff:
                change = -np.inf
            if change < least:
                best, least = column, change
            point.work += 2 + point.starts[column + 1] - point.starts[column]
        if least > -np.inf and _flip_a_pair(point, free, cutoff, end):
            return True
        if best < 0:
            return False
        flip(point, best)
    return point.num_broken == 0 and point.cost <= cutoff


@routine
def _flip_a_pair(point: Point, free: Ints, cutoff: float, end: int) -> bool:
    """Only while the work allows, and if few enough rows are broken for a pair to have a chance."""
    for place in range(free.size if point.num_broken <= 4 else 0):
        if point.work > end:
            break
        flip(point, free[place])
        for other in free[:place]:
            if point.cost + cost_change(point, other) <= cutoff:
                point.work += 2 + point.starts[other + 1] - point.starts[other]
                if assess(point, other)[1] == 0:
                    flip(point, other)
                    return True
        point.work += place
        flip(point, free[place])
    return False


@kernel
def violation_changes(point: Point, columns: Ints, changes: Floats) -> None:
    for place in range(columns.size):
        changes[place] = assess(point, columns[place])[0]
