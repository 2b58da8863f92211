"""A partial schedule as kernels see it, held against a target for the least reserve.

The reserve and each class are resources. While a machine is out, it takes its capacity from the reserve
and the only place of each of its classes. A schedule is feasible and reaches the target exactly if no
resource has negative room in any period.
"""

from typing import Final

import numpy as np

from ...problems.maintenance.plant import Plant
from ..common.compiled.arrays import Bools, Ints
from ..common.compiled.jit import inline
from ..common.compiled.struct import Struct

RESERVE: Final = 0
UNPLACED: Final = -1


class Schedule(Struct):
    machines: int
    periods: int
    durations: Ints
    allowed: Bools
    first_use: Ints  # of each machine, in the next two
    resources: Ints
    amounts: Ints
    room: Ints  # by resource and period. Of the reserve, what there is above the target
    target: int = 0
    starts: Ints


def new_schedule(plant: Plant) -> Schedule:
    machines, periods = plant.allowed.shape
    uses = np.argwhere(np.vstack([np.ones(machines, dtype=np.bool_), plant.members]).T)
    users, resources = uses.T.copy()
    return Schedule(
        machines=machines,
        periods=periods,
        durations=plant.durations.copy(),
        allowed=plant.allowed.copy(),
        first_use=np.searchsorted(users, np.arange(machines + 1)),
        resources=resources,
        amounts=np.where(resources == RESERVE, plant.capacities[users], 1),
        room=np.vstack([plant.margins, np.ones((len(plant.members), periods), dtype=np.int64)]),
        starts=np.full(machines, UNPLACED),
    )


@inline
def wrapped(schedule: Schedule, period: int) -> int:
    """Without wraparound too: the starts that would need it are then not allowed."""
    return period - schedule.periods if period >= schedule.periods else period


@inline
def place(schedule: Schedule, machine: int, start: int) -> None:
    schedule.starts[machine] = start
    _add_room(schedule, machine, -1)


@inline
def lift(schedule: Schedule, machine: int) -> None:
    _add_room(schedule, machine, 1)
    schedule.starts[machine] = UNPLACED


@inline
def _add_room(schedule: Schedule, machine: int, sign: int) -> None:
    start = schedule.starts[machine]
    for use in range(schedule.first_use[machine], schedule.first_use[machine + 1]):
        resource, amount = schedule.resources[use], sign * schedule.amounts[use]
        for period in range(start, start + schedule.durations[machine]):
            schedule.room[resource, wrapped(schedule, period)] += amount


@inline
def aim_at(schedule: Schedule, target: int) -> None:
    for period in range(schedule.periods):
        schedule.room[RESERVE, period] += schedule.target - target
    schedule.target = target


@inline
def least_room(schedule: Schedule, start: int, duration: int) -> int:
    """Of the reserve, in a stretch of periods."""
    least: int = schedule.room[RESERVE, start]
    for period in range(start + 1, start + duration):
        least = min(least, schedule.room[RESERVE, wrapped(schedule, period)])
    return least
