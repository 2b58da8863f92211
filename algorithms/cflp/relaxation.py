"""The Lagrangian relaxation of the demand rows (Nauss 1978; Görtz and Klose 2012).

With a multiplier for each customer, a site's *gain* is a knapsack: it takes the customers that pay
more than their links cost, in part if demands may be split. Its *net cost* is its fixed cost less that
gain. One more knapsack then closes the sites of the most net cost whose capacity can be spared:

    L = sum of the multipliers + the least net cost of sites that can hold the total demand.
"""

import math

import numpy as np

from ..common.ascent import CLIMBING, Ascent, ascend, begin_ascent, new_ascent
from ..common.compiled.arrays import Bools, Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, inline, kernel, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct
from ..common.knapsack import Knapsack, new_knapsack, solve_knapsack, splitting_ratio
from .data import marginal_ratio
from .subproblem import FREE, OPEN, Subproblem

ROUNDING = 1e-13
"""Of the terms' total size: more than all rounding errors of a bound."""
_CUTS = 30


class Relaxation(Struct):
    sub: Subproblem
    ascent: Ascent  # over the customers that are not settled
    multipliers: Floats  # (customers,)
    scales: Floats  # (customers,) a multiplier is its scale times the ascent's coordinate
    # The core: site by site, the links that cost less than their customer's ceiling.
    ceilings: Floats  # (customers,) no multiplier is above
    starts: Ints  # (sites + 1,) in the order of `live`
    link_customers: Ints
    link_costs: Floats
    link_demands: Ints
    link_profits: Floats
    link_taken: Bytes
    sack: Knapsack
    # The knapsack over the free sites. Taking one closes it.
    site_sack: Knapsack
    free_sites: Ints
    free_costs: Floats
    free_capacities: Ints
    free_closed: Bytes
    lot: int = 1  # their capacities' common divisor, in which these and `spare` are counted
    spare: int = 0
    saved: float = 0.0
    # The result.
    value: float = -np.inf
    error: float = 0.0  # what has been taken off it for rounding
    gains: Floats  # (sites,)
    prices: Floats  # (sites,) of a grain of capacity
    is_chosen: Bools  # (sites,)
    unserved: Floats  # (customers,) the subgradient
    # Sums over an ascent, the later steps weighing more: they estimate the LP's solution.
    total_weight: float = 0.0
    site_weights: Floats
    link_weights: Floats  # (sites, customers) only with single sourcing
    # An assignment that the relaxation has hit on.
    found: Ints
    has_found: bool = False
    evaluations: int = 0
    work: int = 0


def new_relaxation(sub: Subproblem) -> Relaxation:
    """At first each customer pays for its cheapest link, with that site's cost for a grain.

    What all needed sites cost for a grain is left out. The knapsack over the sites accounts for it,
    and multipliers that are higher than they need be make the other knapsacks long.
    """
    data = sub.data
    sites, customers = data.costs.shape
    prices = data.fixed / np.maximum(data.capacities, 1)
    prices = np.maximum(prices - marginal_ratio(data, data.fixed), 0)
    return Relaxation(
        sub=sub,
        ascent=new_ascent("bundle", customers, _CUTS),
        multipliers=(data.costs + prices[:, None] * data.demands).min(axis=0),
        scales=np.sqrt(np.clip(data.demands / max(1.0, data.demands.mean()), 0.1, 10)),
        ceilings=floats(customers),
        starts=ints(sites + 1),
        link_customers=ints(sites * customers + 1),
        link_costs=floats(sites * customers + 1),
        link_demands=ints(sites * customers + 1),
        link_profits=floats(sites * customers),
        link_taken=np.zeros(sites * customers, dtype=np.int8),
        sack=new_knapsack(customers, cells=2**19 if data.is_single else 1),
        site_sack=new_knapsack(sites, patience=5000, cells=2**15),
        free_sites=ints(sites),
        free_costs=floats(sites),
        free_capacities=ints(sites),
        free_closed=np.zeros(sites, dtype=np.int8),
        gains=floats(sites),
        prices=floats(sites),
        is_chosen=np.zeros(sites, dtype=np.bool_),
        unserved=floats(customers),
        site_weights=floats(sites),
        link_weights=floats(sites if data.is_single else 0, customers),
        found=ints(customers),
    )


