"""A node of a tree search: which assignments are made or ruled out, with a trail to undo them.

The free assignments of each agent, and the open jobs, are sparse sets: removal swaps an element
behind the others, so undoing in reverse order only has to count up again.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from .data import Data


class Subproblem(Struct):
    data: Data
    free_jobs: Ints  # (agents, jobs) the first num_free[agent] of a row may still go to the agent
    num_free: Ints  # (agents,)
    place: Ints  # (agents, jobs) in `free_jobs`
    options: Ints  # (jobs,) the number of agents for which the job is free
    open_jobs: Ints  # (jobs,) the first num_open are unassigned
    num_open: int
    slot: Ints  # (jobs,) in `open_jobs`
    agent_of: Ints  # (jobs,) of the jobs that are not open
    room: Ints  # (agents,)
    spent: Floats  # (jobs + 1,) the cost of the assigned jobs is spent[num_open]
    trail: Ints  # (steps, 2) agent and job; the agent is -1 for the closing of a job
    steps: int = 0


def new_subproblem(data: Data) -> Subproblem:
    agents, jobs = data.costs.shape
    return Subproblem(
        data=data,
        free_jobs=np.tile(np.arange(jobs), (agents, 1)),
        num_free=np.full(agents, jobs),
        place=np.tile(np.arange(jobs), (agents, 1)),
        options=np.full(jobs, agents),
        open_jobs=np.arange(jobs),
        num_open=jobs,
        slot=np.arange(jobs),
        agent_of=ints(jobs),
        room=data.capacities.copy(),
        spent=floats(jobs + 1),
        trail=ints((agents + 1) * jobs, 2),
    )


@inline
def is_free(node: Subproblem, agent: int, job: int) -> bool:
    return bool(node.place[agent, job] < node.num_free[agent])


@routine
def forbid(node: Subproblem, agent: int, job: int) -> None:
    """Rule out a free assignment."""
    last = node.num_free[agent] = node.num_free[agent] - 1
    place, other = node.place[agent, job], node.free_jobs[agent, last]
    node.free_jobs[agent, place], node.place[agent, other] = other, place
    node.free_jobs[agent, last], node.place[agent, job] = job, last
    node.options[job] -= 1
    node.trail[node.steps, 0], node.trail[node.steps, 1] = agent, job
    node.steps += 1


@routine
def assign(node: Subproblem, agent: int, job: int) -> None:
    """Give an open job to an agent. `propagate` notices if there was no room for it."""
    for other in range(node.room.size):
        if is_free(node, other, job):
            forbid(node, other, job)
    last = node.num_open = node.num_open - 1
    slot, moved = node.slot[job], node.open_jobs[last]
    node.open_jobs[slot], node.slot[moved] = moved, slot
    node.open_jobs[last], node.slot[job] = job, last
    node.agent_of[job] = agent
    node.room[agent] -= node.data.uses[agent, job]
    node.spent[last] = node.spent[last + 1] + node.data.costs[agent, job]
    node.trail[node.steps, 0], node.trail[node.steps, 1] = -1, job
    node.steps += 1


@routine
def undo(node: Subproblem, steps: int) -> None:
    """Go back to when the trail had this many steps."""
    while node.steps > steps:
        node.steps -= 1
        agent, job = node.trail[node.steps, 0], node.trail[node.steps, 1]
        if agent >= 0:
            node.num_free[agent] += 1
            node.options[job] += 1
        else:
            node.num_open += 1
            node.room[node.agent_of[job]] += node.data.uses[node.agent_of[job], job]


@routine
def propagate(node: Subproblem) -> bool:
    """Rule out what does not fit, and assign the jobs with one agent left. False if infeasible."""
    while True:
        for agent in range(node.room.size):
            if node.room[agent] < 0:
                return False
            for place in range(node.num_free[agent] - 1, -1, -1):
                job = node.free_jobs[agent, place]
                if node.data.uses[agent, job] > node.room[agent]:
                    forbid(node, agent, job)
        num_open = node.num_open
        for slot in range(num_open - 1, -1, -1):
            job = node.open_jobs[slot]
            if node.options[job] == 0:
                return False
            if node.options[job] == 1:
                agent = 0
                while not is_free(node, agent, job):
                    agent += 1
                assign(node, agent, job)
        if node.num_open == num_open:
            return True
