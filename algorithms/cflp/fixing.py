"""Fixing by reduced costs: what it adds to the relaxation to force a site or a link the other way."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, inline, kernel, routine
from ..common.compiled.struct import Struct
from ..common.knapsack import solve_knapsack
from ..common.knapsack_costs import lp_reduced_costs, refine_reduced_costs
from .relaxation import Relaxation
from .subproblem import CLOSED, OPEN


class Fixing(Struct):
    relaxation: Relaxation
    if_open: Floats  # (sites,) what the bound gains at least
    if_closed: Floats
    if_used: Floats  # (sites, customers) the same for a link, beyond opening its site
    if_left: Floats  # (customers,) if it leaves all sites that are fixed open and take it
    disturbance: float = 0.0  # how far the fixings are from the estimated LP solution
    # One knapsack.
    items: Ints
    profits: Floats
    weights: Ints
    taken: Bytes
    reduced: Floats


def new_fixing(relaxation: Relaxation) -> Fixing:
    sites, customers = relaxation.sub.links.shape
    size = max(sites, customers)
    return Fixing(
        relaxation=relaxation,
        if_open=floats(sites),
        if_closed=floats(sites),
        if_used=floats(*relaxation.link_weights.shape),
        if_left=floats(customers),
        items=ints(size),
        profits=floats(size),
        weights=ints(size),
        taken=np.zeros(size, dtype=np.int8),
        reduced=floats(size),
    )


@kernel
def fix(fixing: Fixing, cutoff: float) -> None:
    """Rule out what no solution within the cutoff has. The relaxation must just have been evaluated."""
    relaxation, sub = fixing.relaxation, fixing.relaxation.sub
    gap, fixing.disturbance = cutoff - relaxation.value + relaxation.error, 0.0
    _price_sites(fixing, gap)
    if sub.data.is_single:
        _price_links(fixing, gap)
        _fix_links(fixing, gap)
    for site in relaxation.free_sites[: sub.num_free]:
        share = relaxation.site_weights[site] / relaxation.total_weight
        if fixing.if_open[site] > gap:
            sub.states[site], fixing.disturbance = CLOSED, fixing.disturbance + share
        elif fixing.if_closed[site] > gap:
            sub.states[site], fixing.disturbance = OPEN, fixing.disturbance + 1 - share


@inline
def _price_sites(fixing: Fixing, gap: float) -> None:
    """Where the LP of the knapsack over the sites does not decide, that knapsack is solved again."""
    relaxation, count = fixing.relaxation, fixing.relaxation.sub.num_free
    sack, spare = relaxation.site_sack, relaxation.spare
    costs, capacities = relaxation.free_costs[:count], relaxation.free_capacities[:count]
    closed, profits, taken = relaxation.free_closed, fixing.profits[:count], fixing.taken[:count]
    fill(fixing.if_open, 0.0)
    fill(fixing.if_closed, 0.0)
    lp_reduced_costs(sack, costs, capacities, closed[:count], spare, fixing.reduced)
    copy_into(profits, costs)
    for item in range(count):
        loss, room = fixing.reduced[item], spare - capacities[item] * (1 - closed[item])
        if room < 0:
            loss = np.inf
        elif loss <= gap:
            copy_into(taken, closed[:count])
            profits[item], taken[item] = 0.0, 0
            saved = solve_knapsack(sack, profits, capacities, taken, room)
            profits[item] = costs[item]
            loss = max(loss, relaxation.saved - saved - costs[item] * (1 - closed[item]))
        (fixing.if_open if closed[item] else fixing.if_closed)[relaxation.free_sites[item]] = loss


@routine
def _price_links(fixing: Fixing, gap: float) -> None:
    """A link that a fixed site uses has a negative entry: `if_left` counts its loss, which it avoids."""
    relaxation, sub, data = fixing.relaxation, fixing.relaxation.sub, fixing.relaxation.sub.data
    sack = relaxation.sack
    fill(fixing.if_left, 0.0)
    for site in sub.live[: sub.num_live]:
        count, room, left = 0, sub.rooms[site], gap - fixing.if_open[site]
        fill(fixing.if_used[site], 0.0)
        if left < 0:
            continue
        for customer in sub.customers[: sub.num_customers]:
            if sub.links[site, customer]:
                profit = relaxation.multipliers[customer] - data.costs[site, customer]
                fixing.items[count], fixing.profits[count] = customer, profit
                fixing.weights[count], fixing.taken[count] = data.demands[customer], 0
                count += 1
        profits, weights = fixing.profits[:count], fixing.weights[:count]
        taken, reduced = fixing.taken[:count], fixing.reduced[:count]
        # Not 0 only if one of the two knapsacks was too hard to solve.
        surplus = relaxation.gains[site] - solve_knapsack(sack, profits, weights, taken, room)
        is_exact = sack.loss > 0 or sack.best_loss <= 0
        lp_reduced_costs(sack, profits, weights, taken, room, reduced)
        if is_exact:
            refine_reduced_costs(sack, profits, weights, taken, room, reduced, left)
        for item in range(count):
            customer, loss = fixing.items[item], max(0.0, reduced[item] + surplus)
            if not taken[item]:
                fixing.if_used[site, customer] = loss
            elif sub.states[site] == OPEN:
                fixing.if_left[customer] += loss
                fixing.if_used[site, customer] = -loss
        relaxation.work += 4 * sub.num_customers + 10 * count


@inline
def _fix_links(fixing: Fixing, gap: float) -> None:
    relaxation, sub = fixing.relaxation, fixing.relaxation.sub
    for site in sub.live[: sub.num_live]:
        for customer in sub.customers[: sub.num_customers]:
            loss = fixing.if_left[customer] + fixing.if_used[site, customer]
            if sub.links[site, customer] and fixing.if_open[site] + loss > gap:
                sub.links[site, customer] = False
                weight = relaxation.link_weights[site, customer]
                fixing.disturbance += weight / relaxation.total_weight
