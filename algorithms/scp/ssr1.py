"""State space relaxation SSR1: a set of rows is known only by its size, first row and last row.

As printed, the merge rule (3.37) can exceed the optimum. Here it subtracts the distinct shared end
rows and caps the size at the span, so that a state's size is never less than the true one.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import inline, kernel
from ..interface import Run
from .matrix import Matrix, Part, rows_of
from .relaxation import ROUNDING, Relaxed, dual_at, shortfall

_MOST_WORK = 3 * 10**7
_PATIENCE = 4


def ssr1(part: Part, multipliers: Floats, target: float, steps: int, run: Run) -> Relaxed:
    """The best of some subgradient steps (3.40) towards the target."""
    best = relaxed = ssr1_at(part, multipliers)
    agility, failures = 0.5, 0
    for _ in range(steps - 1):
        gradient = shortfall(part, relaxed.chosen)
        gradient[(multipliers == 0) & (gradient < 0)] = 0
        if best.bound >= target or not gradient.any() or run.should_stop():
            break
        length = agility * (target - relaxed.bound) / (gradient @ gradient)
        multipliers = np.maximum(0, multipliers + length * gradient)
        relaxed = ssr1_at(part, multipliers)
        failures = 0 if relaxed.bound > best.bound else failures + 1
        if failures == _PATIENCE:
            agility, failures = agility / 2, 0
        better = relaxed if relaxed.bound > best.bound else best
        best = better._replace(bounds_with=np.maximum(best.bounds_with, relaxed.bounds_with))
    return best


def ssr1_at(part: Part, multipliers: Floats) -> Relaxed:
    """The recursion starts from the Lagrangian solution, and runs if that covers two thirds of the rows."""
    dual = dual_at(part, multipliers)
    costs, chosen = np.maximum(dual.reduced_costs, 0), np.flatnonzero(dual.reduced_costs <= 0)
    covered, rows = np.flatnonzero(shortfall(part, chosen) < 1), part.num_rows
    if 3 * covered.size < 2 * rows:
        return Relaxed(dual.bound, dual.bound + costs, chosen)
    start = np.array([covered.size, covered[0], covered[-1]])
    shape = rows + 1 - start[0], start[1] + 1, rows - start[2]
    if np.prod(shape) * part.num_columns > _MOST_WORK:
        return Relaxed(dual.bound, dual.bound + costs, chosen)

    table, bounds_with = np.full(shape, np.inf), np.full(part.num_columns, np.inf)
    table[0, 0, 0] = 0.0
    steps = ints(table.size, 2)
    _fill_table(part.matrix, costs, start, table, steps, bounds_with, False)
    _fill_table(part.matrix, costs, start, table, steps, bounds_with, True)
    added, state = [], table.size - 1
    while state > 0:
        column, state = steps[state]
        added.append(column)
    return Relaxed(
        dual.bound + table[-1, -1, -1] * (1 - ROUNDING),
        dual.bound + bounds_with * (1 - ROUNDING),
        np.concatenate([chosen, np.array(added, dtype=np.int64)]),
    )


@kernel
def _fill_table(
    matrix: Matrix,
    costs: Floats,
    start: Ints,
    table: Floats,
    steps: Ints,
    bounds_with: Floats,
    final: bool,
) -> None:
    """The table is indexed by how far size, first and last have moved from the `start` state.

    None of them moves back, so going through the states downwards uses each column once. The
    `final` pass leaves the table alone, and finds the bound (3.44) for each column.
    """
    sizes, firsts, lasts = table.shape
    for column in range(costs.size):
        rows = rows_of(matrix, column)
        for state in range(table.size - 1, -1, -1):
            grown, lower, higher = state // (firsts * lasts), state // lasts % firsts, state % lasts
            cost = table[grown, lower, higher] + costs[column]
            if cost == np.inf:
                continue
            size, first, last = _merged(start[0] + grown, start[1] - lower, start[2] + higher, rows)
            grown, lower, higher = size - start[0], start[1] - first, last - start[2]
            if final:
                if grown == sizes - 1:
                    bounds_with[column] = min(bounds_with[column], cost)
            elif costs[column] > 0 and cost < table[grown, lower, higher]:
                table[grown, lower, higher] = cost
                reached = (grown * firsts + lower) * lasts + higher
                steps[reached, 0], steps[reached, 1] = column, state


@inline
def _merged(size: int, first: int, last: int, rows: Ints) -> tuple[int, int, int]:
    low, high = int(rows[0]), int(rows[rows.size - 1])
    shared = ((low == first) | (low == last)) + ((high != low) & ((high == first) | (high == last)))
    first, last = min(first, low), max(last, high)
    return min(size + rows.size - shared, last - first + 1), first, last
