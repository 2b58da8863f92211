"""Completing a relaxed solution (Nauss 2006, section 3.4.2)."""

from ..common.compiled.arrays import Ints
from ..common.compiled.jit import copy_into, routine
from .data import Data


@routine
def repair(data: Data, agent_of: Ints, room: Ints) -> None:
    """Give each job whose agent is -1 to the cheapest with room, or else the one it overloads least."""
    copy_into(room, data.capacities)
    for job in range(agent_of.size):
        if agent_of[job] >= 0:
            room[agent_of[job]] -= data.uses[agent_of[job], job]
    for job in range(agent_of.size):
        if agent_of[job] < 0:
            best, least = 0, max(0, data.uses[0, job] - room[0])
            for agent in range(1, room.size):
                overload = max(0, data.uses[agent, job] - room[agent])
                cheaper = data.costs[agent, job] < data.costs[best, job]
                if overload < least or (overload == least and cheaper):
                    best, least = agent, overload
            agent_of[job] = best
            room[best] -= data.uses[best, job]