@inline
def work_of(relaxation: Relaxation) -> int:
    sacks = relaxation.sack.work + relaxation.site_sack.work
    return relaxation.work + sacks + relaxation.ascent.bundle.qp.work + relaxation.sub.work


@kernel
def begin_climb(relaxation: Relaxation, cutoff: float, reach: float) -> None:
    """From `multipliers`, on a subproblem that has been propagated."""
    sub, ascent = relaxation.sub, relaxation.ascent
    for place in range(sub.num_customers):
        customer = sub.customers[place]
        ascent.trial[place] = relaxation.multipliers[customer] / relaxation.scales[customer]
    begin_ascent(ascent, sub.num_customers, cutoff, reach, 0.0)
    relaxation.total_weight = 0.0
    fill(relaxation.site_weights, 0.0)
    fill(relaxation.is_chosen, False)
    fill(relaxation.free_closed, 0)
    for site in range(relaxation.link_weights.shape[0]):
        fill(relaxation.link_weights[site], 0.0)
    lot = 0
    for site in sub.live[: sub.num_live]:
        lot = math.gcd(lot, sub.useful[site] * (sub.states[site] == FREE))
    relaxation.lot = max(lot, 1)
    _find_core(relaxation)


@kernel
def climb(relaxation: Relaxation, steps: int, content: float) -> bool:
    """One slice of the ascent. True once it is over, and the result is that of the best multipliers.

    It is content if the bundle's model promises less than this share of the gap to the cutoff.
    """
    ascent, end = relaxation.ascent, work_of(relaxation) + SLICE
    while work_of(relaxation) < end:
        _evaluate(relaxation, ascent.trial, 1.0 + ascent.iterations)
        gap = min(ascent.reach, ascent.cutoff - max(ascent.best_value, relaxation.value))
        ascent.tolerance = max(content * gap, 10 * relaxation.error)
        if ascend(ascent, relaxation.value) != CLIMBING or ascent.iterations >= steps:
            if relaxation.value < ascent.best_value:
                _evaluate(relaxation, ascent.best, 0.0)
            return True
    return False


@routine
def _find_core(relaxation: Relaxation) -> None:
    sub, data, count = relaxation.sub, relaxation.sub.data, 0
    fill(relaxation.ceilings, -np.inf)
    for customer in sub.customers[: sub.num_customers]:
        multiplier = relaxation.multipliers[customer]
        relaxation.ceilings[customer] = multiplier + 0.12 * abs(multiplier) + 0.02 * data.scale
    for place in range(sub.num_live):
        site = sub.live[place]
        costs, links = data.costs[site], sub.links[site]
        for customer in range(costs.size):
            if costs[customer] < relaxation.ceilings[customer] and links[customer]:
                relaxation.link_customers[count] = customer
                relaxation.link_costs[count] = costs[customer]
                relaxation.link_demands[count] = data.demands[customer]
                relaxation.link_taken[count] = 0
                count += 1
        relaxation.starts[place + 1] = count
    relaxation.work += sub.num_live * data.demands.size + 4 * count


@routine
def _evaluate(relaxation: Relaxation, point: Floats, weight: float) -> None:
    sub, data, multipliers = relaxation.sub, relaxation.sub.data, relaxation.multipliers
    value = magnitude = sub.cost
    is_beyond_core = False
    for place in range(sub.num_customers):
        customer = sub.customers[place]
        multiplier = multipliers[customer] = point[place] * relaxation.scales[customer]
        value, magnitude = value + multiplier, magnitude + abs(multiplier)
        is_beyond_core |= multiplier > relaxation.ceilings[customer]
    if is_beyond_core:
        _find_core(relaxation)
    for entry in range(relaxation.starts[sub.num_live]):
        paid = multipliers[relaxation.link_customers[entry]]
        relaxation.link_profits[entry] = paid - relaxation.link_costs[entry]

    free, relaxation.spare = 0, -data.total_demand
    for place in range(sub.num_live):
        site = sub.live[place]
        gain = relaxation.gains[site] = _solve_site(relaxation, place)
        value, magnitude = value + data.fixed[site] - gain, magnitude + data.fixed[site] + gain
        relaxation.spare += sub.useful[site]
        relaxation.is_chosen[site] = sub.states[site] == OPEN
        if sub.states[site] == FREE:
            relaxation.free_sites[free], relaxation.free_capacities[free] = (
                site,
                sub.useful[site] // relaxation.lot,
            )
            relaxation.free_costs[free] = data.fixed[site] - gain
            free += 1
    relaxation.spare //= relaxation.lot
    relaxation.saved = solve_knapsack(
        relaxation.site_sack,
        relaxation.free_costs[:free],
        relaxation.free_capacities[:free],
        relaxation.free_closed[:free],
        relaxation.spare,
    )
    for place in range(free):
        relaxation.is_chosen[relaxation.free_sites[place]] = relaxation.free_closed[place] == 0
    relaxation.error = ROUNDING * magnitude
    relaxation.value = value - relaxation.saved - relaxation.error
    _find_gradient(relaxation, weight)
    relaxation.evaluations += 1
    relaxation.work += 100 + 8 * relaxation.starts[sub.num_live] + 8 * sub.num_customers


