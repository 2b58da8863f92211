"""What is left of the problem at a node: the sites and customers that are not settled."""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bools, Bytes, Ints, ints
from ..common.compiled.jit import inline, kernel
from ..common.compiled.struct import Struct
from .data import Data

CLOSED: Final = 0
OPEN: Final = 1
FREE: Final = 2


class Subproblem(Struct):
    """`states` and `links` define it, and `propagate` finds the rest."""

    data: Data
    states: Bytes  # (sites,)
    links: Bools  # (sites, customers) which may be used. With multi-sourcing, all
    site_of: Ints  # (customers,) the only site left for it, or -1
    cost: float = 0.0  # of those links
    rooms: Ints  # (sites,) the capacity that they leave
    useful: Ints  # (sites,) the most demand that it can serve in all
    live: Ints  # the sites that are not closed
    num_live: int = 0
    num_free: int = 0
    customers: Ints  # those that are not settled
    num_customers: int = 0
    choices: Ints  # (customers,) how many links each has
    work: int = 0


def new_subproblem(data: Data) -> Subproblem:
    """The whole problem. A site that costs nothing is open."""
    sites, customers = data.costs.shape
    return Subproblem(
        data=data,
        states=np.where(data.fixed == 0, OPEN, FREE).astype(np.int8),
        links=np.ones((sites, customers), dtype=np.bool_),
        site_of=ints(customers),
        rooms=ints(sites),
        useful=ints(sites),
        live=ints(sites),
        customers=ints(customers),
        choices=ints(customers),
    )


@kernel
def propagate(sub: Subproblem) -> bool:
    """False if it has no solution."""
    data, sub.cost, sub.num_live = sub.data, 0.0, 0
    for site in range(sub.states.size):
        sub.rooms[site] = sub.useful[site] = data.capacities[site]
        sub.live[sub.num_live] = site
        sub.num_live += sub.states[site] != CLOSED
    for customer in range(sub.site_of.size):
        sub.site_of[customer] = -1
    if sub.num_live == 0 or (data.is_single and not _settle_customers(sub)):
        return False
    sub.num_customers = sub.num_free = capacity = 0
    for customer in range(sub.site_of.size):
        sub.customers[sub.num_customers] = customer
        sub.num_customers += sub.site_of[customer] < 0
    for site in sub.live[: sub.num_live]:
        capacity += sub.useful[site]
        sub.num_free += sub.states[site] == FREE
    return capacity >= data.total_demand


@inline
def _settle_customers(sub: Subproblem) -> bool:
    """Remove the links that no longer fit, and use those that are a customer's last, until none is."""
    data, choices, has_changed = sub.data, sub.choices, True
    while has_changed:
        has_changed = False
        for customer in range(choices.size):
            choices[customer] = 0
        for site in sub.live[: sub.num_live]:
            links, room, reachable = sub.links[site], sub.rooms[site], 0
            for customer in range(choices.size):
                is_settled = sub.site_of[customer] >= 0
                links[customer] &= is_settled | (data.demands[customer] <= room)
                choices[customer] += links[customer]
                reachable += data.demands[customer] * links[customer]
            sub.useful[site] = min(reachable, data.capacities[site])
        sub.work += sub.num_live * choices.size
        for customer in range(choices.size):
            if choices[customer] == 0:
                return False
            if choices[customer] == 1 and sub.site_of[customer] < 0:
                has_changed = True
                for site in sub.live[: sub.num_live]:
                    if sub.links[site, customer]:
                        sub.site_of[customer], sub.states[site] = site, OPEN
                        sub.rooms[site] -= data.demands[customer]
                        sub.cost += data.costs[site, customer]
                if sub.rooms[sub.site_of[customer]] < 0:
                    return False
    return True
