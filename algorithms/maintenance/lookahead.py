"""Whether the machines that are still to be placed might fit, and the bound that this gives."""

import numpy as np

from ...problems.maintenance.plant import Plant
from ..common.compiled.arrays import Bools, Ints, ints
from ..common.compiled.jit import fill, inline, kernel, routine
from ..common.compiled.struct import Struct
from ..interface import Run
from .schedule import UNPLACED, Schedule, aim_at, least_room, new_schedule, wrapped


class Lookahead(Struct):
    schedule: Schedule
    by_capacity: Ints  # the largest first
    is_open: Bools  # by machine and start, after a test that succeeds
    choices: Ints  # how many starts of each machine are open
    fits: Bools  # by period, whether the machine in hand has room
    covers: Ints  # and whether one of its open starts has it out then
    wanted: Ints  # by resource and period, the most that the machines so far could take
    needed: Ints  # by resource, what they must take in all


def new_lookahead(plant: Plant) -> Lookahead:
    schedule = new_schedule(plant)
    return Lookahead(
        schedule=schedule,
        by_capacity=np.argsort(-plant.capacities, kind="stable"),
        is_open=np.zeros_like(schedule.allowed),
        choices=ints(schedule.machines),
        fits=np.zeros(schedule.periods, dtype=np.bool_),
        covers=ints(schedule.periods),
        wanted=np.zeros_like(schedule.room),
        needed=ints(len(schedule.room)),
    )


def report_first_bound(plant: Plant, lookahead: Lookahead, run: Run) -> int | None:
    """The highest target that the empty schedule might reach, by bisection. `None` if it has none."""
    low, high = plant.lowest_reserve, int(plant.margins.min())
    if not _might_reach(lookahead, low):
        run.report_infeasible()
        return None
    while low < high and not run.should_stop():
        middle = (low + high + 1) // 2
        low, high = (middle, high) if _might_reach(lookahead, middle) else (low, middle - 1)
    run.report_bound(plant.value(high))
    return high


@kernel
def _might_reach(lookahead: Lookahead, target: int) -> bool:
    aim_at(lookahead.schedule, target)
    return might_complete(lookahead)


@routine
def might_complete(lookahead: Lookahead) -> bool:
    """False only if no completion of the schedule reaches its target.

    Each machine needs an open start. And for every k, what the k largest take from a resource in all
    must fit into the room that they can reach: in a period, no more than all of them could take there.
    """
    schedule = lookahead.schedule
    if least_room(schedule, 0, schedule.periods) < 0:
        return False
    fill(lookahead.needed, 0)
    for resource in range(lookahead.needed.size):
        for period in range(schedule.periods):
            lookahead.wanted[resource, period] = 0
    for rank in range(schedule.machines):
        machine = lookahead.by_capacity[rank]
        if schedule.starts[machine] != UNPLACED:
            continue
        _find_open_starts(lookahead, machine)
        if lookahead.choices[machine] == 0:
            return False
        for use in range(schedule.first_use[machine], schedule.first_use[machine + 1]):
            resource, amount, usable = schedule.resources[use], schedule.amounts[use], 0
            for period in range(schedule.periods):
                lookahead.wanted[resource, period] += amount * lookahead.covers[period]
                usable += min(lookahead.wanted[resource, period], schedule.room[resource, period])
            lookahead.needed[resource] += amount * schedule.durations[machine]
            if usable < lookahead.needed[resource]:
                return False
    return True


@inline
def _find_open_starts(lookahead: Lookahead, machine: int) -> None:
    schedule = lookahead.schedule
    periods, duration = schedule.periods, schedule.durations[machine]
    fill(lookahead.fits, True)
    for use in range(schedule.first_use[machine], schedule.first_use[machine + 1]):
        resource, amount = schedule.resources[use], schedule.amounts[use]
        for period in range(periods):
            lookahead.fits[period] &= schedule.room[resource, period] >= amount
    stretch = 0
    for period in range(periods + duration - 2, -1, -1):
        stretch = stretch + 1 if lookahead.fits[wrapped(schedule, period)] else 0
        if period < periods:
            is_long_enough = stretch >= duration
            lookahead.is_open[machine, period] = is_long_enough & schedule.allowed[machine, period]
    choices, end = 0, 0
    for period in range(periods):
        if lookahead.is_open[machine, period]:
            choices, end = choices + 1, period + duration
        lookahead.covers[period] = period < end
    for period in range(end - periods):
        lookahead.covers[period] = 1
    lookahead.choices[machine] = choices
