"""An assignment that may overload agents, with its penalised cost and its shift and swap moves.

The penalised cost is sum_j c[agent_j, j] + sum_i weight_i max(0, load_i - capacity_i).
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, inline, routine
from ..common.compiled.struct import Struct
from .data import Data


class Assignment(Struct):
    agent_of: Ints  # (jobs,)
    excess: Ints  # (agents,) load minus capacity
    weights: Floats  # (agents,) the penalty for a unit of overload
    best: Ints  # (jobs,) the best feasible assignment so far
    cost: float = 0.0
    overloaded: int = 0  # the number of agents
    best_cost: float = np.inf


def new_assignment(data: Data) -> Assignment:
    agents, jobs = data.costs.shape
    return Assignment(
        agent_of=ints(jobs), excess=ints(agents), weights=floats(agents), best=ints(jobs)
    )


@routine
def recount(data: Data, assignment: Assignment) -> None:
    """Compute loads and totals from `agent_of` alone."""
    assignment.cost, assignment.overloaded = 0.0, 0
    for agent in range(data.capacities.size):
        assignment.excess[agent] = -data.capacities[agent]
    for job, agent in enumerate(assignment.agent_of):
        assignment.cost += data.costs[agent, job]
        assignment.excess[agent] += data.uses[agent, job]
    for excess in assignment.excess:
        assignment.overloaded += excess > 0


@inline
def penalty_change(assignment: Assignment, agent: int, added: int) -> float:
    """By how much the penalty grows when the agent's load grows by `added`."""
    excess = assignment.excess[agent]
    return float(assignment.weights[agent] * (max(0, excess + added) - max(0, excess)))


@inline
def shift_change(data: Data, assignment: Assignment, job: int, agent: int) -> float:
    """The change in penalised cost if the job moves to another agent."""
    old = assignment.agent_of[job]
    return float(
        data.costs[agent, job]
        - data.costs[old, job]
        + penalty_change(assignment, old, -data.uses[old, job])
        + penalty_change(assignment, agent, data.uses[agent, job])
    )


@inline
def swap_change(data: Data, assignment: Assignment, job: int, other: int) -> float:
    """The change in penalised cost if two jobs of different agents change places."""
    costs, uses = data.costs, data.uses
    first, second = assignment.agent_of[job], assignment.agent_of[other]
    return float(
        (costs[second, job] - costs[first, job])
        + (costs[first, other] - costs[second, other])
        + penalty_change(assignment, first, uses[first, other] - uses[first, job])
        + penalty_change(assignment, second, uses[second, job] - uses[second, other])
    )


@inline
def shift(data: Data, assignment: Assignment, job: int, agent: int) -> None:
    excess, old = assignment.excess, assignment.agent_of[job]
    assignment.cost += data.costs[agent, job] - data.costs[old, job]
    assignment.overloaded -= int(excess[old] > 0) + int(excess[agent] > 0)
    excess[old] -= data.uses[old, job]
    excess[agent] += data.uses[agent, job]
    assignment.overloaded += int(excess[old] > 0) + int(excess[agent] > 0)
    assignment.agent_of[job] = agent


@inline
def swap(data: Data, assignment: Assignment, job: int, other: int) -> None:
    first, second = assignment.agent_of[job], assignment.agent_of[other]
    shift(data, assignment, job, second)
    shift(data, assignment, other, first)


@routine
def keep_if_best(data: Data, assignment: Assignment) -> bool:
    """Remember the assignment if it is feasible and the cheapest so far."""
    if assignment.overloaded > 0 or assignment.cost >= assignment.best_cost:
        return False
    # With fractional costs the running total drifts.
    recount(data, assignment)
    if assignment.cost >= assignment.best_cost:
        return False
    assignment.best_cost = assignment.cost
    copy_into(assignment.best, assignment.agent_of)
    return True
