"""Prices of the agents' resources: near-optimal dual values of the LP's capacity rows.

They maximise L(u) = sum_j min_i (c_ij + u_i a_ij) - sum_i u_i b_i over u >= 0. An assignment's
priced cost c_ij + u_i a_ij tells far better than its cost whether good solutions use it.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, kernel
from ..common.compiled.slices import SLICE
from ..interface import Run
from .data import Data

_STEPS = 500


def capacity_prices(data: Data, run: Run) -> Floats:
    """The best prices of a subgradient ascent with geometrically shrinking steps."""
    agents, jobs = data.costs.shape
    prices, best_prices, best = floats(agents), floats(agents), np.array([-np.inf])
    work = (floats(jobs), ints(jobs), floats(agents))
    lengths = np.geomspace(1.0, 2e-5, _STEPS) * unit_price(data) * np.sqrt(agents)
    for part in np.array_split(lengths, min(_STEPS, 1 + _STEPS * agents * jobs // (4 * SLICE))):
        _ascend(data, part, prices, best_prices, best, *work)
        if run.should_stop():
            break
    return best_prices


def priced_costs(data: Data, prices: Floats) -> Floats:
    return data.costs + prices[:, None] * data.uses


def unit_price(data: Data) -> float:
    """The typical cost over the typical use: the order of magnitude of a price."""
    return data.scale / max(1.0, float(np.median(data.uses)))


@kernel
def _ascend(
    data: Data,
    lengths: Floats,
    prices: Floats,
    best_prices: Floats,
    best: Floats,
    cheapest: Floats,
    choice: Ints,
    excess: Floats,
) -> None:
    agents, jobs = data.costs.shape
    for length in lengths:
        value = 0.0
        fill(cheapest, np.inf)
        for agent in range(agents):
            price, costs, uses = prices[agent], data.costs[agent], data.uses[agent]
            for job in range(jobs):
                priced = costs[job] + price * uses[job]
                better = priced < cheapest[job]
                choice[job] = agent if better else choice[job]
                cheapest[job] = priced if better else cheapest[job]
            excess[agent] = -data.capacities[agent]
            value -= price * data.capacities[agent]
        for job in range(jobs):
            value += cheapest[job]
            excess[choice[job]] += data.uses[choice[job], job]
        if value > best[0]:
            best[0] = value
            copy_into(best_prices, prices)

        norm = 0.0
        for agent in range(agents):
            if excess[agent] > 0 or prices[agent] > 0:
                norm += excess[agent] ** 2
        if norm == 0:
            return
        for agent in range(agents):
            prices[agent] = max(0.0, prices[agent] + length * excess[agent] / np.sqrt(norm))
