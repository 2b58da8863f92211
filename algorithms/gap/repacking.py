"""An agent's knapsack, solved again after its profits have changed a little.

At any price r of capacity, a packing is worth r capacity + sum max(0, p - r w), less |p - r w| for
each item on the wrong side of that price. So the last price and the last packing settle most items
without any sorting. The others go to a dynamic programme that has no branch to mispredict.
"""

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Bytes, Floats, Ints, aligned_zeros, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from ..common.knapsack import base_gain
from .lanes import LANES, take_where_better

_MOST_BLOCKS = 100
"""Of `LANES` capacities. A wider table is slower than the search of `solve_knapsack`."""


class Repacking(Struct):
    core: Ints  # the items in doubt
    values: Floats  # `LANES` times minus infinity, then the most profit within each capacity
    taken: NDArray[np.uint16]  # (core, blocks) a bit for each capacity, flat
    work: int = 0


def new_repacking(items: int) -> Repacking:
    values = aligned_zeros(np.float64, (_MOST_BLOCKS + 2) * LANES)
    values[:LANES] = -np.inf
    taken = np.zeros(items * _MOST_BLOCKS, dtype=np.uint16)
    return Repacking(core=ints(items + 1), values=values, taken=taken)


@routine
def repack(
    repacking: Repacking, profits: Floats, weights: Ints, chosen: Bytes, capacity: int, price: float
) -> float:
    """The greatest total profit, or -1 if the table is too wide. `chosen` is a guess, then the packing."""
    bound, guess, guess_weight = price * capacity, 0.0, 0
    for item in range(profits.size):
        bound += max(0.0, base_gain(profits[item], weights[item], price, capacity))
        guess += max(0.0, profits[item]) * chosen[item]
        guess_weight += weights[item] * chosen[item]
    # The margin is far above any rounding error, so every optimum keeps the settled items.
    loss = bound * (1 + 1e-8) - guess * (guess_weight <= capacity)

    core, count, room, total, settled = repacking.core, 0, capacity, 0, 0.0
    for item in range(profits.size):
        gain = base_gain(profits[item], weights[item], price, capacity)
        is_in, in_doubt = gain > loss, (abs(gain) <= loss) & (profits[item] > 0)
        core[count] = item
        count += in_doubt
        total += weights[item] * in_doubt
        room -= weights[item] * is_in
        settled += profits[item] * is_in
    repacking.work += 40 + 4 * profits.size
    room = min(room, total)
    if not 0 <= room < _MOST_BLOCKS * LANES:
        return -1.0
    for item in range(profits.size):
        chosen[item] = base_gain(profits[item], weights[item], price, capacity) > loss
    return settled + _pack_core(repacking, profits, weights, chosen, count, room, total)


@inline
def _pack_core(
    repacking: Repacking,
    profits: Floats,
    weights: Ints,
    chosen: Bytes,
    count: int,
    room: int,
    to_come: int,
) -> float:
    core, values, taken, blocks = (
        repacking.core,
        repacking.values,
        repacking.taken,
        room // LANES + 1,
    )
    for column in range(LANES, (blocks + 1) * LANES):
        values[column] = 0.0
    for row in range(count):
        profit, weight = profits[core[row]], weights[core[row]]
        to_come -= weight
        # The later items cannot bring the capacity that is left below `room - to_come`.
        for block in range(blocks - 1, max(weight, room - to_come) // LANES - 1, -1):
            bits = take_where_better(values, (block + 1) * LANES, weight, profit)
            taken[row * blocks + block] = bits
    repacking.work += count * (blocks + 8)
    best = float(values[LANES + room])
    for row in range(count - 1, -1, -1):
        weight, bits = weights[core[row]], int(taken[row * blocks + room // LANES])
        chosen[core[row]] = takes = (bits >> room % LANES) & (weight <= room)
        room -= weight * takes
    return best
