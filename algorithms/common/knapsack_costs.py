"""A solved knapsack's reduced costs: how much profit is lost by forcing an item out, or in."""

import numpy as np

from .compiled.arrays import Bytes, Floats, Ints
from .compiled.jit import routine
from .compiled.vectors import largest_sum
from .knapsack import Knapsack, base_gain, fill_table


@routine
def lp_reduced_costs(
    sack: Knapsack, profits: Floats, weights: Ints, chosen: Bytes, capacity: int, reduced: Floats
) -> None:
    """Lower bounds on the reduced costs, from the LP. `sack` must just have solved this problem."""
    for item in range(profits.size):
        gain = base_gain(profits[item], weights[item], sack.price, capacity)
        leaves_base = (gain > 0) == (chosen[item] == 1)
        reduced[item] = max(0.0, abs(gain) - sack.loss) if leaves_base else 0.0


@routine
def refine_reduced_costs(
    sack: Knapsack,
    profits: Floats,
    weights: Ints,
    chosen: Bytes,
    capacity: int,
    reduced: Floats,
    threshold: float,
) -> None:
    """Raise the LP's reduced costs by forward and backward dynamic programming (Karabakal et al.).

    Those that are truly at most `threshold` become exact, and the others get a lower bound above it.
    If the table does not fit, nothing changes.
    """
    count, room, total, ceiling = 0, capacity, 0, np.inf
    for item in range(profits.size):
        if reduced[item] > threshold:
            # The table leaves this item as it is. What flips it loses at least the ceiling.
            ceiling = min(ceiling, reduced[item])
            room -= weights[item] * chosen[item]
        else:
            sack.rows[count] = item
            count, total = count + 1, total + weights[item]
    room = min(room, total)
    if not fill_table(sack, profits, weights, count, room, 2):
        return

    table, width = sack.table, room + 1
    optimum = sack.bound - sack.loss
    for item in range(profits.size):
        if reduced[item] > threshold:
            optimum -= profits[item] * chosen[item]
    sack.work += count * width // 2
    # Column c of a backward row: the most profit from the later items when c is used already.
    later, spare = table[(count + 1) * width :], table[(count + 2) * width :]
    for column in range(width):
        later[column] = 0.0
    for row in range(count - 1, -1, -1):
        item, earlier = sack.rows[row], table[row * width :]
        profit, weight = profits[item], min(weights[item], width)
        if chosen[item]:
            flipped = largest_sum(earlier, 1.0, later, width)
        else:
            flipped = profit + largest_sum(earlier, 1.0, later[weight:], width - weight)
        reduced[item] = max(reduced[item], min(optimum - flipped, ceiling))
        for column in range(width - weight):
            without, with_it = later[column], later[column + weight] + profit
            spare[column] = with_it if with_it > without else without
        for column in range(width - weight, width):
            spare[column] = later[column]
        later, spare = spare, later
