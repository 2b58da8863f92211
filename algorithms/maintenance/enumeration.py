"""Guignard and Spielberg's enumeration (1976, section 4.1): outages are placed one by one, depth first.

Each schedule that is found raises the target to one unit above its least reserve, and the search goes
on from where it is. When the tree is exhausted, the last schedule is optimal. The tabu search runs
beside it, and its schedules raise the target too.
"""

from dataclasses import dataclass
from typing import Final, Literal

import numpy as np

from ...problems.maintenance.instance import MaintenanceInstance, plant_of
from ...problems.maintenance.plant import Plant
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Ints, ints
from ..common.compiled.jit import copy_into, inline, kernel
from ..common.compiled.slices import FINISHED, IMPROVED, NO_LIMIT, PAUSED, SLICE, limit
from ..common.compiled.struct import Struct
from ..interface import Algorithm, Run
from . import tabu
from .lookahead import Lookahead, might_complete, new_lookahead, report_first_bound
from .schedule import UNPLACED, aim_at, least_room, lift, new_schedule, place

_NONE: Final = -NO_LIMIT
"""Below every reserve and every priority."""


@dataclass(frozen=True)
class Params(Parameters):
    node_limit: int | None = parameter(None, "the most outages that are placed", minimum=0)
    order: Literal["size", "classes", "fewest"] = parameter(
        "classes", "machines by capacity times duration, so within each class, or by open starts"
    )
    starts: Literal["late", "roomy"] = parameter(
        "late", "which are tried first: the latest, or those that leave most reserve"
    )
    tolerance: float = parameter(
        0.0, "stop when the least reserve is within so much of the bound", minimum=0
    )
    heuristic_share: float = parameter(
        0.5, "the work of maintenance/tabu over the method's own", minimum=0, maximum=10
    )


class _Search(Struct):
    lookahead: Lookahead
    order: Ints  # of the machines, for ties if `by_choices`
    by_choices: bool
    by_room: bool
    enough: int  # the least reserve at which to stop
    most_nodes: int
    nodes: int = 0
    depth: int = 0  # -1 when the tree is exhausted
    path: Ints  # the machine of each depth
    priorities: Ints  # by depth, of the starts that are still to be tried
    tested_for: Ints  # by depth, the target with which the node last passed the look-ahead
    best: Ints
    best_reserve: int = _NONE


def solve(instance: MaintenanceInstance, params: Params, run: Run) -> None:
    plant = plant_of(instance)
    lookahead = new_lookahead(plant)
    bound = report_first_bound(plant, lookahead, run)
    if bound is None:
        return
    search, event, reported = _new_search(plant, lookahead, bound, params), PAUSED, _NONE
    beside = tabu.new_search(plant, new_schedule(plant), bound, tabu.Params(), run.seed)
    # The first slice is the heuristic's, so that a short rehearsal compiles it too.
    slices_due = float(params.heuristic_share > 0)
    while event != FINISHED and not run.should_stop():
        if slices_due >= 1:
            slices_due -= 1
            _take_turn(beside, search)
        else:
            slices_due += params.heuristic_share
            event = _advance(search)
        run.report_counters(nodes=search.nodes)
        if search.best_reserve > reported:
            reported = search.best_reserve
            run.report_solution(search.best.copy())
    if search.depth < 0 and reported == _NONE:
        run.report_infeasible()
    elif search.depth < 0:
        run.report_bound(plant.value(reported))


def _take_turn(beside: tabu.Search, search: _Search) -> None:
    if tabu.advance(beside) == IMPROVED and beside.best_reserve > search.best_reserve:
        search.best_reserve, search.best[:] = beside.best_reserve, beside.best
        aim_at(search.lookahead.schedule, search.best_reserve + 1)


def _new_search(plant: Plant, lookahead: Lookahead, bound: int, params: Params) -> _Search:
    machines, periods = plant.allowed.shape
    aim_at(lookahead.schedule, plant.lowest_reserve)
    return _Search(
        lookahead=lookahead,
        order=_machine_order(plant, params.order == "classes"),
        by_choices=params.order == "fewest",
        by_room=params.starts == "roomy",
        enough=bound - round(min(params.tolerance * plant.scale, bound - plant.lowest_reserve)),
        most_nodes=limit(params.node_limit),
        path=ints(machines),
        priorities=ints(machines, periods),
        tested_for=np.full(machines + 1, _NONE),
        best=ints(machines),
    )


def _machine_order(plant: Plant, by_class: bool) -> Ints:
    """The class that needs most periods comes first, and the machines that have none come last."""
    groups = np.full(plant.sizes.size, len(plant.members))
    if by_class:
        fullest_first = np.argsort(-(plant.members @ plant.durations), kind="stable")
        for rank, members in enumerate(plant.members[fullest_first]):
            groups[members] = np.minimum(groups[members], rank)
    return np.lexsort((-plant.sizes, groups))


@kernel
def _advance(search: _Search) -> int:
    schedule = search.lookahead.schedule
    for _ in range(1 + SLICE // (2 * schedule.machines * schedule.periods)):
        if search.depth < 0 or search.best_reserve >= search.enough:
            return FINISHED
        start = _next_start(search) if _visit(search) else UNPLACED
        if start == UNPLACED:
            search.depth -= 1
            if search.depth >= 0:
                lift(schedule, search.path[search.depth])
        elif search.nodes >= search.most_nodes:
            return FINISHED
        else:
            search.priorities[search.depth, start] = _NONE
            place(schedule, search.path[search.depth], start)
            search.nodes += 1
            search.depth += 1
            search.tested_for[search.depth] = _NONE
    return PAUSED


@inline
def _visit(search: _Search) -> bool:
    """Whether the node's children are worth trying. It is tested again whenever the target has risen."""
    schedule, tested_for = search.lookahead.schedule, search.tested_for[search.depth]
    if tested_for == schedule.target:
        return True
    if not might_complete(search.lookahead):
        return False
    if search.depth == schedule.machines:
        search.best_reserve = schedule.target + least_room(schedule, 0, schedule.periods)
        copy_into(search.best, schedule.starts)
        aim_at(schedule, search.best_reserve + 1)
        return False
    if tested_for == _NONE:
        _branch(search)
    search.tested_for[search.depth] = schedule.target
    return True


@inline
def _branch(search: _Search) -> None:
    lookahead, schedule, chosen = search.lookahead, search.lookahead.schedule, UNPLACED
    for rank in range(schedule.machines):
        machine = search.order[rank]
        if schedule.starts[machine] == UNPLACED and (
            chosen == UNPLACED
            or (search.by_choices and lookahead.choices[machine] < lookahead.choices[chosen])
        ):
            chosen = machine
    search.path[search.depth] = chosen
    for start in range(schedule.periods):
        priority = _NONE
        if lookahead.is_open[chosen, start]:
            priority = least_room(schedule, start, schedule.durations[chosen]) * search.by_room
        search.priorities[search.depth, start] = priority


@inline
def _next_start(search: _Search) -> int:
    """The latest of those with the highest priority."""
    chosen, highest = UNPLACED, 0
    for start in range(search.lookahead.schedule.periods):
        if search.priorities[search.depth, start] >= highest:
            chosen, highest = start, search.priorities[search.depth, start]
    return chosen


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("maintenance",),
    exact=True,
    summary="Guignard and Spielberg's enumeration of outages, with a look-ahead",
)
