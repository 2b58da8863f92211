"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import ScpInstance


def small(seed: int) -> ScpInstance:
    """With ties, duplicate columns, zero, negative, decimal, fractional or huge costs, or an empty row."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 26), rng.integers(1, 15)
    matrix = rng.random((rows, columns)).argsort(axis=1) < rng.integers(2, 5, (rows, 1))
    matrix[0] &= rng.random(columns) < 0.75
    sizes = matrix.sum(axis=0)
    kinds: list[NDArray[Any]] = [
        rng.integers(1, 100, columns),
        np.ones(columns),
        rng.integers(-1, 8, columns),
        rng.uniform(1, 2, columns),
        rng.uniform(0.1, 0.3, columns).round(2),
        sizes + rng.integers(0, 3, columns),
        np.where(rng.random(columns) < 0.2, 1e12, rng.uniform(1, 2, columns)),
        rng.integers(10**6, 10**6 + 3, columns),
    ]
    costs = kinds[seed % 8]
    if seed % 3 == 0:
        matrix[:, -1], costs[-1] = matrix[:, 0], costs[0]
    return ScpInstance(costs, map(np.flatnonzero, matrix))


def all_covers(instance: ScpInstance) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every cover as a row of booleans, and its cost."""
    sets = np.arange(2**instance.num_columns)
    for row in np.split(instance.row_columns, instance.row_starts[1:-1]):
        sets = sets[sets & (1 << row).sum() != 0]
    covers = (sets[:, None] >> np.arange(instance.num_columns)) & 1
    return covers == 1, covers @ instance.costs


def solved_case(seed: int) -> tuple[ScpInstance, float | None]:
    instance = small(seed)
    values = all_covers(instance)[1]
    return instance, float(values.min()) if values.size else None
