"""The flows of a transportation problem from the open sites, and the shortest paths that balance them.

Each open site has a price, and each customer draws only on sites where link and price together are
cheapest. A last customer, the *idle* one, takes the spare capacity at no cost. So the flows are optimal
once no site has an *excess* of load over capacity. Until then, load moves along shortest paths between
sites, and prices rise so as to keep the rule. That is a dual method: at each step, the cost plus the
priced excesses is a lower bound.
"""

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import smallest
from .data import Data


class Flows(Struct):
    """The open sites fill the first `count` slots, so that loops over them are vectorised."""

    count: int = 0
    sites: Ints  # (slots,)
    slot_of: Ints  # (sites,) -1 if closed
    table: Floats  # (customers + 1, slots) the cost of one grain
    prices: Floats  # (slots,)
    excess: Ints  # (slots,)
    members: Ints  # (sites, customers + 1) the first sizes[site] of a row are its customers
    amounts: Ints
    sizes: Ints
    steps: Floats  # (slots, slots) the least cost of moving a grain from one to the other
    is_stale: Bools  # (slots,) its row of `steps`
    cost: float = 0.0
    work: int = 0
    # Dijkstra's method.
    distances: Floats
    settled: Floats  # the final distance, or infinity
    entry_prices: Floats  # infinite once settled
    parents: Ints
    places: Ints  # in the parent's members, of the customer that moves


def new_flows(data: Data) -> Flows:
    sites, customers = data.costs.shape
    return Flows(
        sites=ints(sites),
        slot_of=ints(sites) - 1,
        table=floats(customers + 1, sites),
        prices=floats(sites),
        excess=ints(sites),
        members=ints(sites, customers + 1),
        amounts=ints(sites, customers + 1),
        sizes=ints(sites),
        steps=floats(sites, sites),
        is_stale=np.ones(sites, dtype=np.bool_),
        distances=floats(sites),
        settled=floats(sites),
        entry_prices=floats(sites),
        parents=ints(sites),
        places=ints(sites),
    )


@inline
def append_flow(flows: Flows, slot: int, customer: int, amount: int) -> None:
    """For a customer that the site does not serve yet."""
    site = flows.sites[slot]
    place = flows.sizes[site]
    flows.members[site, place], flows.amounts[site, place] = customer, amount
    flows.sizes[site] += 1
    flows.excess[slot] += amount


@inline
def remove_flow(flows: Flows, slot: int, place: int) -> None:
    site = flows.sites[slot]
    last = flows.sizes[site] = flows.sizes[site] - 1
    flows.excess[slot] -= flows.amounts[site, place]
    flows.members[site, place] = flows.members[site, last]
    flows.amounts[site, place] = flows.amounts[site, last]
    flows.is_stale[slot] = True


@routine
def balance(flows: Flows, rest: float, limit: float) -> float:
    """The least cost, plus the `rest`. A result above the limit may be only a lower bound.

    NaN means that it has paused, and wants to be called again.
    """
    end = flows.work + 10 * SLICE
    while flows.work < end:
        source, priced, magnitude = 0, 0.0, 0.0
        for slot in range(flows.count):
            priced += flows.prices[slot] * flows.excess[slot]
            magnitude += abs(flows.prices[slot] * flows.excess[slot])
            if flows.excess[slot] > flows.excess[source]:
                source = slot
        if flows.excess[source] == 0:
            lower_prices(flows)
            return rest + total_cost(flows)
        bound = rest + flows.cost + priced - 1e-11 * (magnitude + abs(flows.cost))
        if bound > limit:
            return bound
        _move_load(flows, source, _nearest_shortage(flows, source))
    return np.nan


@inline
def lower_prices(flows: Flows) -> None:
    """Only their differences matter. With the least at 0, spare capacity is worth nothing."""
    least = smallest(flows.prices, flows.count)
    for slot in range(flows.count):
        flows.prices[slot] -= least


