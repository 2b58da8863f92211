"""A set of open facilities, with the cost of every add, drop and swap move kept up to date.

With d1 and d2 a customer's cheapest and second cheapest open links, summed over customers:

    gain[i]     = max(0, d1 - c_i)                                    saved by opening i
    loss[r]     = d2 - d1, for those served by r                      lost by closing r
    extra[r, i] = d2 - max(c_i, d1), for those served by r with c_i < d2    won back by doing both

The first two are Michel and Van Hentenryck's (2004), the third is Resende and Werneck's (2003). A
flip visits only the customers whose d1 or d2 changes, and of those only the cheaper links.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, inline, routine
from ..common.compiled.struct import Struct
from .data import Data


class Opening(Struct):
    data: Data
    with_swaps: bool
    is_open: Bytes  # (facilities,)
    num_open: int = 0
    cost: float = 0.0
    first: Ints  # (customers,) the place in `data.order` of the cheapest open facility
    second: Ints  # (customers,) of the next; with only one open, the number of facilities
    first_cost: Floats  # (customers,)
    second_cost: Floats  # (customers,) with only one open, the dearest link's
    gain: Floats  # (facilities,)
    loss: Floats  # (facilities,)
    extra: Floats  # (facilities, facilities), or empty without swaps
    best: Bytes  # (facilities,) the best solution so far
    best_cost: float = np.inf
    work: int = 0


def new_opening(data: Data, with_swaps: bool) -> Opening:
    """It must be `reset` before the first move."""
    facilities, customers = data.costs.shape
    return Opening(
        data=data,
        with_swaps=with_swaps,
        is_open=np.zeros(facilities, dtype=np.int8),
        first=ints(customers),
        second=ints(customers),
        first_cost=floats(customers),
        second_cost=floats(customers),
        gain=floats(facilities),
        loss=floats(facilities),
        extra=floats(facilities * with_swaps, facilities),
        best=np.zeros(facilities, dtype=np.int8),
    )


@routine
def reset(opening: Opening, is_open: Bytes) -> None:
    """Start afresh from a solution."""
    opening.num_open, opening.cost = 0, 0.0
    for facility in range(is_open.size):
        opening.is_open[facility] = is_open[facility]
        opening.gain[facility] = opening.loss[facility] = 0.0
        if is_open[facility]:
            _count_facility(opening, facility, 1)
    for customer in range(opening.first.size):
        _locate(opening, customer, 0)
        _count_customer(opening, customer, 1.0)


@routine
def flip(opening: Opening, facility: int) -> None:
    """Open or close a facility. The last one must not be closed."""
    costs, order = opening.data.costs[facility], opening.data.order
    is_open = opening.is_open[facility] = 1 - opening.is_open[facility]
    _count_facility(opening, facility, 2 * is_open - 1)
    opening.work += costs.size
    for customer in range(costs.size):
        if costs[customer] > opening.second_cost[customer]:
            continue
        if opening.with_swaps or costs[customer] <= opening.first_cost[customer]:
            _count_customer(opening, customer, -1.0)
            _locate(opening, customer, 0 if is_open else opening.first[customer])
            _count_customer(opening, customer, 1.0)
        else:
            server = order[customer, opening.first[customer]]
            opening.loss[server] -= opening.second_cost[customer]
            _locate(opening, customer, opening.first[customer])
            opening.loss[server] += opening.second_cost[customer]


@inline
def _count_facility(opening: Opening, facility: int, sign: int) -> None:
    opening.num_open += sign
    opening.cost += sign * opening.data.fixed[facility]
    if opening.with_swaps and sign > 0:
        fill(opening.extra[facility], 0.0)


@inline
def _locate(opening: Opening, customer: int, start: int) -> None:
    """Find the two cheapest open facilities, of which none comes before `start`."""
    order, costs = opening.data.order[customer], opening.data.sorted_costs[customer]
    first = start
    while not opening.is_open[order[first]]:
        first += 1
    second = first + 1
    while second < order.size and not opening.is_open[order[second]]:
        second += 1
    opening.first[customer], opening.first_cost[customer] = first, costs[first]
    opening.second[customer] = second
    opening.second_cost[customer] = costs[min(second, order.size - 1)]
    opening.work += 10 + (second - start) // 2


@routine
def _count_customer(opening: Opening, customer: int, sign: float) -> None:
    order, costs = opening.data.order[customer], opening.data.sorted_costs[customer]
    first = opening.first[customer]
    cheapest = opening.first_cost[customer]
    next_cheapest = opening.second_cost[customer]
    server, gain = order[first], opening.gain
    opening.cost += sign * cheapest
    opening.loss[server] += sign * (next_cheapest - cheapest)
    for place in range(first):
        gain[order[place]] += sign * (cheapest - costs[place])
    opening.work += 10 + first
    if opening.with_swaps:
        extra = opening.extra[server]
        for place in range(first):
            extra[order[place]] += sign * (next_cheapest - cheapest)
        for place in range(first + 1, opening.second[customer]):
            extra[order[place]] += sign * (next_cheapest - costs[place])
        opening.work += opening.second[customer]


@inline
def flip_change(opening: Opening, facility: int) -> float:
    if not opening.is_open[facility]:
        return float(opening.data.fixed[facility] - opening.gain[facility])
    change = opening.loss[facility] - opening.data.fixed[facility]
    return float(change if opening.num_open > 1 else np.inf)


@routine
def keep_if_best(opening: Opening) -> bool:
    if opening.cost >= opening.best_cost:
        return False
    # With fractional costs the running total drifts.
    opening.cost = 0.0
    for facility in range(opening.is_open.size):
        opening.cost += opening.is_open[facility] * opening.data.fixed[facility]
    for customer in range(opening.first.size):
        opening.cost += opening.first_cost[customer]
    if opening.cost >= opening.best_cost:
        return False
    opening.best_cost = opening.cost
    copy_into(opening.best, opening.is_open)
    return True


def best_single_facility(data: Data) -> Bytes:
    is_open = np.zeros(data.fixed.size, dtype=np.int8)
    is_open[(data.fixed + data.costs.sum(axis=1)).argmin()] = 1
    return is_open
