"""State space relaxation SSR2: a set of rows is known only by the sum of whole row weights.

That leaves a covering knapsack. f(t) is the least cost of columns that weigh at least t together.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import kernel
from ..interface import Run
from .matrix import Matrix, Part, columns_of, rows_of
from .relaxation import ROUNDING, Relaxed, least_by_row, shortfall

WeightRule = Literal["a", "b"]

_WEIGHT_PER_ROW = 30
_MOST_CELLS = 2 * 10**7
_MOST_PAIRS = 10**5


def ssr2(
    part: Part, multipliers: Floats, target: float, steps: int, rule: WeightRule, run: Run
) -> Relaxed:
    """The best of some weight updates, from weights in proportion to the multipliers (3.52)."""
    cap = max(1, min(_WEIGHT_PER_ROW * part.num_rows, _MOST_CELLS // part.num_columns))
    weights = (multipliers * (0.75 * cap / max(multipliers.sum(), 1e-300))).astype(np.int64)
    best = Relaxed(0.0, part.matrix.costs * (1 - ROUNDING), ints(0))
    for _ in range(steps):
        chosen, lengths = _greedy_fill(part, weights), 1
        # Procedure 3.16: the knapsack cannot cost more than a greedy filling.
        if not best.chosen.size or part.matrix.costs[chosen].sum() > best.bound:
            relaxed, table = ssr2_at(part, weights)
            chosen, better = relaxed.chosen, relaxed if relaxed.bound >= best.bound else best
            best = better._replace(bounds_with=np.maximum(best.bounds_with, relaxed.bounds_with))
            if rule == "b":
                lifts = least_by_row(part, relaxed.bounds_with) - table[-1]
                lengths = np.maximum(1, np.searchsorted(table, lifts))
        gradient = shortfall(part, chosen).astype(np.int64)
        if best.bound >= target or (gradient <= 0).all() or run.should_stop():
            break
        weights = np.maximum(0, weights + lengths * gradient)
        if weights.sum() > cap:
            weights = (weights * (0.75 * cap / weights.sum())).astype(np.int64)
    return best


def ssr2_at(part: Part, weights: Ints) -> tuple[Relaxed, Floats]:
    """The bound with its lifts for one row (3.50) and for a pair (3.51), and f. No cost may be negative."""
    matrix, total = part.matrix, int(weights.sum())
    sizes = _column_weights(part, weights)
    table, used = np.full(total + 1, np.inf), np.empty((sizes.size, total + 1), dtype=np.bool_)
    table[0] = 0.0
    chosen = ints(sizes.size)
    chosen = chosen[: _fill_table(matrix.costs, sizes, table, table.copy(), used, chosen)]
    bounds_with = np.maximum(matrix.costs + table[total - sizes], table[total])
    by_row = least_by_row(part, bounds_with)
    bound = by_row.max()
    if part.num_rows > 1:
        first, second = np.lexsort((by_row, shortfall(part, chosen) > 0))[-2:]
        if np.prod(part.row_lengths()[[first, second]], dtype=np.int64) <= _MOST_PAIRS:
            pair = _pair_bound(matrix, first, second, weights, sizes, table, ints(part.num_rows))
            bound = max(bound, pair)
    return Relaxed(bound * (1 - ROUNDING), bounds_with * (1 - ROUNDING), chosen), table


def _column_weights(part: Part, weights: Ints) -> Ints:
    return np.add.reduceat(weights[part.matrix.column_rows], part.matrix.column_starts[:-1])


def _greedy_fill(part: Part, weights: Ints) -> Ints:
    sizes = _column_weights(part, weights)
    order = np.argsort(part.matrix.costs / np.maximum(sizes, 1e-9), kind="stable")
    return order[: 1 + np.searchsorted(np.cumsum(sizes[order]), weights.sum())]


@kernel
def _fill_table(
    costs: Floats, sizes: Ints, table: Floats, before: Floats, used: NDArray[np.bool_], chosen: Ints
) -> int:
    """Returns the number of columns in the solution, which it puts in `chosen`."""
    for column in range(costs.size):
        size, cost, uses = sizes[column], costs[column], used[column]
        for need in range(table.size):
            before[need] = table[need]
        for need in range(size):
            uses[need] = cost < table[need]
            table[need] = min(cost, table[need])
        upper, upper_uses = table[size:], uses[size:]
        for need in range(upper.size):
            upper_uses[need] = cost + before[need] < upper[need]
            upper[need] = min(cost + before[need], upper[need])
    count, need = 0, table.size - 1
    for column in range(costs.size - 1, -1, -1):
        if need > 0 and used[column, need]:
            chosen[count] = column
            count += 1
            need -= sizes[column]
    return count


@kernel
def _pair_bound(
    matrix: Matrix, first: int, second: int, weights: Ints, sizes: Ints, table: Floats, shared: Ints
) -> float:
    """Every cover has a column of each of the two rows, which may be the same one."""
    least = np.inf
    for one in columns_of(matrix, first):
        for row in rows_of(matrix, one):
            shared[row] = weights[row]
        for other in columns_of(matrix, second):
            need = table.size - 1 - sizes[one] - sizes[other]
            for row in rows_of(matrix, other):
                need += shared[row]
            cost = matrix.costs[one] + (matrix.costs[other] if other != one else 0.0)
            least = min(least, cost + table[need])
        for row in rows_of(matrix, one):
            shared[row] = 0
    return least
