"""A feasible solution of the strong LP's dual, and the direct steps that improve it.

The LP has flow conservation (`prices` v, 0 at the sources), outflow <= a y (`rents` u), x <= m y for
each lane (`premiums` w), y <= 1 (`subsidies` t), and at least k open in each layer (`bonuses` r):

    maximise    sum of d_j v_j  +  sum of k_l r_l  -  sum of t_i
    lane i, j:  v_j <= v_i + c_ij + u_i + w_ij
    facility i: `slacks` g_i = f_i + t_i - r_l - a_i u_i - sum of m_ij w_ij >= 0,   with u, w, t, r >= 0

Guignard and Spielberg (1979) write a transportation problem instead, with a node's idle capacity as a
shipment to itself. Their layer price is here a shift of all prices beyond the layer.
"""

import math

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats
from ..common.compiled.jit import kernel
from ..common.compiled.struct import Struct
from .data import Network, grouped


class Dual(Struct):
    """Quantities are in the instance's own unit."""

    layers: Ints
    is_usable: Bools
    capacities: Floats  # 0 for a customer
    demands: Floats
    fixed_costs: Floats
    fewest_open: Ints
    tails: Ints
    heads: Ints
    costs: Floats
    limits: Floats
    in_starts: Ints
    lanes_in: Ints
    prices: Floats
    rents: Floats
    premiums: Floats
    subsidies: Floats
    bonuses: Floats  # the customers' is 0
    slacks: Floats
    tiny: float  # a difference in price that counts as none


def new_dual(network: Network) -> Dual:
    """The paper's start: fixed costs are spread over the capacities, and prices are shortest paths."""
    graph, nodes = network.graph, network.fixed_costs.size
    rents, prices = network.per_unit(network.fixed_costs), floats(nodes)
    for layer in range(1, graph.depth + 1):
        offers = np.full(nodes, np.inf)
        np.minimum.at(offers, graph.heads, (prices + rents)[graph.tails] + network.costs)
        prices = np.where((graph.layers == layer) & (offers < np.inf), offers, prices)
    in_starts, lanes_in = grouped(graph.heads, nodes)
    return Dual(
        layers=graph.layers.copy(),
        is_usable=network.is_usable,
        capacities=network.is_usable * graph.capacities / graph.scale,
        demands=graph.demands / graph.scale,
        fixed_costs=network.fixed_costs.copy(),
        fewest_open=np.append(graph.fewest_open(), 0),
        tails=graph.tails,
        heads=graph.heads,
        costs=network.costs,
        limits=graph.limits / graph.scale,
        in_starts=in_starts,
        lanes_in=lanes_in,
        prices=prices,
        rents=rents,
        premiums=floats(network.costs.size),
        subsidies=floats(nodes),
        bonuses=floats(graph.depth + 1),
        slacks=floats(nodes),
        tiny=1e-11 * float(prices.max()) or 1e-11,
    )


def lower_bound(dual: Dual) -> float:
    """The objective, with the least premiums and subsidies that make the rest feasible.

    So it holds whatever rounding has done to the steps. Its own rounding errors are taken off.
    """
    sizes = np.abs(dual.prices)
    subsidies = np.maximum(-_balances(dual, _least_premiums(dual)), 0)
    terms = [*(dual.demands * dual.prices), *(dual.fewest_open * dual.bonuses), *-subsidies]
    magnitude = dual.limits @ (sizes[dual.heads] + sizes[dual.tails] + dual.rents[dual.tails])
    magnitude += dual.demands @ sizes + dual.capacities @ dual.rents
    magnitude += dual.bonuses[dual.layers].sum()
    return math.fsum(terms) - float(magnitude * (np.bincount(dual.tails).max() + 10) * 2.0**-51)


def lane_charges(dual: Dual, premiums: Floats) -> Floats:
    """What its lanes' premiums take of each facility's fixed cost."""
    return np.bincount(dual.tails, dual.limits * premiums, dual.layers.size).astype(np.float64)


