"""Guignard and Spielberg's three roundings of a knapsack's LP solution (1972)."""

from typing import NamedTuple

import numpy as np

from ..common.compiled.arrays import Bools, Floats


class Rounding(NamedTuple):
    taken: Bools
    ratio: float
    """The profit per weight of its own fractional item. Any such price gives a valid row."""


def knapsack_roundings(profits: Floats, weights: Floats, room: float) -> list[Rounding]:
    """All profits and weights are positive. The first drops the LP's fractional item."""
    order = np.argsort(-profits / weights, kind="stable")
    profits, weights = profits[order], weights[order]
    split = int(np.searchsorted(np.cumsum(weights), room, side="right"))
    base, left = np.arange(order.size) < split, room - weights[:split].sum()

    def rounding(taken: Bools) -> Rounding:
        return Rounding(taken[np.argsort(order)], (profits / weights)[~taken].max(initial=0.0))

    found = [rounding(base)]
    if split == order.size:
        return found
    refilled, rest = base.copy(), left
    for item in split + np.flatnonzero(weights[split:] <= left):
        if weights[item] <= rest:
            refilled[item], rest = True, rest - weights[item]
    later = split + 1 + np.flatnonzero(~refilled[split + 1 :])
    found.append(
        rounding(refilled)._replace(ratio=(profits[later] / weights[later]).max(initial=0.0))
    )

    # Force the item in, and take out the cheapest earlier one that makes room. Failing that, drop the last.
    forced, excess = base.copy(), weights[split] - left
    forced[split] = True
    for last in range(split - 1, -1, -1):
        enough = np.flatnonzero(weights[: last + 1] >= excess)
        forced[enough[profits[enough].argmin()] if enough.size else last] = False
        if enough.size:
            return [*found, rounding(forced)]
        excess -= weights[last]
    return found
