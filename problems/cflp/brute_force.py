"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .grains import in_grains
from .instance import CflpInstance


def small(seed: int) -> CflpInstance:
    """Odd seeds have single sourcing. Costs have ties, signs or bans, and capacities may be short."""
    rng = np.random.default_rng(seed)
    shape = sites, customers = rng.integers(1, 9), rng.integers(1, 10)
    is_banned = rng.random(shape) < 0.3
    kinds: list[tuple[NDArray[Any], NDArray[Any]]] = [
        (rng.integers(50, 200, sites), rng.integers(0, 100, shape)),
        (rng.integers(0, 3, sites), rng.integers(0, 3, shape)),
        (rng.integers(0, 40, sites), rng.integers(-20, 20, shape)),
        (rng.uniform(5, 15, sites), rng.uniform(0, 10, shape)),
        (rng.uniform(5, 15, sites).round(2), rng.uniform(0, 10, shape).round(3)),
        (np.full(sites, 300), np.where(is_banned, 30_000, rng.integers(0, 50, shape))),
        (rng.uniform(20, 30, sites), np.where(is_banned, 1e9, rng.uniform(0, 30, shape))),
    ]
    fixed_costs, costs = kinds[seed % 7]
    demands = rng.integers(seed % 3 > 0, 12, customers)
    mean = rng.choice([1.1, 1.5, 2.5, 4]) * demands.sum() / sites
    capacities = np.rint(mean * rng.uniform(0.3, 1.7, sites)) * (rng.random(sites) < 0.95)
    lot = (1, 1, 1, 10, 7)[seed % 5]
    sourcing: Any = ("multi", "single")[seed % 2]
    return CflpInstance(fixed_costs, capacities / lot, demands / lot, costs, sourcing)


def optimum(instance: CflpInstance) -> float | None:
    best = _multi_source(instance) if instance.sourcing == "multi" else _single_source(instance)
    return best if best < np.inf else None


def _multi_source(instance: CflpInstance) -> float:
    """Every set of sites, in the order of its cost without capacities, until that is too much."""
    demands, capacities = in_grains(instance.demands, instance.capacities)
    sets = [np.flatnonzero(row) for row in _subsets(instance.num_sites)[1:]]
    bounds = [instance.fixed_costs[s].sum() + instance.costs[s].min(axis=0).sum() for s in sets]
    best = np.inf
    for index in np.argsort(bounds):
        if bounds[index] < best and capacities[sets[index]].sum() >= demands.sum():
            best = min(best, instance.evaluate(sets[index]))
    return best


def _single_source(instance: CflpInstance) -> float:
    """For each set of customers, the least cost of serving it from the sites so far."""
    demands, capacities = in_grains(instance.demands, instance.capacities)
    groups = _subsets(instance.num_customers)
    masks = np.arange(len(groups))
    served, added = np.nonzero(masks[:, None] & masks == 0)
    least = np.where(masks == 0, 0.0, np.inf)
    for fixed, capacity, costs in zip(
        instance.fixed_costs, capacities, instance.costs, strict=True
    ):
        own = np.where(groups @ demands <= capacity, groups @ costs + fixed * (masks > 0), np.inf)
        np.minimum.at(least, served | added, least[served] + own[added])
    return float(least[-1])


@cache
def _subsets(count: int) -> NDArray[np.int64]:
    return (np.arange(2**count)[:, None] >> np.arange(count)) & 1


def solved_case(seed: int) -> tuple[CflpInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