def _margins(dual: Dual) -> Floats:
    return dual.prices[dual.heads] - dual.prices[dual.tails] - dual.costs


def _least_premiums(dual: Dual) -> Floats:
    return np.maximum(_margins(dual) - dual.rents[dual.tails], 0)


def _balances(dual: Dual, premiums: Floats) -> Floats:
    """Slack less subsidy. A facility that nothing can pass is not in the LP."""
    charges = dual.capacities * dual.rents + lane_charges(dual, premiums)
    return (dual.fixed_costs - (charges + dual.bonuses[dual.layers])) * dual.is_usable


def _book(dual: Dual, balances: Floats) -> None:
    dual.slacks[:], dual.subsidies[:] = np.maximum(balances, 0), np.maximum(-balances, 0)


def exchange(dual: Dual) -> None:
    """The exchanges between u and w, done exactly: at given prices they are a continuous knapsack.

    A facility's best rent is the margin of the lane on which it fills up, taking the best lanes first.
    """
    margins = _margins(dual)
    lanes = np.flatnonzero(margins > 0)
    lanes = lanes[np.lexsort((-margins[lanes], dual.tails[lanes]))]
    tails, filled = dual.tails[lanes], np.cumsum(dual.limits[lanes])
    filled -= (filled - dual.limits[lanes])[np.searchsorted(tails, tails)]
    is_beyond = filled > dual.capacities[tails] * (1 + 1e-12)
    dual.rents[:] = 0
    np.maximum.at(dual.rents, tails[is_beyond], margins[lanes[is_beyond]])
    dual.premiums[:] = _least_premiums(dual)
    _book(dual, _balances(dual, dual.premiums))


def layer_step(dual: Dual, layer: int) -> None:
    """Raise all rents of a layer, and all prices beyond it, by one amount: the paper's TNVM step.

    That gains the total demand for each unit. The paper stops when the first slack is spent. Here it
    goes on, with subsidies, until the facilities without slack can pass the demand.
    """
    members = np.flatnonzero(dual.is_usable & (dual.layers == layer))
    room = dual.slacks[members] / dual.capacities[members]
    order = np.argsort(room)
    passing = np.cumsum(dual.capacities[members[order]])
    step = room[order[(passing[:-1] < dual.demands.sum() * (1 - 1e-12)).sum()]]
    dual.rents[members] += step
    dual.prices[dual.layers > layer] += step
    _book(dual, _balances(dual, dual.premiums))


@kernel
def sweep(dual: Dual, layer: int) -> bool:
    """Bilde and Krarup's ascent: raise each price to its next offer, as far as the slacks allow.

    A facility's price rises only if it has no slack, which the next `exchange` then gives it.
    Returns whether any has risen.
    """
    has_risen = False
    for node in range(dual.layers.size):
        first, stop = dual.in_starts[node], dual.in_starts[node + 1]
        has_slack = dual.slacks[node] > dual.tiny * dual.capacities[node]
        if dual.layers[node] != layer or first == stop or has_slack:
            continue
        price = np.inf
        for place in range(first, stop):
            lane = dual.lanes_in[place]
            tail = dual.tails[lane]
            offer = dual.prices[tail] + dual.costs[lane] + dual.rents[tail] + dual.premiums[lane]
            if offer <= dual.prices[node] + dual.tiny:
                offer += dual.slacks[tail] / dual.limits[lane]
            price = min(price, offer)
        if price <= dual.prices[node] + dual.tiny:
            continue
        dual.prices[node], has_risen = price, True
        for place in range(first, stop):
            lane = dual.lanes_in[place]
            tail = dual.tails[lane]
            offer = dual.prices[tail] + dual.costs[lane] + dual.rents[tail] + dual.premiums[lane]
            if price > offer:
                dual.premiums[lane] += price - offer
                dual.slacks[tail] = max(
                    0.0, dual.slacks[tail] - (price - offer) * dual.limits[lane]
                )
    return has_risen
