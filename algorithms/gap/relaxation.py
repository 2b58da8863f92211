"""The Lagrangian relaxation of a subproblem's assignment rows: one knapsack for each agent.

    z(lambda) = spent + sum_j lambda_j - sum_i max { sum_j (lambda_j - c_ij) x_ij : a_i x_i <= room_i }

It works on a packed copy of the free assignments, the *items*, and numbers the open jobs by slot.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from ..common.knapsack import Knapsack, new_knapsack, solve_knapsack
from ..common.knapsack_costs import lp_reduced_costs, refine_reduced_costs
from .repacking import Repacking, new_repacking, repack
from .subproblem import Subproblem

_EVALUATIONS_PER_PRICE = 128


class Relaxation(Struct):
    node: Subproblem
    sack: Knapsack
    repacking: Repacking
    size: int = 0  # the number of open jobs when it was loaded
    jobs: Ints  # (slots,)
    first: Ints  # (agents + 1,) each agent's first item
    slots: Ints  # (items,)
    costs: Floats  # (items,)
    weights: Ints  # (items,)
    profits: Floats  # (items,)
    chosen: Bytes  # (items,) the knapsacks' solutions
    reduced: Floats  # (items,) what the bound gains, at least, if `chosen` is flipped
    optima: Floats  # (agents,) what the last evaluation took each knapsack to be worth
    prices: Floats  # (agents,) of each knapsack's LP, when that was last solved
    losses: Floats  # (agents,) each knapsack's LP bound less its optimum
    evaluations: int = 0


def new_relaxation(node: Subproblem) -> Relaxation:
    agents, jobs = node.data.costs.shape
    items = agents * jobs
    return Relaxation(
        node=node,
        sack=new_knapsack(jobs),
        repacking=new_repacking(jobs),
        jobs=ints(jobs),
        first=ints(agents + 1),
        slots=ints(items),
        costs=floats(items),
        weights=ints(items),
        profits=floats(items),
        chosen=np.zeros(items, dtype=np.int8),
        reduced=floats(items),
        optima=floats(agents),
        prices=floats(agents),
        losses=floats(agents),
    )


@routine
def load(relaxation: Relaxation) -> None:
    """Pack the subproblem as it now stands."""
    node, item = relaxation.node, 0
    relaxation.size = node.num_open
    for slot in range(node.num_open):
        relaxation.jobs[slot] = node.open_jobs[slot]
    for agent in range(node.room.size):
        for place in range(node.num_free[agent]):
            job = node.free_jobs[agent, place]
            relaxation.slots[item], relaxation.chosen[item] = node.slot[job], 0
            relaxation.costs[item] = node.data.costs[agent, job]
            relaxation.weights[item] = node.data.uses[agent, job]
            item += 1
        relaxation.first[agent + 1] = item
    relaxation.sack.work += 8 * item


@routine
def evaluate(relaxation: Relaxation, multipliers: Floats, gradient: Floats) -> float:
    """z(multipliers), lowered by more than rounding errors can have added to it."""
    node, slots = relaxation.node, relaxation.slots
    value = magnitude = float(node.spent[relaxation.size])
    for slot in range(relaxation.size):
        gradient[slot] = 1.0
        value += multipliers[slot]
        magnitude += abs(multipliers[slot])
    items = relaxation.first[node.room.size]
    for item in range(items):
        relaxation.profits[item] = multipliers[slots[item]] - relaxation.costs[item]
    for agent in range(node.room.size):
        optimum = terms = _repack_agent(relaxation, agent)
        if optimum < 0:
            optimum, terms = _solve_agent(relaxation, agent), relaxation.sack.bound
        relaxation.optima[agent] = optimum
        value -= optimum
        magnitude += terms
    relaxation.sack.work += relaxation.repacking.work
    relaxation.repacking.work = 0
    for item in range(items):
        gradient[slots[item]] -= relaxation.chosen[item]
    relaxation.evaluations += 1
    return value - 2.0**-50 * (node.slot.size + node.room.size + 8) * magnitude


@inline
def _repack_agent(relaxation: Relaxation, agent: int) -> float:
    """Negative if the knapsack is better solved afresh, as it is now and then to renew its price."""
    price = relaxation.prices[agent]
    if price == 0 or relaxation.evaluations % _EVALUATIONS_PER_PRICE == 0:
        return -1.0
    start, end = relaxation.first[agent], relaxation.first[agent + 1]
    profits, weights = relaxation.profits[start:end], relaxation.weights[start:end]
    chosen, room = relaxation.chosen[start:end], relaxation.node.room[agent]
    return repack(relaxation.repacking, profits, weights, chosen, room, price)


@routine
def _solve_agent(relaxation: Relaxation, agent: int) -> float:
    start, end = relaxation.first[agent], relaxation.first[agent + 1]
    profits, weights = relaxation.profits[start:end], relaxation.weights[start:end]
    chosen, room = relaxation.chosen[start:end], relaxation.node.room[agent]
    optimum = solve_knapsack(relaxation.sack, profits, weights, chosen, room)
    relaxation.prices[agent] = relaxation.sack.price
    return optimum


@routine
def compute_reduced_costs(relaxation: Relaxation, agent: int, threshold: float) -> None:
    """An agent's reduced costs at the last multipliers: exact up to `threshold`, or if that is
    negative, the LP's. Its knapsack is solved again, which among ties may choose other items."""
    # Reduced costs count from the evaluation's bound, also if a huge knapsack gives another now.
    optimum = min(_solve_agent(relaxation, agent), relaxation.optima[agent])
    relaxation.sack.loss = relaxation.sack.bound - optimum
    sack, start, end = relaxation.sack, relaxation.first[agent], relaxation.first[agent + 1]
    profits, weights = relaxation.profits[start:end], relaxation.weights[start:end]
    chosen, room = relaxation.chosen[start:end], relaxation.node.room[agent]
    relaxation.losses[agent] = sack.loss
    reduced = relaxation.reduced[start:end]
    lp_reduced_costs(sack, profits, weights, chosen, room, reduced)
    if threshold >= 0:
        refine_reduced_costs(sack, profits, weights, chosen, room, reduced, threshold)


@routine
def read_assignment(relaxation: Relaxation, agent_of: Ints) -> None:
    """The assigned jobs' agents, and for each open job the cheapest that chose it, or -1."""
    node = relaxation.node
    for job in range(agent_of.size):
        agent_of[job] = node.agent_of[job]
    for slot in range(relaxation.size):
        agent_of[relaxation.jobs[slot]] = -1
    for agent in range(node.room.size):
        for item in range(relaxation.first[agent], relaxation.first[agent + 1]):
            job = relaxation.jobs[relaxation.slots[item]]
            if relaxation.chosen[item] and (
                agent_of[job] < 0
                or node.data.costs[agent, job] < node.data.costs[agent_of[job], job]
            ):
                agent_of[job] = agent
