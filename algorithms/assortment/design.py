"""The planogrammer's problem (9.19) to (9.22): a knapsack of facings over several shelves.

It is solved exactly for one shelf as long as all together, among the SKUs that earn most for their
width. Those facings are then packed, shelf by shelf. So the result is no bound on anything.
"""

import numpy as np

from ...problems.assortment.chain import Chain
from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import kernel


def design(chain: Chain, worth: Floats, to_beat: float = 0.0) -> Ints | None:
    """Facings by shelf and SKU that are worth more than `to_beat`, given the worth by SKU and facings."""
    counts, length = np.arange(worth.shape[1]), chain.shelf_length
    most = chain.most_facings * (chain.widths <= length)
    worth = np.where(counts <= most[:, None], worth, -np.inf)
    densities = (worth[:, 1:] / counts[1:]).max(axis=1) / chain.widths
    skus = np.argsort(-densities, kind="stable")[: np.count_nonzero(densities > 0)]
    skus = skus[: 20 + np.searchsorted(chain.widths[skus].cumsum(), 2 * chain.shelves * length)]
    worth, widths, each = worth[skus], chain.widths[skus], np.arange(skus.size)
    wanted = knapsack(worth, widths, chain.shelves * length)
    if worth[each, wanted].sum() <= to_beat:
        return None
    layout, placed = ints(chain.shelves, chain.widths.size), ints(skus.size)
    # As full as can be, and among equals with the widest facings: narrow ones are easier to place.
    fullness = (widths + 0.5 * (widths / length) ** 2)[:, None] * counts
    for shelf in layout[:-1]:
        left = np.where(counts <= (wanted - placed)[:, None], fullness, -np.inf)
        shelf[skus] = knapsack(left, widths, length)
        placed += shelf[skus]
    if chain.shelves > 1:
        # The last shelf is free to make up for whatever does not fit.
        padded = np.hstack([worth, np.full(worth.shape, -np.inf)])
        further = padded[each[:, None], placed[:, None] + counts] - worth[each, placed, None]
        wanted = knapsack(further, widths, length)
    layout[-1, skus] = wanted
    return layout if worth[each, placed + wanted].sum() > to_beat else None


def knapsack(worth: Floats, widths: Ints, length: int) -> Ints:
    """The best count of each item, given the worth by item and count. A count of 0 is worth 0."""
    counts, table = ints(widths.size), np.empty((widths.size + 1, length + 1))
    _knapsack(np.ascontiguousarray(worth), widths, table, counts)
    return counts


@kernel
def _knapsack(worth: Floats, widths: Ints, table: Floats, counts: Ints) -> None:
    size = table.shape[1]
    for room in range(size):
        table[0, room] = 0.0
    for item in range(widths.size):
        before, after, best = table[item], table[item + 1], 0.0
        for room in range(size):
            after[room] = before[room]
        for count in range(1, worth.shape[1]):
            gain, width = worth[item, count], count * widths[item]
            if gain > best and width < size:
                best, shifted = gain, after[width:]
                for room in range(size - width):
                    shifted[room] = max(shifted[room], before[room] + gain)
    room = size - 1
    for item in range(widths.size - 1, -1, -1):
        for count in range(min(worth.shape[1], room // widths[item] + 1)):
            rest = room - count * widths[item]
            if table[item, rest] + worth[item, count] == table[item + 1, room]:
                counts[item], room = count, rest
                break
