"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..mip_model import MipModel
from .instance import MipInstance
from .knapsacks import knapsack


def small(seed: int) -> MipInstance:
    """With equalities, ranges, no solution, fractional costs, general integers or a continuous column."""
    from scipy.sparse import csc_array

    rng, kind = np.random.default_rng(seed), seed % 7
    rows, columns = rng.integers(0, 7), rng.integers(1, 7 if kind == 5 else 13)
    if kind == 0:
        weights = rng.integers(0, 30, (1 + seed % 2, columns))
        return knapsack(
            weights[0] + rng.integers(-2, 9, columns), weights, weights.sum(axis=1) // 2
        )
    matrix = rng.integers(-9, 10, (rows, columns)) * (rng.random((rows, columns)) < 0.7)
    lower, upper = np.full(columns, -1.0 * (kind == 5)), np.full(columns, 1.0 + (kind == 5))
    activity = matrix @ rng.integers(lower, upper + 1) + (rng.random(rows) < 0.1)
    row_lower = np.where(rng.random(rows) < 0.4, activity - rng.choice([0, 0, 6], rows), -np.inf)
    row_upper = np.where(row_lower == activity, activity, activity + rng.integers(-2, 6, rows))
    kinds: dict[int, NDArray[Any]] = {
        2: rng.uniform(-5, 5, columns),
        3: rng.integers(-1, 2, columns),
    }
    return MipInstance(
        MipModel(
            sense="max" if seed % 3 == 0 else "min",
            costs=kinds.get(kind, rng.integers(-20, 21, columns)),
            matrix=csc_array(matrix / (4 if kind == 4 else 1)),
            row_lower=row_lower / (4 if kind == 4 else 1),
            row_upper=np.maximum(row_upper, row_lower) / (4 if kind == 4 else 1),
            lower=lower,
            upper=upper,
            integer=np.arange(columns) >= (kind == 6),
            offset=float(rng.choice([0, 7, -2.5])),
        )
    )


def decomposed(model: MipModel, seed: int) -> MipInstance:
    """With its rows dealt at random to the side rows and two blocks, which then tend to share columns."""
    owners = np.random.default_rng([seed, 1]).integers(0, 3, model.row_lower.size)
    owners[:1] = 1
    blocks = [np.flatnonzero(owners == block).tolist() for block in (1, 2)]
    return MipInstance(model, blocks if owners.size else None)


def all_solutions(model: MipModel) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every solution and its value. The first column may be continuous, and then takes its best value."""
    ranges = [np.arange(low, high + 1) for low, high in zip(model.lower, model.upper, strict=True)]
    ranges[0] = ranges[0] if model.integer[0] else np.zeros(1)
    points = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges))
    matrix = model.matrix.toarray()
    if not model.integer[0]:
        used, rest = matrix[:, 0] != 0, points @ matrix.T
        ends = [
            (side - rest)[:, used] / matrix[used, 0] for side in (model.row_lower, model.row_upper)
        ]
        least = np.minimum(*ends).max(axis=1, initial=model.lower[0])
        most = np.maximum(*ends).min(axis=1, initial=model.upper[0])
        best = least if (model.costs[0] > 0) == (model.sense == "min") else most
        points[:, 0] = np.clip(best, model.lower[0], model.upper[0])
    activity = points @ matrix.T
    points = points[
        ((activity >= model.row_lower - 1e-9) & (activity <= model.row_upper + 1e-9)).all(axis=1)
    ]
    return points, points @ model.costs + model.offset


def solved_case(seed: int) -> tuple[MipInstance, float | None]:
    instance = decomposed(small(seed).mip_model(), seed)
    values, sign = all_solutions(instance.mip_model())[1], instance.objective.sign
    return instance, float(sign * (sign * values).min()) if values.size else None
