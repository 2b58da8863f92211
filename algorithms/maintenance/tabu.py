"""Tabu search for a schedule that beats the best one's least reserve by a unit.

The least reserve itself is a poor guide, as few moves change it. So the search lowers the weighted sum
of all shortfalls from that target, and of all conflicts. Each iteration draws one such violation, and
makes the best move of a machine that is out then: to any other start, or in exchange with another machine.
If even that move gains nothing, the violation's weight rises.
"""

from dataclasses import dataclass
from typing import Final

import numpy as np

from ...problems.maintenance.instance import MaintenanceInstance, plant_of
from ...problems.maintenance.plant import Plant
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng
from ..common.tabu import ban, is_tabu
from ..interface import Algorithm, Run
from .lookahead import new_lookahead, report_first_bound
from .schedule import RESERVE, UNPLACED, Schedule, aim_at, least_room, lift, place, wrapped

_NOBODY: Final = -1
# Of the machines that are out in a violation, the most whose moves are priced.
_MOST_CANDIDATES: Final = 8
# What a conflict weighs at first, as a shortfall of this share of the mean capacity.
_CONFLICT: Final = 0.25
# Weights rise by a share of their first value, and keep a share of that after each stretch of iterations.
_RISE: Final = 0.1
_STRETCH: Final = 100
_KEPT: Final = 0.9


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most violations that are worked on", minimum=0)
    tenure: int = parameter(
        5, "the longest that a machine may not return to a start", minimum=1, maximum=10**9
    )


class Search(Struct):
    schedule: Schedule
    rng: Rng
    tenure: int
    most_iterations: int
    by_size: Ints
    usual_weights: Floats  # by resource
    weights: Floats  # by resource and period
    tabu_until: Ints  # by machine and start
    bound: int
    lowest: int
    placed: int = 0
    iterations: int = 0
    work: int = 0
    # The best move so far of this iteration.
    change: float = 0.0
    ties: int = 0
    mover: int = _NOBODY
    mover_start: int = 0
    partner: int = _NOBODY
    partner_start: int = 0
    best: Ints
    best_reserve: int


def solve(instance: MaintenanceInstance, params: Params, run: Run) -> None:
    plant = plant_of(instance)
    lookahead = new_lookahead(plant)
    bound = report_first_bound(plant, lookahead, run)
    if bound is not None:
        search = new_search(plant, lookahead.schedule, bound, params, run.seed)
        drive_heuristic(run, advance, search, search.best.copy)


def new_search(plant: Plant, schedule: Schedule, bound: int, params: Params, seed: int) -> Search:
    aim_at(schedule, bound)
    usual_weights = np.full(len(schedule.room), max(1.0, _CONFLICT * plant.capacities.mean()))
    usual_weights[RESERVE] = 1.0
    return Search(
        schedule=schedule,
        rng=new_rng(seed),
        tenure=params.tenure,
        most_iterations=limit(params.iterations),
        by_size=np.argsort(-plant.sizes, kind="stable"),
        usual_weights=usual_weights,
        weights=np.outer(usual_weights, np.ones(schedule.periods)),
        tabu_until=ints(plant.allowed.size),
        bound=bound,
        lowest=plant.lowest_reserve,
        best=ints(schedule.machines),
        best_reserve=plant.lowest_reserve - 1,
    )


@kernel
def advance(search: Search) -> int:
    schedule, end, before = search.schedule, search.work + SLICE, search.best_reserve
    while search.work < end:
        if search.placed < schedule.machines:
            _place_next(search)
            continue
        _keep_if_best(search)
        if search.best_reserve >= search.bound or search.iterations >= search.most_iterations:
            return IMPROVED if search.best_reserve > before else FINISHED
        search.iterations += 1
        _mend(search, _draw_violation(search))
        if search.iterations % _STRETCH == 0:
            _fade_weights(search)
    return IMPROVED if search.best_reserve > before else PAUSED


@routine
def _place_next(search: Search) -> None:
    """The first schedule is greedy, and aims at the bound. After it, only conflicts count at first."""
    machine = search.by_size[search.placed]
    search.change = np.inf
    _try_shifts(search, machine, UNPLACED, 0.0)
    place(search.schedule, machine, search.mover_start)
    search.placed += 1
    if search.placed == search.schedule.machines:
        aim_at(search.schedule, search.lowest)


@routine
def _keep_if_best(search: Search) -> None:
    """Afterwards there is always a violation."""
    schedule = search.schedule
    search.work += schedule.room.size
    spare = least_room(schedule, 0, schedule.periods)
    if spare < 0:
        return
    for resource in range(RESERVE + 1, search.usual_weights.size):
        for period in range(schedule.periods):
            if schedule.room[resource, period] < 0:
                return
    search.best_reserve = schedule.target + spare
    copy_into(search.best, schedule.starts)
    aim_at(schedule, search.best_reserve + 1)


@routine
def _draw_violation(search: Search) -> int:
    """As resource * periods + period."""
    schedule, drawn, seen = search.schedule, 0, 0
    for resource in range(search.usual_weights.size):
        for period in range(schedule.periods):
            if schedule.room[resource, period] < 0:
                seen += 1
                if below(search.rng, seen) == 0:
                    drawn = resource * schedule.periods + period
    return drawn


