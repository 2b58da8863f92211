"""Procedure 4.3: blocks of rows, each with its own copy of the columns that meet it.

The copies of a column share its cost, so the blocks' bounds add up to a bound on the part.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints
from ..interface import Run
from .matrix import FREE, TAKEN, Part, from_rows, whole_part
from .relaxation import ROUNDING, Relaxed, dual_at

_SORTING_WORK = 10**6

BlockBound = Callable[[Part, Floats], Relaxed]
"""A relaxation of a block with positive costs, given its rows' multipliers."""


def clustered_rows(part: Part, block_size: int) -> Ints:
    """Sort columns and rows in turn by the mean place of their entries, while that saves copies."""
    matrix = part.matrix
    column_of = np.repeat(np.arange(part.num_columns), np.diff(matrix.column_starts))
    order = best = np.arange(part.num_rows)
    fewest = column_of.size + 1
    for _ in range(1 + _SORTING_WORK // column_of.size):
        places = np.argsort(order)[matrix.column_rows]
        copies = np.unique(places // block_size * part.num_columns + column_of).size
        if copies >= fewest:
            break
        best, fewest = order, copies
        means = np.bincount(column_of, places) / np.diff(matrix.column_starts)
        ranks = means.argsort(kind="stable").argsort()
        sums = np.bincount(matrix.column_rows, ranks[column_of])
        order = np.argsort(sums / part.row_lengths(), kind="stable")
    return best


class Decomposition:
    def __init__(self, part: Part, multipliers: Floats, order: Ints, block_size: int) -> None:
        """A copy starts with an equal share of the reduced cost, plus its own rows' multipliers."""
        self._blocks: list[tuple[Part, Floats, slice]] = []
        lists = np.split(part.matrix.row_columns, part.matrix.row_starts[1:-1])
        owners, paid, end = [], [], 0
        for rows in np.split(order, range(block_size, order.size, block_size)):
            columns, entries = np.unique(
                np.concatenate([lists[r] for r in rows]), return_inverse=True
            )
            lengths = [lists[row].size for row in rows]
            block = whole_part(from_rows(np.zeros(columns.size), np.cumsum([0, *lengths]), entries))
            self._blocks.append((block, multipliers[rows], slice(end, end + columns.size)))
            owners.append(columns.astype(np.int64))
            paid.append(np.bincount(entries, np.repeat(multipliers[rows], lengths)))
            end += columns.size
        self._owners = np.concatenate(owners)
        self._copies = np.bincount(self._owners)[self._owners]
        reduced_costs = dual_at(part, multipliers).reduced_costs
        self.costs = np.concatenate(paid) + reduced_costs[self._owners] / self._copies
        self._noise = ROUNDING * np.abs(np.concatenate(paid)).sum()

    def improve(
        self, bound_block: BlockBound, target: float, passes: int, run: Run
    ) -> Relaxed | None:
        """The best of some subgradient steps (4.17) on the shares. Nothing if time runs out first."""
        best, agility = None, 0.5
        for _ in range(passes):
            extras, used, bound = np.maximum(self.costs, 0), self.costs <= 0, -self._noise
            for block, multipliers, copies in self._blocks:
                if run.should_stop():
                    return best
                costs = self.costs[copies]
                bound += _solve_block(
                    block, costs, multipliers, bound_block, extras[copies], used[copies]
                )
            bounds_with = bound + np.bincount(self._owners, extras) * (1 - ROUNDING)
            relaxed = Relaxed(bound, bounds_with, np.unique(self._owners[used]))
            if best is not None:
                agility /= 1 if bound > best.bound else 2
                bounds_with = np.maximum(bounds_with, best.bounds_with)
                relaxed = (relaxed if bound > best.bound else best)._replace(
                    bounds_with=bounds_with
                )
            best = relaxed
            gradient = used - np.bincount(self._owners, used)[self._owners] / self._copies
            if bound >= target or not gradient.any():
                break
            step = agility * (target - bound) / (gradient @ gradient) * gradient
            self.costs += step
            self._noise += ROUNDING * np.abs(step).sum()
        return best


def _solve_block(
    block: Part,
    costs: Floats,
    multipliers: Floats,
    bound_block: BlockBound,
    extras: Floats,
    used: Bools,
) -> float:
    """Returns its bound. Sets what forcing each copy in adds to that, and marks the copies it uses."""
    block = replace(block, matrix=block.matrix._replace(costs=costs))
    rest = block.restricted(np.where(costs > 0, FREE, TAKEN).astype(np.int8))
    base = rest.base * (1 + ROUNDING)
    if rest.num_rows == 0:
        return base
    multipliers = multipliers[rest.parent_rows]
    relaxed, dual = bound_block(rest, multipliers), dual_at(rest, multipliers)
    bound = max(relaxed.bound, dual.bound)
    bounds_with = np.maximum(relaxed.bounds_with, dual.bound + dual.reduced_costs)
    extras[rest.parent_columns] = np.maximum(bounds_with - bound, 0)
    used[rest.parent_columns[relaxed.chosen]] = True
    return base + bound
