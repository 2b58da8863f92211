"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import UflInstance


def small(seed: int) -> UflInstance:
    """With ties, zero, negative, decimal, fractional or forbidding costs, or a single row or column."""
    rng = np.random.default_rng(seed)
    shape = facilities, _ = rng.integers(1, 13), rng.integers(1, 22)
    cheap = rng.random(shape).argsort(axis=0) < 2 + seed % 2
    kinds: list[tuple[NDArray[Any], NDArray[Any]]] = [
        (rng.integers(50, 200, facilities), rng.integers(0, 100, shape)),
        (rng.integers(0, 3, facilities), rng.integers(0, 3, shape)),
        (rng.integers(-5, 40, facilities), rng.integers(-20, 20, shape)),
        (rng.uniform(5, 15, facilities), rng.uniform(0, 10, shape)),
        (rng.uniform(5, 15, facilities).round(2), rng.uniform(0, 10, shape).round(3)),
        (np.full(facilities, 300), np.where(cheap, rng.integers(0, 5, shape), 30_000)),
        (rng.uniform(20, 30, facilities), np.where(cheap, rng.random(shape), 1e12)),
        (np.where(np.arange(facilities) % 3 == 2, 10**12, 10), np.where(cheap, 0, 12)),
        (np.zeros(facilities), rng.integers(0, 2, shape) * (seed % 2)),
    ]
    return UflInstance(*kinds[seed % 9])


def all_solutions(fixed: NDArray[Any], costs: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every non-empty set of facilities as a row of booleans, and its cost."""
    cheapest = np.full((1, costs.shape[1]), np.inf)
    for row in costs:
        cheapest = np.vstack([cheapest, np.minimum(cheapest, row)])
    sets = (np.arange(1, len(cheapest))[:, None] >> np.arange(fixed.size)) & 1
    return sets == 1, sets @ fixed + cheapest[1:].sum(axis=1)


def optimum(instance: UflInstance) -> float:
    return float(all_solutions(instance.fixed_costs, instance.costs)[1].min())


def solved_case(seed: int) -> tuple[UflInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
