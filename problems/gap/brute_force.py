"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import GapInstance


def small(seed: int) -> GapInstance:
    """With ties, zero, negative, fractional or huge costs, zero uses, one agent, or no solution."""
    rng = np.random.default_rng(seed)
    agents = rng.choice([1, 2, 2, 3, 3, 3, 4, 4])
    shape = (agents, rng.integers(1, {1: 6, 2: 14, 3: 10, 4: 8}[agents]))
    uses = rng.integers(0 if seed % 3 == 0 else 1, rng.choice([4, 12, 60]), shape)
    kinds: list[NDArray[Any]] = [
        rng.integers(1, 40, shape),
        rng.integers(0, 2, shape),
        rng.integers(-20, 20, shape),
        np.zeros(shape),
        rng.uniform(-5, 30, shape),
        70 - uses + rng.integers(-3, 4, shape),
        rng.integers(10**6, 10**7, shape),
        np.where(rng.random(shape) < 0.3, 10**7, rng.integers(1, 20, shape)),
    ]
    capacities = np.ceil(rng.uniform(0.65, 1.35) * uses.sum(axis=1) / agents)
    return GapInstance(kinds[seed % 8], uses, capacities, "max" if seed % 5 == 0 else "min")


def feasible_assignments(instance: GapInstance) -> tuple[NDArray[Any], NDArray[Any]]:
    """All of them as rows, and their values."""
    every = np.indices([instance.num_agents] * instance.num_jobs).reshape(instance.num_jobs, -1).T
    for agent, capacity in enumerate(instance.capacities):
        every = every[(every == agent) @ instance.uses[agent] <= capacity]
    return every, instance.costs[every, np.arange(instance.num_jobs)].sum(axis=1)


def optimum(instance: GapInstance) -> float | None:
    _, values = feasible_assignments(instance)
    if values.size == 0:
        return None
    return float(values.min() if instance.sense == "min" else values.max())


def solved_case(seed: int) -> tuple[GapInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
