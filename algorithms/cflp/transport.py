"""What a set of sites costs if demands may be split, found from the flows of a similar set."""

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, inline, kernel, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import largest_sum, smallest
from ..common.knapsack import Knapsack, new_knapsack, splitting_ratio
from .data import Data
from .flows import Flows, append_flow, balance, lower_prices, new_flows, remove_flow, total_cost

_MOST_PRICED = 1e3
"""If the demand at the highest price is worth so many times the cost, too many digits are lost."""


class Transport(Struct):
    data: Data
    flows: Flows
    sack: Knapsack
    levels: Floats  # (customers + 1,) what a grain costs each, the price included; without demand, the link
    is_loose: Bools  # (customers + 1,) whether it is to be placed anew
    gains: Floats  # (customers,)
    rest: float = 0.0  # the fixed costs, and the links of customers without demand
    highest_price: float = 0.0  # at the start
    # The set that `settle` has solved, to which `try_move` comes back.
    base_open: Bools
    base_prices: Floats
    base_members: Ints
    base_amounts: Ints
    base_sizes: Ints


def new_transport(data: Data) -> Transport:
    sites, customers = data.costs.shape
    return Transport(
        data=data,
        flows=new_flows(data),
        sack=new_knapsack(customers, cells=1),
        levels=floats(customers + 1),
        is_loose=np.zeros(customers + 1, dtype=np.bool_),
        gains=floats(customers),
        base_open=np.zeros(sites, dtype=np.bool_),
        base_prices=floats(sites),
        base_members=ints(sites, customers + 1),
        base_amounts=ints(sites, customers + 1),
        base_sizes=ints(sites),
    )


@kernel
def solve_set(transport: Transport, is_open: Bools, prices: Floats, limit: float) -> float:
    """The cost of sites whose capacity suffices, from a guess at their prices.

    As everywhere here, a result above the limit may be only a lower bound, and NaN asks for `go_on`.
    """
    flows = transport.flows
    _fill_slots(transport, is_open)
    for slot in range(flows.count):
        flows.prices[slot] = prices[flows.sites[slot]]
    fill(transport.is_loose, True)
    return _solve(transport, limit)


@kernel
def settle(transport: Transport) -> None:
    """Make the set that was just solved in full the base of the next moves."""
    flows = transport.flows
    fill(transport.base_open, False)
    for slot in range(flows.count):
        site = flows.sites[slot]
        size = transport.base_sizes[site] = flows.sizes[site]
        transport.base_open[site], transport.base_prices[site] = True, flows.prices[slot]
        copy_into(transport.base_members[site], flows.members[site][:size])
        copy_into(transport.base_amounts[site], flows.amounts[site][:size])


@kernel
def try_move(transport: Transport, closing: int, opening: int, limit: float) -> float:
    """The cost of the base with one site closed and another open. Either may be -1."""
    data, flows = transport.data, transport.flows
    restore(transport)
    fill(transport.is_loose, False)
    if closing >= 0:
        for place in range(flows.sizes[closing]):
            transport.is_loose[flows.members[closing, place]] = True
        _close(flows, closing)
        for customer in range(data.demands.size):
            if transport.is_loose[customer]:
                transport.levels[customer] = _least_level(flows, customer)
    if opening >= 0:
        price = price_of_entry(transport, opening) if flows.count else 0.0
        slot = _open(transport, opening)
        flows.prices[slot] = price
        for customer in range(data.demands.size):
            is_drawn = flows.table[customer, slot] + price < transport.levels[customer]
            transport.is_loose[customer] |= is_drawn
    return _solve(transport, limit)


@routine
def restore(transport: Transport) -> None:
    """Go back to the base, and find the customers' levels there."""
    data, flows = transport.data, transport.flows
    _fill_slots(transport, transport.base_open)
    for customer in range(data.demands.size):
        if data.demands[customer] == 0:
            transport.levels[customer] = smallest(flows.table[customer], flows.count)
    for slot in range(flows.count):
        site = flows.sites[slot]
        price = flows.prices[slot] = transport.base_prices[site]
        flows.sizes[site], flows.excess[slot] = 0, -data.capacities[site]
        for place in range(transport.base_sizes[site]):
            customer = transport.base_members[site, place]
            append_flow(flows, slot, customer, transport.base_amounts[site, place])
            transport.levels[customer] = flows.table[customer, slot] + price
    flows.work += 12 * data.demands.size