@routine
def _mend(search: Search, violation: int) -> None:
    schedule = search.schedule
    resource, period = violation // schedule.periods, violation % schedule.periods
    search.change, search.mover = np.inf, _NOBODY
    first, candidates = below(search.rng, schedule.machines), 0
    for turn in range(first, first + schedule.machines):
        machine = turn - schedule.machines * (turn >= schedule.machines)
        if candidates < _MOST_CANDIDATES and _takes(schedule, machine, resource, period):
            candidates += 1
            _try_moves(search, machine)
    if search.change >= 0:
        search.weights[resource, period] += _RISE * search.usual_weights[resource]
    if search.mover != _NOBODY:
        _move(search, search.mover, search.mover_start)
        if search.partner != _NOBODY:
            _move(search, search.partner, search.partner_start)


@inline
def _takes(schedule: Schedule, machine: int, resource: int, period: int) -> bool:
    since = wrapped(schedule, period - schedule.starts[machine] + schedule.periods)
    if since < schedule.durations[machine]:
        for use in range(schedule.first_use[machine], schedule.first_use[machine + 1]):
            if schedule.resources[use] == resource:
                return bool(schedule.amounts[use] > 0)
    return False


@routine
def _try_moves(search: Search, machine: int) -> None:
    schedule = search.schedule
    start = schedule.starts[machine]
    lift(schedule, machine)
    relief = _price(search, machine, start)
    _try_shifts(search, machine, start, relief)
    for partner in range(schedule.machines):
        if partner != machine:
            _try_exchanges(search, machine, start, partner, relief)
    place(schedule, machine, start)


@routine
def _try_shifts(search: Search, machine: int, old: int, relief: float) -> None:
    """The machine is lifted, which has lowered the penalty by `relief`."""
    search.work += 2 * search.schedule.periods * search.schedule.durations[machine]
    for start in range(search.schedule.periods):
        if start != old and _may_start(search, machine, start):
            _consider(search, _price(search, machine, start) - relief, machine, start, _NOBODY, 0)


@inline
def _try_exchanges(search: Search, machine: int, old: int, partner: int, relief: float) -> None:
    """Each begins when the other began, or ends when it ended. So two that adjoin can change order."""
    schedule = search.schedule
    partner_old = schedule.starts[partner]
    longer_by = schedule.durations[partner] - schedule.durations[machine]
    sides = 1 if longer_by == 0 else 2
    search.work += 10 * schedule.durations[partner]
    lift(schedule, partner)
    relief += _price(search, partner, partner_old)
    for side in range(sides):
        start = _shifted(schedule, partner_old, side * longer_by)
        if start == old or not _may_start(search, machine, start):
            continue
        change = _price(search, machine, start) - relief
        if change > search.change:
            continue
        place(schedule, machine, start)
        for partner_side in range(sides):
            partner_start = _shifted(schedule, old, -partner_side * longer_by)
            if _may_start(search, partner, partner_start):
                total = change + _price(search, partner, partner_start)
                _consider(search, total, machine, start, partner, partner_start)
        lift(schedule, machine)
    place(schedule, partner, partner_old)


@inline
def _shifted(schedule: Schedule, start: int, by: int) -> int:
    return wrapped(schedule, start + by + schedule.periods * (start + by < 0))


@inline
def _may_start(search: Search, machine: int, start: int) -> bool:
    attribute = machine * search.schedule.periods + start
    is_banned = is_tabu(search.tabu_until, attribute, max(1, search.iterations))
    return bool(search.schedule.allowed[machine, start]) and not is_banned


@inline
def _price(search: Search, machine: int, start: int) -> float:
    """What placing a lifted machine adds to the penalty."""
    schedule, price = search.schedule, 0.0
    for use in range(schedule.first_use[machine], schedule.first_use[machine + 1]):
        resource, amount = schedule.resources[use], schedule.amounts[use]
        for step in range(start, start + schedule.durations[machine]):
            period = wrapped(schedule, step)
            lacking = min(amount, max(0, amount - schedule.room[resource, period]))
            price += search.weights[resource, period] * lacking
    return price


@inline
def _consider(
    search: Search, change: float, machine: int, start: int, partner: int, partner_start: int
) -> None:
    """Of equal moves, each is as likely to be kept."""
    if change <= search.change:
        search.ties = search.ties + 1 if change == search.change else 1
        if below(search.rng, search.ties) == 0:
            search.change, search.mover, search.mover_start = change, machine, start
            search.partner, search.partner_start = partner, partner_start


@routine
def _move(search: Search, machine: int, start: int) -> None:
    schedule = search.schedule
    attribute = machine * schedule.periods + schedule.starts[machine]
    ban(search.tabu_until, attribute, search.iterations, 1, search.tenure, search.rng)
    lift(schedule, machine)
    place(schedule, machine, start)


@routine
def _fade_weights(search: Search) -> None:
    for resource in range(search.usual_weights.size):
        usual = search.usual_weights[resource]
        for period in range(search.schedule.periods):
            excess = search.weights[resource, period] - usual
            search.weights[resource, period] = usual + _KEPT * excess


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("maintenance",),
    summary="tabu search that shifts and exchanges outages, on weighted shortfalls and conflicts",
)
