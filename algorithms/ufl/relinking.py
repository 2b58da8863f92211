"""GRASP with path relinking, after Resende and Werneck's hybrid heuristic (2006).

An iteration builds a solution by sampled greedy additions, and descends over add, drop and swap
moves. It then walks from there to an elite solution, by the best move that comes closer, and
descends again from the best point on the way. Both results are offered to the elite.
"""

from dataclasses import dataclass
from typing import Final

import numpy as np

from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..common.elite import Elite, new_elite, offer_to_elite, pick_partner
from ..common.rng import Rng, below, new_rng
from ..interface import Run
from .data import Data, to_solution
from .opening import Opening, flip, flip_change, keep_if_best, new_opening, reset

_START: Final = 0
_CONSTRUCT: Final = 1
_DESCEND: Final = 2
_RELINK: Final = 3
_DESCEND_AGAIN: Final = 4


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most constructions", minimum=0)
    sample: int = parameter(
        8, "facilities drawn for each greedy addition", minimum=1, maximum=10**6
    )
    elite: int = parameter(
        10, "solutions kept for path relinking; 0 for none", minimum=0, maximum=10**4
    )


class Grasp(Struct):
    opening: Opening
    elite: Elite
    rng: Rng
    size: int  # the number of open facilities, or 0 for any
    sample: int
    limit: int
    iterations: int = 0
    phase: int = _START
    partner: int = 0  # in the elite
    moves: int = 0  # of this iteration's descents
    waypoint: Bytes  # (facilities,) the best local minimum along the path
    waypoint_cost: float = np.inf
    falling: bool = False  # whether the path's last move improved
    entry_costs: Floats  # (facilities,)
    leaving: Ints  # (facilities,)


def run_grasp(data: Data, size: int, params: Params, run: Run) -> None:
    """With a `size` above 0, solutions have that many open facilities, and all moves are swaps."""
    search = new_grasp(data, size, params, run.seed)
    drive_heuristic(run, advance_grasp, search, lambda: to_solution(data, search.opening.best))


def new_grasp(data: Data, size: int, params: Params, seed: int) -> Grasp:
    facilities = data.fixed.size
    return Grasp(
        opening=new_opening(data, with_swaps=True),
        elite=new_elite(params.elite, facilities),
        rng=new_rng(seed),
        size=size,
        sample=params.sample,
        limit=limit(params.iterations),
        waypoint=np.zeros(facilities, dtype=np.int8),
        entry_costs=floats(facilities),
        leaving=ints(facilities),
    )


@kernel
def advance_grasp(search: Grasp) -> int:
    opening = search.opening
    end = opening.work + SLICE
    # Far more than descents take, unless rounding errors in huge costs make them circle.
    most_moves = 100 + 10 * opening.is_open.size
    while opening.work < end:
        if search.phase == _START:
            if search.iterations >= search.limit:
                return FINISHED
            _start(search)
        elif search.phase == _CONSTRUCT:
            search.phase = _CONSTRUCT if _add_sampled(search) else _DESCEND
        elif search.phase == _RELINK:
            search.phase = _relink(search)
        elif search.moves < most_moves and _make_best_move(search, -1):
            search.moves += 1
        else:
            search.phase = _leave_local_optimum(search)
        if (search.size == 0 or opening.num_open == search.size) and keep_if_best(opening):
            return IMPROVED
    return PAUSED


@routine
def _start(search: Grasp) -> None:
    """From a few random facilities: with fewer open, every move touches most of the matrix."""
    start = search.waypoint
    fill(start, 0)
    for _ in range(1 + max(search.size, search.opening.num_open) // 4):
        start[below(search.rng, start.size)] = 1
    reset(search.opening, start)
    search.iterations += 1
    search.phase, search.moves = _CONSTRUCT, 0


@routine
def _add_sampled(search: Grasp) -> bool:
    opening, best, chosen = search.opening, np.inf if search.size else 0.0, -1
    if opening.num_open == search.size:
        return False
    opening.work += search.sample
    for _ in range(search.sample):
        facility = below(search.rng, opening.is_open.size)
        if not opening.is_open[facility] and flip_change(opening, facility) < best:
            best, chosen = flip_change(opening, facility), facility
    if chosen >= 0:
        flip(opening, chosen)
    return chosen >= 0 or search.size > 0


@routine
def _make_best_move(search: Grasp, partner: int) -> bool:
    """The best improving move; or with a partner, the best move towards it, improving or not."""
    opening, entry_costs = search.opening, search.entry_costs
    best = np.inf if partner >= 0 else -1e-9 * opening.data.scale
    closing, entering, leavers = -1, -1, 0
    for facility in range(entry_costs.size):
        is_open, entry_costs[facility] = opening.is_open[facility], np.inf
        if partner >= 0 and search.elite.members[partner, facility] == is_open:
            continue
        change = flip_change(opening, facility)
        if is_open:
            search.leaving[leavers] = facility
            leavers += 1
        else:
            entry_costs[facility] = change
        if change < best and search.size == 0:
            best = change
            closing = facility if is_open else -1
            entering = -1 if is_open else facility
    for leaver in search.leaving[:leavers]:
        exit_cost, extra = opening.loss[leaver] - opening.data.fixed[leaver], opening.extra[leaver]
        for facility in range(entry_costs.size):
            if entry_costs[facility] - extra[facility] + exit_cost < best:
                best = entry_costs[facility] - extra[facility] + exit_cost
                closing = leaver
                entering = facility
    opening.work += (leavers // 2 + 3) * entry_costs.size
    if partner >= 0:
        if search.falling and best > 0 and opening.cost < search.waypoint_cost:
            search.waypoint_cost = opening.cost
            copy_into(search.waypoint, opening.is_open)
        search.falling = best < 0
    for facility in (entering, closing):
        if facility >= 0:
            flip(opening, facility)
    return entering >= 0 or closing >= 0


@routine
def _leave_local_optimum(search: Grasp) -> int:
    opening = search.opening
    offer_to_elite(search.elite, opening.is_open, opening.cost)
    search.partner = pick_partner(search.elite, opening.is_open, search.rng)
    if search.phase == _DESCEND_AGAIN or search.partner < 0:
        return _START
    search.waypoint_cost, search.falling = np.inf, False
    # If the path has no local minimum of its own, a random mix of its ends stands in.
    guide = search.elite.members[search.partner]
    keeping = -1
    for facility in range(guide.size):
        search.waypoint[facility] = (
            guide[facility] if below(search.rng, 2) else opening.is_open[facility]
        )
        keeping = (
            facility if guide[facility] and (keeping < 0 or search.waypoint[facility]) else keeping
        )
    search.waypoint[keeping] = 1
    if search.size:
        _resize_waypoint(search, guide)
    return _RELINK


@routine
def _resize_waypoint(search: Grasp, guide: Bytes) -> None:
    """Bring it to the right size, by facilities in which the path's ends differ."""
    waypoint, surplus = search.waypoint, -search.size
    for is_open in waypoint:
        surplus += is_open
    for facility in range(guide.size):
        step = 2 * waypoint[facility] - 1
        if guide[facility] != search.opening.is_open[facility] and step * surplus > 0:
            waypoint[facility] -= step
            surplus -= step


@routine
def _relink(search: Grasp) -> int:
    """One move along the path. At its end, go back to the waypoint."""
    opening = search.opening
    distance = 0
    for facility in range(search.waypoint.size):
        distance += opening.is_open[facility] != search.elite.members[search.partner, facility]
    if distance > 0 and _make_best_move(search, search.partner):
        return _RELINK
    reset(opening, search.waypoint)
    return _DESCEND_AGAIN