@routine
def price_of_entry(transport: Transport, site: int) -> float:
    """The price at which a closed site would draw just its capacity. `gains` are those at no price."""
    data, gains = transport.data, transport.gains
    for customer in range(gains.size):
        paid = transport.levels[customer] * max(1, data.demands[customer])
        gains[customer] = paid - data.costs[site, customer]
    transport.flows.work += 4 * gains.size
    return splitting_ratio(transport.sack, gains, data.demands, data.capacities[site])


@routine
def _fill_slots(transport: Transport, is_open: Bools) -> None:
    flows = transport.flows
    for site in range(is_open.size):
        if flows.slot_of[site] >= 0 and not is_open[site]:
            _close(flows, site)
    for site in range(is_open.size):
        if flows.slot_of[site] < 0 and is_open[site]:
            _open(transport, site)


@routine
def _open(transport: Transport, site: int) -> int:
    data, flows = transport.data, transport.flows
    slot = flows.slot_of[site] = flows.count
    flows.count += 1
    flows.sites[slot], flows.sizes[site], flows.excess[slot] = site, 0, -data.capacities[site]
    for customer in range(data.demands.size):
        flows.table[customer, slot] = data.costs[site, customer] / max(1, data.demands[customer])
    flows.work += 3 * data.demands.size
    return slot


@routine
def _close(flows: Flows, site: int) -> None:
    """The last slot takes its place."""
    slot, last = flows.slot_of[site], flows.count - 1
    flows.count, flows.sites[slot] = last, flows.sites[last]
    flows.slot_of[flows.sites[slot]] = slot
    flows.slot_of[site] = -1
    flows.prices[slot], flows.excess[slot] = flows.prices[last], flows.excess[last]
    for customer in range(flows.table.shape[0]):
        flows.table[customer, slot] = flows.table[customer, last]
    flows.work += 2 * flows.table.shape[0]


@inline
def _least_level(flows: Flows, customer: int) -> float:
    """It leaves each slot's level in `distances`."""
    costs, prices, levels = flows.table[customer], flows.prices, flows.distances
    for slot in range(flows.count):
        levels[slot] = costs[slot] + prices[slot]
    flows.work += 5 + flows.count // 2
    return smallest(levels, flows.count)


@routine
def _solve(transport: Transport, limit: float) -> float:
    data, flows = transport.data, transport.flows
    transport.rest = transport.highest_price = 0.0
    for slot in range(flows.count):
        transport.rest += data.fixed[flows.sites[slot]]
        transport.highest_price = max(transport.highest_price, flows.prices[slot])
    for customer in range(data.demands.size):
        if data.demands[customer] == 0:
            transport.rest += smallest(flows.table[customer], flows.count)
    _place_loose_customers(transport)
    return _go_on(transport, limit)


@kernel
def go_on(transport: Transport, limit: float) -> float:
    return _go_on(transport, limit)


@routine
def _go_on(transport: Transport, limit: float) -> float:
    """If huge prices have swallowed the digits of the result, it starts again without any."""
    cost = balance(transport.flows, transport.rest, limit)
    if transport.highest_price * transport.data.total_demand > _MOST_PRICED * abs(cost):
        transport.highest_price = 0.0
        fill(transport.flows.prices, 0.0)
        fill(transport.is_loose, True)
        _place_loose_customers(transport)
        return balance(transport.flows, transport.rest, limit)
    return cost


@routine
def _place_loose_customers(transport: Transport) -> None:
    data, flows, idle = transport.data, transport.flows, transport.data.demands.size
    transport.is_loose[idle], spare = True, -data.total_demand
    free_slot = 0
    lower_prices(flows)
    for slot in range(flows.count):
        site = flows.sites[slot]
        flows.is_stale[slot], spare = True, spare + data.capacities[site]
        for place in range(flows.sizes[site] - 1, -1, -1):
            if transport.is_loose[flows.members[site, place]]:
                remove_flow(flows, slot, place)
    for customer in range(idle):
        if transport.is_loose[customer] and data.demands[customer] > 0:
            least, slot = _least_level(flows, customer), 0
            while flows.distances[slot] > least:
                slot += 1
            append_flow(flows, slot, customer, data.demands[customer])
    # Prices that should be equal drift apart in their last digits.
    noise = 1e-14 * largest_sum(flows.prices, 0.0, flows.prices, flows.count)
    for slot in range(flows.count):
        if flows.prices[slot] <= noise:
            flows.prices[slot], free_slot = 0.0, slot
    for slot in range(flows.count):
        amount = spare if slot == free_slot else min(spare, -flows.excess[slot])
        if flows.prices[slot] == 0 and amount > 0:
            append_flow(flows, slot, idle, amount)
            spare -= amount
    total_cost(flows)
