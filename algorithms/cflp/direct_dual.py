"""A solution of the strong LP's dual, and the steps of Guignard and Spielberg's direct dual method.

With demands d, capacities a and total demand D, the dual is

    maximise    sum_j v_j + D worth - sum_i overdraft_i
    subject to  v_j - price_i d_j - payment_ij <= c_ij
                sum_j payment_ij + (price_i + worth) a_i - overdraft_i <= f_i,

with all but the v at least 0. Payments and overdrafts are always the least that these rows allow, so
every step keeps the solution feasible. A site's *slack* is that of its row; a negative one is an overdraft.
"""

import numpy as np

from ..common.compiled.arrays import Floats, floats
from ..common.compiled.jit import inline, kernel
from ..common.compiled.struct import Struct
from ..common.knapsack import Knapsack, new_knapsack, splitting_ratio
from .data import Data, marginal_ratio
from .guide import Guide
from .relaxation import ROUNDING


class Dual(Struct):
    data: Data
    costs: Floats  # (customers, sites)
    values: Floats  # (customers,) the v
    prices: Floats  # (sites,)
    worth: float = 0.0
    slacks: Floats
    sack: Knapsack
    gains: Floats


def new_dual(data: Data) -> Dual:
    """The paper's start: each price spreads the fixed cost over the capacity."""
    prices = data.fixed / np.maximum(data.capacities, 1)
    return Dual(
        data=data,
        costs=data.costs.T.copy(),
        values=(data.costs + prices[:, None] * data.demands).min(axis=0),
        prices=prices,
        slacks=data.fixed - prices * data.capacities,
        sack=new_knapsack(data.demands.size, cells=1),
        gains=floats(data.demands.size),
    )


@kernel
def raise_values(dual: Dual) -> bool:
    """Bilde and Krarup's sweep: each v rises to its next link, as far as slacks allow. True if any does."""
    has_risen = False
    for customer in range(dual.values.size):
        value, rise = dual.values[customer], np.inf
        for site in range(dual.prices.size):
            cost = _priced(dual, customer, site)
            rise = min(rise, max(0.0, dual.slacks[site]) if cost <= value else cost - value)
        if value + rise > value:
            _set_value(dual, customer, value + rise)
            has_risen |= rise > 1e-9 * abs(value)
    return has_risen


@kernel
def exchange_prices(dual: Dual) -> None:
    """The paper's two interchanges at once: the split between price and payments that leaves most slack."""
    data, gains = dual.data, dual.gains
    for site in range(dual.prices.size):
        for customer in range(gains.size):
            gains[customer] = dual.values[customer] - data.costs[site, customer]
        price = splitting_ratio(dual.sack, gains, data.demands, data.capacities[site])
        slack = data.fixed[site] - (price + dual.worth) * data.capacities[site]
        for customer in range(gains.size):
            slack -= max(0.0, gains[customer] - price * data.demands[customer])
        dual.prices[site], dual.slacks[site] = price, slack


@kernel
def share_slacks(dual: Dual) -> None:
    """Move each v to the middle of the range in which it is best, given all else.

    That range lies between the two first values at which a site would have an overdraft. It takes the
    place of the steps that only a paper outside the collection gives.
    """
    for customer in range(dual.values.size):
        value, first, second = dual.values[customer], np.inf, np.inf
        for site in range(dual.prices.size):
            cost = _priced(dual, customer, site)
            end = cost + max(0.0, dual.slacks[site] + max(0.0, value - cost))
            first, second = min(first, end), min(second, max(first, end))
        _set_value(dual, customer, first + 0.5 * min(second - first, dual.data.scale))


def choose_worth(dual: Dual) -> None:
    """The auxiliary LP over `worth` and the overdrafts, which is a continuous knapsack."""
    capacities = dual.data.capacities
    net_costs = dual.slacks + dual.worth * capacities
    dual.worth = marginal_ratio(dual.data, net_costs)
    dual.slacks[:] = net_costs - dual.worth * capacities


def objective(dual: Dual) -> float:
    """Less its rounding error. The slacks must be fresh from `exchange_prices`."""
    data, overdrafts = dual.data, np.maximum(-dual.slacks, 0)
    sizes = np.minimum(data.fixed, np.abs(dual.values).sum() + dual.worth * data.capacities)
    magnitude = np.abs(dual.values).sum() + sizes.sum() + overdrafts.sum()
    value = dual.values.sum() + dual.worth * data.total_demand - overdrafts.sum()
    return float(value - ROUNDING * (magnitude + dual.worth * data.capacities.sum()))


def guide_from(dual: Dual) -> Guide:
    net_costs = dual.slacks + dual.worth * dual.data.capacities
    return Guide(float(dual.values.sum()), net_costs, dual.prices.copy())


@inline
def _priced(dual: Dual, customer: int, site: int) -> float:
    return float(dual.costs[customer, site] + dual.prices[site] * dual.data.demands[customer])


@inline
def _set_value(dual: Dual, customer: int, value: float) -> None:
    old, dual.values[customer] = dual.values[customer], value
    for site in range(dual.prices.size):
        cost = _priced(dual, customer, site)
        dual.slacks[site] -= max(0.0, value - cost) - max(0.0, old - cost)
