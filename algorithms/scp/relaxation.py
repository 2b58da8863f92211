"""The Lagrangian relaxation of all rows: L(u) = sum(u) + sum(min(0, s)), where s = c - uA."""

from typing import NamedTuple

import numpy as np

from ..common.ascent import (
    CLIMBING,
    CONVERGED,
    Ascent,
    ascend_by_subgradient,
    begin_ascent,
    new_ascent,
)
from ..common.compiled.arrays import Bools, Floats, Ints, floats
from ..common.compiled.jit import fill, kernel
from ..common.compiled.slices import SLICE
from ..interface import Run
from .matrix import Indices, Matrix, Part, columns_of, rows_of

ROUNDING = 1e-12
"""The share of its terms' magnitudes that is taken off a bound."""
_MEMORY = 0.05
_LAST_AIM = 1e-3
# Parts with more than this many columns for each row are priced, at growing intervals.
_WIDE = 10
_FIRST_PERIOD = 15
_LONGEST_PERIOD = 120
_PER_ROW = 5
_PRICING = 4
"""The work of pricing and of choosing a core, for each entry."""


class Dual(NamedTuple):
    """A bound on a part, without its base, and the multipliers and reduced costs that give it."""

    bound: float
    multipliers: Floats
    reduced_costs: Floats


class Relaxed(NamedTuple):
    """What any relaxation of a part gives. Bounds leave out the part's base."""

    bound: float
    bounds_with: Floats
    """For each column, a bound on the covers that have it."""
    chosen: Ints
    """Its solution, which need not be a cover."""


def shortfall(part: Part, chosen: Ints) -> Floats:
    """The subgradient: for each row, one less the number of chosen columns that cover it."""
    matrix, is_chosen = part.matrix, floats(part.num_columns)
    is_chosen[chosen] = 1
    return 1 - np.add.reduceat(is_chosen[matrix.row_columns], matrix.row_starts[:-1])


def least_by_row(part: Part, values: Floats) -> Floats:
    """For each row, the least value among its columns."""
    return np.minimum.reduceat(values[part.matrix.row_columns], part.matrix.row_starts[:-1])


def dual_at(part: Part, multipliers: Floats) -> Dual:
    reduced_costs = np.empty(part.num_columns)
    return Dual(price(part.matrix, multipliers, reduced_costs), multipliers, reduced_costs)


@kernel
def price(matrix: Matrix, multipliers: Floats, reduced_costs: Floats) -> float:
    """Set the reduced costs, and return L. No multiplier may be negative."""
    total = magnitude = 0.0
    for multiplier in multipliers:
        total += multiplier
    rows, entry = matrix.column_rows, np.uint64(0)
    for column in range(matrix.costs.size):
        paid, end = 0.0, matrix.column_starts[column + 1]
        while entry < end:
            paid += multipliers[rows[entry]]
            entry += np.uint64(1)
        reduced_costs[column] = matrix.costs[column] - paid
        magnitude -= min(0.0, reduced_costs[column])
    return total - magnitude - ROUNDING * (total + magnitude)


