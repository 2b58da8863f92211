"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

import numpy as np
from numpy.typing import NDArray

from .instance import Floats, SeparableInstance


def small(seed: int) -> SeparableInstance:
    """With ties, gaps between values, single values, fractions or no solution. Most are monotone."""
    rng, kind = np.random.default_rng(seed), seed % 7
    counts, rows = rng.integers(1, 5, rng.integers(1, 7)), int(rng.integers(1, 4))
    spread = 3 if kind == 4 else 20
    values, costs, uses = [], [], []
    for count in counts:
        values.append(np.sort(rng.permutation(7)[:count]) - 2)
        costs.append(rng.integers(-spread, spread + 1, count))
        uses.append(rng.integers(-spread // 2, spread + 1, (count, rows)))
        if seed % 3 != 2:
            costs[-1], uses[-1] = -np.sort(-costs[-1]), np.sort(uses[-1], axis=0)
    limits = sum(own[rng.integers(len(own))] for own in uses) + rng.integers(-2, 4, rows)
    scale = {0: 10.0, 5: 3**0.5}.get(kind, 1.0)
    return SeparableInstance(
        [f"x{variable}" for variable, count in enumerate(counts) for _ in range(count)],
        np.concatenate(values),
        np.concatenate(costs) / {5: 4.0, 6: np.pi}.get(kind, 1.0),
        np.vstack(uses) / scale,
        limits / scale,
    )


def all_solutions(instance: SeparableInstance) -> tuple[NDArray[np.int64], Floats]:
    """The options of each feasible solution, and its cost."""
    counts = np.diff(instance.starts)
    options = instance.starts[:-1] + np.indices(counts.tolist()).reshape(counts.size, -1).T
    options = options[(instance.uses[options].sum(axis=1) <= instance.limits + 1e-9).all(axis=1)]
    return options, instance.costs[options].sum(axis=1)


def solved_case(seed: int) -> tuple[SeparableInstance, float | None]:
    instance = small(seed)
    _, costs = all_solutions(instance)
    return instance, float(costs.min()) if costs.size else None