@inline
def _solve_site(relaxation: Relaxation, place: int) -> float:
    """Its gain. With split demands that is the LP's dual value, which no rounding makes too small."""
    site, sack = relaxation.sub.live[place], relaxation.sack
    first, end = relaxation.starts[place], relaxation.starts[place + 1]
    profits, demands = relaxation.link_profits[first:end], relaxation.link_demands[first:end]
    room = relaxation.sub.rooms[site]
    if relaxation.sub.data.is_single:
        gain = solve_knapsack(sack, profits, demands, relaxation.link_taken[first:end], room)
        relaxation.prices[site] = sack.price
        return gain
    price = relaxation.prices[site] = splitting_ratio(sack, profits, demands, room)
    gain = price * room
    for entry in range(profits.size):
        gain += max(0.0, profits[entry] - price * demands[entry])
    return float(gain)


@inline
def _find_gradient(relaxation: Relaxation, weight: float) -> None:
    sub, unserved = relaxation.sub, relaxation.unserved
    fill(unserved, 1.0)
    relaxation.total_weight += weight
    for place in range(sub.num_live):
        site = sub.live[place]
        if relaxation.is_chosen[site]:
            relaxation.site_weights[site] += weight
            if sub.data.is_single:
                _serve_whole(relaxation, place, weight)
            else:
                _serve_in_part(relaxation, place)
    is_solution = sub.data.is_single
    for place in range(sub.num_customers):
        customer = sub.customers[place]
        relaxation.ascent.gradient[place] = unserved[customer] * relaxation.scales[customer]
        is_solution &= unserved[customer] == 0
    if is_solution:
        _note_solution(relaxation)


@inline
def _serve_whole(relaxation: Relaxation, place: int, weight: float) -> None:
    weights = relaxation.link_weights[relaxation.sub.live[place]]
    for entry in range(relaxation.starts[place], relaxation.starts[place + 1]):
        customer, taken = relaxation.link_customers[entry], relaxation.link_taken[entry]
        relaxation.unserved[customer] -= taken
        weights[customer] += weight * taken


@inline
def _serve_in_part(relaxation: Relaxation, place: int) -> None:
    """The customers that pay just the price share what the others leave."""
    site, first, end = (
        relaxation.sub.live[place],
        relaxation.starts[place],
        relaxation.starts[place + 1],
    )
    price, room, tied = relaxation.prices[site], relaxation.sub.rooms[site], 0
    for entry in range(first, end):
        profit, demand = relaxation.link_profits[entry], relaxation.link_demands[entry]
        is_whole = profit > price * demand
        relaxation.unserved[relaxation.link_customers[entry]] -= is_whole
        relaxation.link_taken[entry] = (profit > (1 - 1e-12) * price * demand) & ~is_whole
        room -= demand * is_whole
        tied += demand * relaxation.link_taken[entry]
    if tied > 0:
        share = min(1.0, max(0, room) / tied)
        for entry in range(first, end):
            if relaxation.link_taken[entry]:
                relaxation.unserved[relaxation.link_customers[entry]] -= share


@routine
def _note_solution(relaxation: Relaxation) -> None:
    sub, relaxation.has_found = relaxation.sub, True
    for customer in range(sub.site_of.size):
        relaxation.found[customer] = sub.site_of[customer]
    for place in range(sub.num_live):
        for entry in range(relaxation.starts[place], relaxation.starts[place + 1]):
            if relaxation.link_taken[entry] and relaxation.is_chosen[sub.live[place]]:
                relaxation.found[relaxation.link_customers[entry]] = sub.live[place]
