"""Simulated annealing over swaps, among a core of sites.

A move opens a site and closes the one that is then missed least. With d1 and d2 the costs of a customer's
two nearest open sites, that takes one pass over the customers near the new site (Whitaker, 1983):

    gain     = d1 - c, for those with c < d1
    loss[r]  = d2 - d1, for those served by r
    extra[r] = d2 - max(c, d1), for those of r with c < d2
"""

import numpy as np

from ..common.compiled.arrays import Bools, Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, inline, kernel, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct
from ..common.rng import Rng, uniform
from .neighbours import Indices, Neighbours

_ALLOWANCES = (0.002, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)


class Core(Struct):
    """A customer without an open site on its list is served by a last, imaginary one, at `penalty`."""

    lists: Neighbours
    sites: Ints  # in the order in which they are tried
    starts: Ints  # (sites + 1,) of the lists by site
    customers: Indices  # (links,)
    costs: Floats  # (links,)
    penalty: float
    rng: Rng
    is_open: Bytes  # (sites + 1,)
    first: Ints  # (customers,) a site
    second: Ints  # (customers,)
    first_cost: Floats  # (customers,)
    second_cost: Floats  # (customers,)
    loss: Floats  # (sites + 1,)
    extra: Floats  # (sites + 1,) 0 between moves
    touched: Ints  # (customers + 1,)
    spare: int = 0  # the open site whose loss was least, when that was last looked at
    spare_loss: float = 0.0
    position: int = 0  # in `sites`
    saved: float = 0.0  # in this sweep
    work: int = 0


def new_core(lists: Neighbours, sites: Ints, num_sites: int, penalty: float, rng: Rng) -> Core:
    customers, links = lists.horizons.size, lists.sites.size
    core = Core(
        lists=lists,
        sites=sites,
        starts=np.concatenate([[0], np.bincount(lists.sites, minlength=num_sites).cumsum()]),
        customers=np.empty(links, np.int32),
        costs=np.empty(links),
        penalty=penalty,
        rng=rng,
        is_open=np.zeros(num_sites + 1, np.int8),
        first=ints(customers),
        second=ints(customers),
        first_cost=floats(customers),
        second_cost=floats(customers),
        loss=floats(num_sites + 1),
        extra=floats(num_sites + 1),
        touched=ints(customers + 1),
    )
    _list_by_site(core, core.starts.copy())
    return core


@kernel
def _list_by_site(core: Core, places: Ints) -> None:
    lists = core.lists
    for customer in range(core.first.size):
        for link in range(lists.starts[customer], lists.starts[customer + 1]):
            place = places[lists.sites[link]]
            places[lists.sites[link]] += 1
            core.customers[place] = customer
            core.costs[place] = lists.costs[link]


def open_greedily(core: Core, order: Ints, multipliers: Floats, p: int) -> Ints:
    """Go through the sites again and again, with falling demands on what one still gains.

    A customer pays its multiplier until an open site costs it less. So of two sites that share their
    customers, only the first opens.
    """
    gains, chosen = floats(order.size), np.zeros(order.size, np.bool_)
    _open_above(core, order, multipliers.copy(), gains, chosen, np.inf, 0)
    price, levels, left = np.sort(gains)[-p], multipliers.copy(), p
    for allowance in _ALLOWANCES:
        left -= _open_above(core, order, levels, gains, chosen, price * (1 - allowance), left)
    return order[chosen]


@kernel
def _open_above(
    core: Core, order: Ints, levels: Floats, gains: Floats, chosen: Bools, least: float, most: int
) -> int:
    """Gains only fall, so one that was too small before need not be computed again."""
    count = 0
    for place in range(order.size):
        if chosen[place] or (least < np.inf and (gains[place] < least or count == most)):
            continue
        first, end, gain = core.starts[order[place]], core.starts[order[place] + 1], 0.0
        for link in range(first, end):
            gain += max(0.0, levels[core.customers[link]] - core.costs[link])
        gains[place] = gain
        core.work += end - first
        if gain >= least:
            chosen[place] = True
            count += 1
            for link in range(first, end):
                levels[core.customers[link]] = min(levels[core.customers[link]], core.costs[link])
    return count