@routine
def total_cost(flows: Flows) -> float:
    flows.cost = 0.0
    for slot in range(flows.count):
        site = flows.sites[slot]
        for place in range(flows.sizes[site]):
            flows.cost += flows.amounts[site, place] * flows.table[flows.members[site, place], slot]
    flows.work += 2 * flows.table.shape[0]
    return flows.cost


@inline
def _nearest_shortage(flows: Flows, source: int) -> int:
    """The nearest slot that is short of load. The prices of the nearer ones rise."""
    count, distances = flows.count, flows.distances
    prices, entry_prices, settled = flows.prices, flows.entry_prices, flows.settled
    for slot in range(count):
        distances[slot] = settled[slot] = np.inf
        entry_prices[slot] = prices[slot]
    nearest, reach = source, 0.0
    while flows.excess[nearest] >= 0:
        settled[nearest] = reach
        distances[nearest] = entry_prices[nearest] = np.inf
        if flows.is_stale[nearest]:
            _find_steps(flows, nearest)
        _relax(flows.steps[nearest], reach - prices[nearest], nearest, flows)
        least = smallest(distances, count)
        nearest = 0
        while distances[nearest] > least:
            nearest += 1
        reach = max(reach, least)
        flows.work += 20 + count
    for slot in range(count):
        prices[slot] += max(0.0, reach - settled[slot])
    flows.work += 3 * count
    return nearest


@inline
def _relax(steps: Floats, start: float, parent: int, flows: Flows) -> None:
    distances, parents, entry_prices = flows.distances, flows.parents, flows.entry_prices
    for slot in range(flows.count):
        distance, known = start + steps[slot] + entry_prices[slot], distances[slot]
        parents[slot] = parent if distance < known else parents[slot]
        distances[slot] = distance if distance < known else known


@routine
def _find_steps(flows: Flows, slot: int) -> None:
    site, steps = flows.sites[slot], flows.steps[slot]
    for other in range(flows.count):
        steps[other] = np.inf
    for place in range(flows.sizes[site]):
        _allow_steps(steps, flows.table[flows.members[site, place]], slot, flows.count)
    flows.is_stale[slot] = False
    flows.work += flows.sizes[site] * (4 + flows.count // 3)


@inline
def _allow_steps(steps: Floats, costs: Floats, slot: int, count: int) -> None:
    own = costs[slot]
    for other in range(count):
        step, known = costs[other] - own, steps[other]
        steps[other] = step if step < known else known


@inline
def _move_load(flows: Flows, source: int, target: int) -> None:
    amount, slot = min(flows.excess[source], -flows.excess[target]), target
    while slot != source:
        parent, least = flows.parents[slot], np.inf
        site = flows.sites[parent]
        for place in range(flows.sizes[site]):
            costs = flows.table[flows.members[site, place]]
            if costs[slot] - costs[parent] < least:
                least, flows.places[slot] = costs[slot] - costs[parent], place
        flows.work += 10 + 4 * flows.sizes[site]
        amount, slot = min(amount, flows.amounts[site, flows.places[slot]]), parent
    slot = target
    while slot != source:
        parent, place = flows.parents[slot], flows.places[slot]
        site = flows.sites[parent]
        customer = flows.members[site, place]
        flows.cost += amount * (flows.table[customer, slot] - flows.table[customer, parent])
        _add_flow(flows, slot, customer, amount)
        flows.amounts[site, place] -= amount
        flows.excess[parent] -= amount
        if flows.amounts[site, place] == 0:
            remove_flow(flows, parent, place)
        slot = parent


@inline
def _add_flow(flows: Flows, slot: int, customer: int, amount: int) -> None:
    site = flows.sites[slot]
    for place in range(flows.sizes[site]):
        if flows.members[site, place] == customer:
            flows.amounts[site, place] += amount
            flows.excess[slot] += amount
            return
    append_flow(flows, slot, customer, amount)
    _allow_steps(flows.steps[slot], flows.table[customer], slot, flows.count)
