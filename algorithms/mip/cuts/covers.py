"""Knapsack covers, lifted in the order of Gu, Nemhauser and Savelsbergh (1998)."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...common.compiled.arrays import Bools, Floats, Ints, floats
from ..implications import Implications
from ..linear import INTEGRALITY
from ..rows import row_entries, slack_of
from .cut import LEAST_VIOLATION, Cut, cut_on_literals

_LONGEST_ROW = 1000
_LARGEST_LIMIT = 2000


class _Knapsack(NamedTuple):
    columns: Ints
    complemented: Bools
    weights: Floats
    capacity: float


class Covers:
    """Each row is a knapsack in its 0-1 columns, once the others are at their most helpful bounds."""

    def __init__(self, implied: Implications) -> None:
        self._implied, self._is_binary = implied, implied.binaries()
        self._knapsack = cache(self._new_knapsack)

    def separate(self, values: Floats) -> Iterator[Cut | None]:
        rows = self._implied.rows
        is_split = self._is_binary & (np.abs(values - 0.5) < 0.5 - INTEGRALITY)
        for row in np.unique(rows.column_rows[np.repeat(is_split, np.diff(rows.column_starts))]):
            if (sack := self._knapsack(row)) is None:
                yield None
                continue
            point = np.abs(sack.complemented - values[sack.columns])
            for scores in (-point, (1 - point) / sack.weights):
                order = np.lexsort((-sack.weights, scores))
                found = lifted_cover(sack.weights, sack.capacity, point, order)
                yield found and cut_on_literals(sack.columns, sack.complemented, *found)

    def _new_knapsack(self, row: int) -> _Knapsack | None:
        implied = self._implied
        columns, coefficients = row_entries(implied.rows, row)
        is_item = self._is_binary[columns]
        weights = np.abs(coefficients[is_item])
        # With equal weights, a row of 0-1 columns is its own best cover inequality.
        if columns.size > _LONGEST_ROW or (is_item.all() and (weights == 1).all()):
            return None
        # The margin is for the sums of weights: whatever fits must seem to.
        capacity = slack_of(implied.rows, row, implied.lower, implied.upper) + 1e-12 * weights.sum()
        if weights.size < 2 or weights.sum() <= capacity:
            return None
        return _Knapsack(columns[is_item], coefficients[is_item] < 0, weights, capacity)


def lifted_cover(
    weights: Floats, capacity: float, point: Floats, order: Ints
) -> tuple[Floats, int] | None:
    """The coefficients and limit of an inequality that the point violates, from the first items in order.

    The items at 1 are taken as packed, and the fractional ones form a minimal cover of the room that is
    left. The fractional items that fit in it are lifted first, then the packed ones, and then the rest.
    """
    is_packed, is_out = point[order] > 1 - INTEGRALITY, point[order] < INTEGRALITY
    packed, split = order[is_packed], order[~is_packed & ~is_out]
    room = capacity - weights[packed].sum()
    count = np.searchsorted(np.cumsum(weights[split]), room, side="right") + 1
    if room < 0 or count > split.size:
        return None
    coefficients, excess = floats(weights.size), weights[split[:count]].sum() - room
    for item in split[:count][::-1]:
        if weights[item] < excess:
            excess -= weights[item]
        else:
            coefficients[item] = 1
    # lightest[k]: the least weight with which the items so far reach a left-hand side of k.
    lightest = np.append(0.0, np.cumsum(np.sort(weights[coefficients > 0])))

    def most(room: float) -> int:
        return int(lightest.searchsorted(room, side="right")) - 1

    def include(item: int, coefficient: int) -> None:
        nonlocal lightest
        if coefficient > 0:
            coefficients[item] = coefficient
            without = np.concatenate([lightest, np.full(coefficient, np.inf)])
            with_it = np.concatenate([floats(coefficient), lightest]) + weights[item]
            lightest = np.minimum(without, with_it)[: 2 * _LARGEST_LIMIT]

    def lift(items: Ints) -> None:
        for item in items:
            include(item, limit - max(most(room - weights[item]), 0))

    limit, others = most(room), split[coefficients[split] == 0]
    fits = weights[others] <= room
    lift(others[fits])
    for item in packed:
        room += weights[item]
        raised = most(room) - limit
        include(item, raised)
        limit += raised
        if limit > _LARGEST_LIMIT:
            return None
    lift(others[~fits])
    if coefficients @ point < limit + LEAST_VIOLATION:
        return None
    lift(order[is_out])
    return coefficients, limit