class Climber:
    """Subgradient optimisation, for a part and all that are made from it."""

    def __init__(self, part: Part, run: Run) -> None:
        self._run = run
        self._ascent = new_ascent("subgradient", part.num_rows)
        self._ascent.nonnegative_from = 0
        self.steps = self.work = 0
        self.usage = floats(0)
        """How much the last steps' solutions used each column: an estimate of the LP's solution."""

    def climb(
        self, part: Part, start: Floats, cutoff: float, reach: float, steps: int, patience: int
    ) -> Dual:
        """Aim at most `reach` higher, halving the aim after `patience` failures. Stop above the cutoff."""
        ascent = self._ascent
        ascent.trial[: part.num_rows], ascent.stall_limit = start, patience
        begin_ascent(ascent, part.num_rows, cutoff - part.base, reach, _LAST_AIM * reach)
        self.usage = floats(part.num_columns)
        if part.num_columns > _WIDE * part.num_rows:
            dual = self._climb_with_pricing(part, dual_at(part, start), steps)
        else:
            self._take_steps(part, self.usage, steps)
            dual = self._best_on(part)
        self.steps += ascent.iterations
        return dual

    def _best_on(self, part: Part) -> Dual:
        return dual_at(part, self._ascent.best[: part.num_rows].copy())

    def _take_steps(self, part: Part, usage: Floats, steps: int) -> int:
        reduced_costs = np.empty(part.num_columns)
        per_slice, before = 1 + 2 * SLICE // part.num_entries, self._ascent.iterations
        while True:
            status = _climb(part.matrix, self._ascent, reduced_costs, usage, min(steps, per_slice))
            steps -= per_slice
            if status != CLIMBING or steps <= 0 or self._run.should_stop():
                size = part.num_entries + 8 * (part.num_rows + part.num_columns)
                self.work += size * (self._ascent.iterations - before)
                return status

    def _climb_with_pricing(self, part: Part, best: Dual, steps: int) -> Dual:
        """Steps are taken on a core of the columns. Only a value over all of them is a bound."""
        ascent, dual, period = self._ascent, best, _FIRST_PERIOD
        recent: list[Bools] = []
        while ascent.iterations < steps and best.bound <= ascent.cutoff:
            recent = [*recent[-2:], core_columns(part, dual.reduced_costs, _PER_ROW)]
            core = part.with_only(np.logical_or.reduce(recent) | (self.usage > 0.01))
            usage = self.usage[core.parent_columns]
            status = self._take_steps(core, usage, min(period, steps - ascent.iterations))
            self.usage[core.parent_columns] = usage
            dual = self._best_on(part)
            self.work += _PRICING * part.num_entries
            best = dual if dual.bound > best.bound else best
            if ascent.best_value - dual.bound < 0.002 * abs(dual.bound):
                period = min(2 * period, _LONGEST_PERIOD)
            ascent.best_value = dual.bound
            if status == CONVERGED or self._run.should_stop():
                break
        return best


@kernel
def _climb(matrix: Matrix, ascent: Ascent, reduced_costs: Floats, usage: Floats, steps: int) -> int:
    gradient = ascent.gradient[: ascent.size]
    for _ in range(steps):
        value = price(matrix, ascent.trial[: ascent.size], reduced_costs)
        share = max(_MEMORY, 1 / (1 + ascent.iterations))
        for column in range(usage.size):
            usage[column] += share * ((reduced_costs[column] <= 0) - usage[column])
        fill(gradient, 1.0)
        for column in range(usage.size):
            if reduced_costs[column] <= 0:
                for row in rows_of(matrix, column):
                    gradient[row] -= 1
        status = ascend_by_subgradient(ascent, value)
        if status != CLIMBING:
            return status
    return CLIMBING


def core_columns(part: Part, reduced_costs: Floats, per_row: int) -> Bools:
    """Each row's columns of least reduced cost, and up to as many again of the negative ones."""
    wanted = per_row * part.num_rows
    if part.num_columns <= part.num_rows:
        return np.ones(part.num_columns, dtype=np.bool_)
    core: Bools = reduced_costs < 0
    if np.count_nonzero(core) > wanted:
        core = reduced_costs < np.partition(reduced_costs, wanted)[wanted]
    _mark_least(
        part.matrix, reduced_costs, core, np.empty(min(per_row, part.num_columns), np.uint32)
    )
    return core


@kernel
def _mark_least(matrix: Matrix, reduced_costs: Floats, core: Bools, least: Indices) -> None:
    for row in range(matrix.row_starts.size - 1):
        count, worst = 0, np.inf
        for column in columns_of(matrix, row):
            if reduced_costs[column] < worst:
                place = min(count, least.size - 1)
                count = place + 1
                while place > 0 and reduced_costs[least[place - 1]] > reduced_costs[column]:
                    least[place] = least[place - 1]
                    place -= 1
                least[place] = column
                if count == least.size:
                    worst = reduced_costs[least[count - 1]]
        for column in least[:count]:
            core[column] = True
