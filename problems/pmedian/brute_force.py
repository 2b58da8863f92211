"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ufl.brute_force import all_solutions
from .instance import PmedianInstance


def solved_case(seed: int) -> tuple[PmedianInstance, float | None]:
    """With ties, zero, decimal, fractional or very unequal distances, and any p."""
    rng = np.random.default_rng(seed)
    shape = sites, _ = rng.integers(1, 13), rng.integers(1, 25)
    kinds: list[NDArray[Any]] = [
        rng.integers(0, 100, shape),
        rng.integers(0, 3, shape),
        rng.uniform(0, 10, shape),
        rng.uniform(0, 10, shape).round(2),
        np.where(rng.random(shape) < 0.3, rng.integers(0, 5, shape), 30_000),
    ]
    p = rng.integers(1, sites + 1) if seed % 3 == 0 else min(sites, rng.integers(2, 5))
    instance = PmedianInstance(kinds[seed % 5], int(p))
    sets, values = all_solutions(np.zeros(sites), instance.distances)
    return instance, float(values[sets.sum(axis=1) == p].min())
