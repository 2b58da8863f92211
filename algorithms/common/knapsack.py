"""The 0-1 knapsack problem with real profits and whole weights.

At the LP's price r of a unit of capacity, the *base* takes the items with p > r w. Any solution is
worth the LP bound less its *loss*: |p - r w| for each item flipped from the base, and r for each
unit of capacity left over. So only the *core* of items that are cheaper to flip than the best
known loss can matter. A short search over the core settles most problems. The others go to dynamic
programming if its table fits, and are searched on if it does not.
"""

import numpy as np

from .compiled.arrays import Bytes, Floats, Ints, floats, ints
from .compiled.jit import inline, routine
from .compiled.struct import Struct
from .compiled.vectors import sort_by_key

_TABLE_CELLS = 2**20
_CELLS_PER_SEARCH_STEP = 80


class Knapsack(Struct):
    """Room to solve problems of up to a given number of items, and facts about the last one."""

    patience: int  # the most search steps where the table does not fit
    price: float = 0.0
    bound: float = 0.0  # the LP bound
    loss: float = 0.0  # of the optimum; 0 if patience ran out
    work: int = 0  # elementary steps, added up over all problems
    ratios: Floats
    sizes: Ints
    rows: Ints  # the item of each row of the table
    # The core: items to add from 0, items to remove from `removals`, each by ascending cost.
    core: Ints
    flip_cost: Floats
    removals: int = 0
    best_loss: float = 0.0
    best_flips: Ints
    num_best_flips: int = 0  # -1 while the solution that was handed in is the best
    path: Ints  # (depth, 2): the flip made, and the next one of the other kind
    path_cost: Floats
    table: Floats


def new_knapsack(items: int, patience: int = 20_000, cells: int = _TABLE_CELLS) -> Knapsack:
    return Knapsack(
        patience=patience,
        ratios=floats(items + 1),
        sizes=ints(items + 1),
        rows=ints(items),
        core=ints(2 * items + 2),
        flip_cost=floats(2 * items + 2),
        best_flips=ints(items),
        path=ints(items, 2),
        path_cost=floats(items),
        table=np.empty(cells),
    )


@routine
def solve_knapsack(
    sack: Knapsack, profits: Floats, weights: Ints, chosen: Bytes, capacity: int
) -> float:
    """The greatest total profit, with a solution in `chosen`.

    What `chosen` holds on entry is a first guess: the solution of a similar problem shrinks the core.
    If the table does not fit and patience runs out, the result is the LP bound, which is still an
    upper bound, and `chosen` is the best solution found.
    """
    sack.work += 60 + 6 * profits.size
    price = sack.price = _critical_ratio(sack, profits, weights, capacity, capacity)
    bound, slack, guess, guess_weight = price * capacity, capacity, 0.0, 0
    for item in range(profits.size):
        gain = base_gain(profits[item], weights[item], price, capacity)
        bound += max(gain, 0.0)
        slack -= weights[item] * (gain > 0)
        guess += profits[item] * chosen[item]
        guess_weight += weights[item] * chosen[item]
    sack.bound = bound
    sack.best_loss, sack.num_best_flips = bound - guess if guess_weight <= capacity else np.inf, -1
    if slack >= 0 and price * slack <= sack.best_loss:
        sack.best_loss, sack.num_best_flips = price * slack, 0

    exact = sack.best_loss <= 0 or _optimise_core(sack, profits, weights, capacity, slack)
    if sack.num_best_flips >= 0:
        for item in range(profits.size):
            chosen[item] = base_gain(profits[item], weights[item], price, capacity) > 0
        for index in range(sack.num_best_flips):
            chosen[sack.best_flips[index]] ^= 1
    sack.loss = max(sack.best_loss, 0.0) if exact else 0.0
    return bound - sack.loss


@inline
def base_gain(profit: float, weight: int, price: float, capacity: int) -> float:
    """Positive for the items of the base. Its size is the cost of flipping the item."""
    return profit - price * weight if weight <= capacity else -np.inf


@inline
def splitting_ratio(sack: Knapsack, profits: Floats, weights: Ints, capacity: int) -> float:
    """The price of capacity if items may be split, and so even those count that are too heavy."""
    return _critical_ratio(sack, profits, weights, capacity, 2**62)


@inline
def _critical_ratio(
    sack: Knapsack, profits: Floats, weights: Ints, capacity: int, heaviest: int
) -> float:
    """The profit per weight of the item that the LP splits, by quickselect; 0 if all items fit."""
    ratios, sizes = sack.ratios, sack.sizes
    low = high = total = 0
    for item in range(profits.size):
        useful = (profits[item] > 0) & (weights[item] <= heaviest)
        ratios[high], sizes[high] = profits[item], weights[item]
        high += useful
        total += weights[item] * useful
    if total <= capacity:
        return 0.0
    for index in range(high):
        ratios[index] /= sizes[index]
    while True:
        pivot = float(ratios[(low + high) >> 1])
        above = equal = 0
        for index in range(low, high):
            above += sizes[index] * (ratios[index] > pivot)
            equal += sizes[index] * (ratios[index] == pivot)
        if above <= capacity < above + equal:
            # A hair above, so that rounding cannot put the split item into the base.
            return pivot * (1 + 2.0**-50)
        side = 1.0 if above > capacity else -1.0
        if above <= capacity:
            capacity -= above + equal
        kept = low
        for index in range(low, high):
            ratio = ratios[index]
            ratios[kept], sizes[kept] = ratio, sizes[index]
            kept += side * ratio > side * pivot
        high = kept


