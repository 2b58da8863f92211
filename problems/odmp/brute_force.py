"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import OdmpInstance


def small(seed: int) -> OdmpInstance:
    """With equal option sets, tied, decimal or fractional costs, zero demands, or too small a k."""
    rng = np.random.default_rng(seed)
    count, width = rng.integers(1, 14), rng.integers(2, 7)
    options = rng.random((count, width)) < 0.45
    options[0] |= seed % 3 > 0
    kinds: list[NDArray[Any]] = [
        rng.integers(1, 60, width),
        np.ones(width),
        rng.integers(0, 2, width),
        rng.integers(1, 300, width) / 4,
        rng.integers(1, 2**30, width) / 2**27,
    ]
    demands = rng.integers(0, (2, 4, 30, 1000)[seed % 4], count) / (3 if seed % 7 == 0 else 1)
    k = rng.integers(1, count + 1) if seed % 11 == 0 else min(count, rng.integers(2, 6))
    return OdmpInstance(5 + options @ kinds[seed % 5], demands, options, int(k))


def all_solutions(instance: OdmpInstance) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every feasible choice as a row of indices, and its overcost."""
    demanded = instance.demands > 0
    within = (instance.options[demanded, None] <= instance.options).all(axis=2)
    overcosts = instance.demands[demanded, None] * (instance.costs - instance.costs[demanded, None])
    choices = np.array(list(combinations(range(instance.num_models), instance.k)))
    values = np.where(within, overcosts, np.inf)[:, choices].min(axis=2).sum(axis=0)
    return choices[values < np.inf], values[values < np.inf]


def solved_case(seed: int) -> tuple[OdmpInstance, float | None]:
    instance = small(seed)
    values = all_solutions(instance)[1]
    return instance, float(values.min()) if values.size else None
