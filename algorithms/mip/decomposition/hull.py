"""A point as a convex combination of a block's points, or else a cut (the chapter's figure 4.19).

The LP minimises the distance from the point to the combination, so its duals are the cut. It is solved on
the face where the 0-1 columns that are whole stay fixed, and these are then lifted into the cut.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ....problems import Cut, MipModel
from ...common.compiled.arrays import Floats, Ints, floats, ints
from ...common.highs_model import new_highs, set_options, solve_lp
from ...interface import Run
from .blocks import Answer, Subproblem
from .sides import TOLERANCE


class Combination(NamedTuple):
    """Of a block's points. Its rays are left out."""

    weights: Floats
    points: list[Floats]


def decompose(
    block: Subproblem, point: Floats, reduced: Floats, run: Run
) -> Combination | Cut | None:
    """The point and its reduced costs are the model's. `None` if neither could be found."""
    values = point[block.columns]
    is_whole = np.abs(values - np.rint(values)) < 1e-9
    is_fixed = is_whole & block.integer & (block.lower == 0) & (block.upper == 1)
    lower, upper = (np.where(is_fixed, np.rint(values), end) for end in (block.lower, block.upper))
    found = _on_face(block, values, lower, upper, run)
    if found is None or isinstance(found, Combination):
        return found
    # First the ones, and of each kind the columns that the LP would soonest change.
    fixed = np.flatnonzero(is_fixed)
    order = fixed[np.lexsort((np.abs(reduced[block.columns[fixed]]), -lower[fixed]))]
    slopes = _lifted(block, *found, lower, upper, order, run)
    if slopes is None:
        return None
    slopes /= np.abs(slopes).max(initial=0.0) or 1.0
    slopes[np.abs(slopes) < 1e-8] = 0.0
    # This alone makes the cut valid, whatever rounding has done to its coefficients.
    side = -block.solve(-slopes, block.lower, block.upper).bound
    if side == -np.inf:
        return Cut(ints(0), floats(0), -1.0)
    used = np.flatnonzero(slopes)
    return (
        Cut(block.columns[used], slopes[used], side) if slopes @ values > side + TOLERANCE else None
    )


def _on_face(
    block: Subproblem, values: Floats, lower: Floats, upper: Floats, run: Run
) -> Combination | tuple[Floats, float] | None:
    """Or the slopes and the side of an inequality that holds on the face, and that `values` violates."""
    slopes, free = floats(values.size), np.flatnonzero(lower < upper)
    answer = block.solve(slopes, lower, upper)
    if answer.point is None:
        return (slopes, -1.0) if answer.bound == np.inf else None
    if free.size == 0:
        return Combination(np.ones(1), [answer.point])
    highs = new_highs(_distance_model(values[free]), run.seed)
    set_options(highs, presolve="off", simplex_strategy=4, dual_feasibility_tolerance=1e-9)
    members: dict[bytes, Answer] = {}
    while answer.point is not None:
        is_point = answer.ray is None
        column = np.append((answer.point if answer.ray is None else answer.ray)[free], is_point)
        if column.tobytes() in members:
            return slopes, float(slopes @ answer.point)
        members[column.tobytes()], rows = answer, np.flatnonzero(column)
        highs.addCol(0.0, 0.0, np.inf, rows.size, rows, column[rows])
        if not solve_lp(highs, run):
            return None
        solution = highs.getSolution()
        if highs.getObjectiveValue() <= TOLERANCE:
            shares = zip(solution.col_value[2 * free.size :], members.values(), strict=True)
            used = [(w, a.point) for w, a in shares if w > 1e-9 and a.ray is None]
            return Combination(
                np.array([w for w, _ in used]), [p for _, p in used if p is not None]
            )
        *slopes[free], level = solution.row_dual
        answer = block.solve(-slopes, lower, upper)
        if answer.bound - level > -0.1 * TOLERANCE:
            return slopes, -answer.bound
    return None


def _distance_model(target: Floats) -> MipModel:
    """A row for each entry, which can be missed either way at a cost of 1, and the convexity row."""
    count, sides = 2 * target.size, np.append(target, 1.0)
    entries = np.tile([1.0, -1.0], target.size), np.arange(count) // 2, np.arange(count + 1)
    matrix, ends = csc_array(entries, shape=(sides.size, count)), np.full(count, np.inf)
    return MipModel("min", np.ones(count), matrix, sides, sides, floats(count), ends, ends < 0)


def _lifted(
    block: Subproblem,
    slopes: Floats,
    side: float,
    lower: Floats,
    upper: Floats,
    order: Ints,
    run: Run,
) -> Floats | None:
    """Free the fixed columns one by one, each with the steepest slope that keeps the inequality valid."""
    for column in order:
        was_one = lower[column] == 1
        lower[column] = upper[column] = not was_one
        answer = block.solve(-slopes, lower, upper, np.abs(slopes).max())
        lower[column], upper[column] = 0, 1
        if answer.bound == -np.inf or run.should_stop():
            return None
        if answer.point is not None:
            most = float(slopes @ answer.point)
            slopes[column], side = (most - side, most) if was_one else (side - most, side)
    return slopes