@kernel
def start_at(core: Core, sites: Ints) -> None:
    """They must be in the core."""
    fill(core.is_open, 0)
    fill(core.loss, 0.0)
    for site in sites:
        core.is_open[site] = 1
    for customer in range(core.first.size):
        _locate(core, customer)
    core.position = 0
    core.work += 20 * core.first.size


@kernel
def sweep(core: Core, temperature: float) -> bool:
    """Try to open each site in turn. False if this has only paused."""
    pause = core.work + SLICE
    if core.position == 0:
        core.saved = 0.0
        _find_spare(core)
    while core.position < core.sites.size:
        if core.work > pause:
            return False
        site = core.sites[core.position]
        core.position += 1
        if core.is_open[site]:
            continue
        change, leaving = _best_swap(core, site)
        if change <= 0 or (
            change < 12 * temperature and uniform(core.rng) < np.exp(-change / temperature)
        ):
            _swap(core, site, leaving)
            core.saved -= change
            if leaving == core.spare or core.loss[core.spare] > core.spare_loss:
                _find_spare(core)
    core.position = 0
    return True


@routine
def _find_spare(core: Core) -> None:
    least = np.inf
    for site in core.sites:
        loss = core.loss[site] if core.is_open[site] else np.inf
        if loss < least:
            least, core.spare = loss, site
    core.spare_loss = least
    core.work += core.sites.size // 2


@inline
def _best_swap(core: Core, site: int) -> tuple[float, int]:
    extra, touched, gain, count = core.extra, core.touched, 0.0, 0
    for link in range(core.starts[site], core.starts[site + 1]):
        customer, cost = core.customers[link], core.costs[link]
        now, server = core.first_cost[customer], core.first[customer]
        gain += max(0.0, now - cost)
        back = max(0.0, core.second_cost[customer] - max(cost, now))
        touched[count] = server
        count += (back > 0) & (extra[server] == 0)
        extra[server] += back
    least, leaving = core.loss[core.spare], core.spare
    for place in range(count):
        server = touched[place]
        if core.loss[server] - extra[server] <= least:
            least, leaving = core.loss[server] - extra[server], server
        extra[server] = 0.0
    core.work += 12 + core.starts[site + 1] - core.starts[site]
    return least - gain, leaving


@routine
def _swap(core: Core, entering: int, leaving: int) -> None:
    core.is_open[entering], core.is_open[leaving] = 1, 0
    for link in range(core.starts[entering], core.starts[entering + 1]):
        customer, cost = core.customers[link], core.costs[link]
        if cost < core.second_cost[customer]:
            _count_loss(core, customer, -1.0)
            if cost < core.first_cost[customer]:
                core.second[customer] = core.first[customer]
                core.second_cost[customer] = core.first_cost[customer]
                core.first[customer], core.first_cost[customer] = entering, cost
            else:
                core.second[customer], core.second_cost[customer] = entering, cost
            _count_loss(core, customer, 1.0)
    for link in range(core.starts[leaving], core.starts[leaving + 1]):
        customer = core.customers[link]
        if core.first[customer] == leaving or core.second[customer] == leaving:
            _count_loss(core, customer, -1.0)
            _locate(core, customer)
    core.work += 12 * (core.starts[leaving + 1] - core.starts[leaving])


@inline
def _count_loss(core: Core, customer: int, sign: float) -> None:
    core.loss[core.first[customer]] += sign * (
        core.second_cost[customer] - core.first_cost[customer]
    )


@routine
def _locate(core: Core, customer: int) -> None:
    lists, nobody = core.lists, core.is_open.size - 1
    core.first[customer] = core.second[customer] = nobody
    core.first_cost[customer] = core.second_cost[customer] = core.penalty
    for link in range(lists.starts[customer], lists.starts[customer + 1]):
        site = lists.sites[link]
        if core.is_open[site]:
            if core.first[customer] != nobody:
                core.second[customer], core.second_cost[customer] = site, lists.costs[link]
                break
            core.first[customer], core.first_cost[customer] = site, lists.costs[link]
    _count_loss(core, customer, 1.0)
