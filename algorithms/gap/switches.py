"""Ronen's slide and switch heuristic, as Nauss (2006, section 3.4.2) uses it on each new incumbent.

Between two agents, it slides one job, or switches one for one, one for two, or two for three,
whenever that is feasible and cheaper.
"""

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import sort_by_key
from .data import Data

_SHAPES = ((1, 0), (1, 1), (1, 2), (2, 3))
_MOST_STEPS = 50_000
"""For one pair of agents and one shape. The cheapest combinations come first."""


class Switches(Struct):
    data: Data
    agent_of: Ints  # (jobs,) a feasible assignment
    turn: int = 0  # counts through the shapes and the pairs of agents
    fruitless: int = 0  # turns since the last improvement
    work: int = 0
    jobs: Ints  # (2, jobs) each side's jobs, by what moving them over adds to the cost
    changes: Floats  # (2, jobs)
    sizes: Ints  # (2,)
    rooms: Ints  # (2,)
    picks: Ints  # (5,) places in `jobs`


def new_switches(data: Data) -> Switches:
    jobs = data.costs.shape[1]
    return Switches(
        data=data,
        agent_of=ints(jobs),
        jobs=ints(2, jobs),
        changes=floats(2, jobs),
        sizes=ints(2),
        rooms=ints(2),
        picks=ints(5),
    )


@routine
def switch_once(switches: Switches) -> bool:
    """Try the next shape on the next pair of agents. False when a whole cycle has brought nothing."""
    agents = switches.data.capacities.size
    if switches.fruitless >= len(_SHAPES) * agents * agents:
        return False
    switches.turn += 1
    switches.fruitless += 1
    first, second = switches.turn % agents, switches.turn // agents % agents
    given, taken = _SHAPES[switches.turn // (agents * agents) % len(_SHAPES)]
    if first != second:
        _list_jobs(switches, 0, first, second)
        _list_jobs(switches, 1, second, first)
        if _find_switch(switches, first, second, given, taken):
            for pick in range(given + taken):
                side = int(pick >= given)
                switches.agent_of[switches.jobs[side, switches.picks[pick]]] = (
                    first if side else second
                )
            switches.fruitless = 0
    return True


@routine
def _list_jobs(switches: Switches, side: int, agent: int, other: int) -> None:
    data, size, room = switches.data, 0, switches.data.capacities[agent]
    for job in range(switches.agent_of.size):
        if switches.agent_of[job] == agent:
            switches.jobs[side, size] = job
            switches.changes[side, size] = data.costs[other, job] - data.costs[agent, job]
            size, room = size + 1, room - data.uses[agent, job]
    sort_by_key(switches.changes[side], switches.jobs[side], size)
    switches.sizes[side], switches.rooms[side] = size, room
    switches.work += switches.agent_of.size + 10 * size


@routine
def _find_switch(switches: Switches, first: int, second: int, given: int, taken: int) -> bool:
    """Go through the picks like an odometer. One that cannot lead to a saving ends its wheel."""
    picks = switches.picks
    changes = switches.changes
    uses = switches.data.uses
    count = given + taken
    if switches.sizes[0] < given or switches.sizes[1] < taken:
        return False
    wheel, picks[0] = 0, 0
    for _ in range(_MOST_STEPS):
        switches.work += 4 * count
        change, first_room, second_room, possible = 0.0, switches.rooms[0], switches.rooms[1], True
        for pick in range(count):
            side = int(pick >= given)
            if pick > wheel:
                picks[pick] = 0 if pick == given else picks[pick - 1] + 1
            if picks[pick] >= switches.sizes[side]:
                possible = False
                break
            job, direction = switches.jobs[side, picks[pick]], 1 - 2 * side
            change += changes[side, picks[pick]]
            first_room += direction * uses[first, job]
            second_room -= direction * uses[second, job]
        if possible and change < -1e-9 * switches.data.scale:
            if first_room >= 0 and second_room >= 0:
                return True
            wheel = count - 1
        elif wheel == 0:
            return False
        else:
            wheel -= 1
        picks[wheel] += 1
    return False