@routine
def _optimise_core(
    sack: Knapsack, profits: Floats, weights: Ints, capacity: int, slack: int
) -> bool:
    """Find the flips of least loss. Returns whether that is proved."""
    core, flip_cost = sack.core, sack.flip_cost
    first_removal = sack.removals = profits.size + 1
    additions, removals, room = 0, first_removal, slack
    for item in range(profits.size):
        gain = base_gain(profits[item], weights[item], sack.price, capacity)
        inside = (abs(gain) < sack.best_loss) & (profits[item] > 0)
        core[additions], flip_cost[additions] = item, -gain
        core[removals], flip_cost[removals] = item, gain
        additions += inside & (gain <= 0)
        removals += inside & (gain > 0)
        room += weights[item] * (inside & (gain > 0))
    flip_cost[additions] = flip_cost[removals] = np.inf
    sort_by_key(flip_cost, core, additions)
    sort_by_key(flip_cost[first_removal:], core[first_removal:], removals - first_removal)

    cells = (additions + removals - first_removal + 1.0) * (room + 1.0)
    steps = 20 + int(min(cells, sack.table.size)) // _CELLS_PER_SEARCH_STEP
    return (
        _search(sack, weights, slack, steps)
        or _tabulate(sack, profits, weights, slack)
        or _search(sack, weights, slack, sack.patience)
    )


@routine
def _search(sack: Knapsack, weights: Ints, slack: int, steps: int) -> bool:
    """Depth first: add an item while there is slack, remove one while there is none."""
    core, flip_cost, path, path_cost = sack.core, sack.flip_cost, sack.path, sack.path_cost
    addition, removal, depth, cost, best = 0, sack.removals, 0, 0.0, sack.best_loss
    for step in range(steps):
        flip = addition if slack >= 0 else removal
        if cost + flip_cost[flip] < best:
            path[depth, 0], path[depth, 1] = flip, addition + removal - flip
            path_cost[depth] = cost
            depth += 1
            cost += flip_cost[flip]
            if slack >= 0:
                addition, slack = flip + 1, slack - weights[core[flip]]
            else:
                removal, slack = flip + 1, slack + weights[core[flip]]
            if slack >= 0 and cost + sack.price * slack < best:
                best = sack.best_loss = cost + sack.price * slack
                sack.num_best_flips = depth
                for index in range(depth):
                    sack.best_flips[index] = core[path[index, 0]]
        elif depth == 0:
            sack.work += 4 * step
            return True
        else:
            depth -= 1
            flip, cost = path[depth, 0], path_cost[depth]
            if flip < sack.removals:
                addition, removal, slack = flip + 1, path[depth, 1], slack + weights[core[flip]]
            else:
                addition, removal, slack = path[depth, 1], flip + 1, slack - weights[core[flip]]
    sack.work += 4 * steps
    return False


@routine
def _tabulate(sack: Knapsack, profits: Floats, weights: Ints, slack: int) -> bool:
    """Dynamic programming over what is left of the core. Returns whether the table fits."""
    items, count, room, base_profit = sack.rows, 0, slack, 0.0
    for first in (0, sack.removals):
        flip = first
        while sack.flip_cost[flip] < sack.best_loss:
            item = items[count] = sack.core[flip]
            count, flip = count + 1, flip + 1
            if first > 0:
                room, base_profit = room + weights[item], base_profit + profits[item]
        if first == 0:
            additions = count
    if not fill_table(sack, profits, weights, count, room, 0):
        return False

    table, width = sack.table, room + 1
    loss = sack.price * slack - (table[count * width + room] - base_profit)
    if loss < sack.best_loss:
        sack.best_loss, sack.num_best_flips = loss, 0
        for row in range(count - 1, -1, -1):
            taken = table[(row + 1) * width + room] > table[row * width + room]
            room -= weights[items[row]] * taken
            if taken == (row < additions):
                sack.best_flips[sack.num_best_flips] = items[row]
                sack.num_best_flips += 1
    return True


@routine
def fill_table(
    sack: Knapsack, profits: Floats, weights: Ints, count: int, room: int, spare_rows: int
) -> bool:
    """Row k, column c: the most profit from the first k items of `sack.rows` within capacity c."""
    table, width = sack.table, room + 1
    if (count + 1.0 + spare_rows) * width > table.size:
        return False
    sack.work += count * width // 4
    for column in range(width):
        table[column] = 0.0
    for row in range(count):
        profit, weight = profits[sack.rows[row]], min(weights[sack.rows[row]], width)
        before, after = table[row * width :], table[(row + 1) * width :]
        for column in range(weight):
            after[column] = before[column]
        for column in range(width - weight):
            without, with_it = before[column + weight], before[column] + profit
            after[column + weight] = with_it if with_it > without else without
    return True
