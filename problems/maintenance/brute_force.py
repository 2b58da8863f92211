"""Tiny awkward instances, and their optima by trying every schedule: what algorithms are tested against."""

import numpy as np
from numpy.typing import NDArray

from .instance import MaintenanceInstance, plant_of


def small(seed: int) -> MaintenanceInstance:
    """With ties, zeros, decimals, shortages, tight classes, banned starts or wraparound."""
    rng, kind = np.random.default_rng(seed), seed % 7
    machines, periods = int(rng.integers(1, 6)), int(rng.integers(1 + seed % 4, 7))
    durations = rng.integers(1, periods + 1 if kind == 5 else (periods + 3) // 2, machines)
    capacities, margins = rng.integers(1, 20, machines), rng.integers(25, 50, periods)
    if seed % 14 == 1:
        # The least reserve is 0 or 1, so that the methods for pure 0-1 models take it too.
        capacities, margins = np.arange(machines) == 0, 1 + np.arange(periods) % 3
    elif kind == 1:
        capacities, margins = capacities % 3, margins % 2 + 3
    elif kind == 2:
        margins -= 35
    classes = [np.flatnonzero(rng.random(machines) < 0.5).tolist() for _ in range(seed % 3)]
    allowed = rng.random((machines, periods)) < {4: 0.7, 6: 0.5}.get(kind, 1)
    if kind == 6:
        # A class that nearly fills the horizon, and whose bans may leave it no order.
        durations = np.full(machines, max(1, periods // machines))
        classes = [list(range(min(machines, periods)))]
    scale = 10 if kind == 3 else 1
    return MaintenanceInstance(
        capacities / scale, durations, margins / scale, classes, allowed, rng.random() < 0.5
    )


def all_schedules(instance: MaintenanceInstance) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The feasible ones, and the least reserve of each in whole units."""
    plant, machines, periods = plant_of(instance), instance.num_machines, instance.num_periods
    starts = np.indices((periods,) * machines).reshape(machines, -1).T
    starts = starts[plant.allowed[np.arange(machines), starts].all(axis=1)]
    is_out = (np.arange(periods)[:, None] - starts[:, None]) % periods < plant.durations
    is_feasible = (is_out @ plant.members.T.astype(np.int64) <= 1).all(axis=(1, 2))
    return starts[is_feasible], (plant.margins - is_out[is_feasible] @ plant.capacities).min(axis=1)


def solved_case(seed: int) -> tuple[MaintenanceInstance, float | None]:
    instance = small(seed)
    _, reserves = all_schedules(instance)
    return instance, plant_of(instance).value(int(reserves.max())) if reserves.size else None
