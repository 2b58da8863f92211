"""The Lagrangian relaxation with cover cuts in its objective: Nauss's LGR(lambda, gamma).

The cuts' multipliers follow the jobs', and are not negative.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import routine
from ..common.compiled.struct import Struct
from .cover_cuts import Cut
from .relaxation import Relaxation, evaluate
from .subproblem import is_free


class DualisedCuts(Struct):
    agents: Ints  # (cuts,)
    limits: Floats  # (cuts,)
    coefficients: Ints  # (cuts, jobs)
    # As they stand in the loaded subproblem:
    excess: Floats  # (cuts,) of the assigned jobs over the limit
    first: Ints  # (cuts + 1,) each cut's first entry
    items: Ints  # (entries,)
    entries: Floats  # (entries,)
    plain_costs: Floats  # (entries,) the item's own cost


def new_dualised_cuts(cuts: list[Cut], jobs: int) -> DualisedCuts:
    coefficients = np.array([cut.coefficients for cut in cuts], dtype=np.int64).reshape(-1, jobs)
    entries = int(np.count_nonzero(coefficients))
    return DualisedCuts(
        agents=np.array([cut.agent for cut in cuts], dtype=np.int64),
        limits=np.array([cut.limit for cut in cuts], dtype=np.float64),
        coefficients=coefficients,
        excess=floats(len(cuts)),
        first=ints(len(cuts) + 1),
        items=ints(entries),
        entries=floats(entries),
        plain_costs=floats(entries),
    )


@routine
def load_cuts(cuts: DualisedCuts, relaxation: Relaxation) -> None:
    """Pack the cuts for a relaxation that has just been loaded."""
    node, entry = relaxation.node, 0
    for cut in range(cuts.agents.size):
        agent, cuts.excess[cut] = cuts.agents[cut], -cuts.limits[cut]
        for job in range(node.slot.size):
            coefficient = cuts.coefficients[cut, job]
            if coefficient == 0:
                continue
            if is_free(node, agent, job):
                item = cuts.items[entry] = relaxation.first[agent] + node.place[agent, job]
                cuts.entries[entry], cuts.plain_costs[entry] = coefficient, relaxation.costs[item]
                entry += 1
            elif node.slot[job] >= node.num_open and node.agent_of[job] == agent:
                cuts.excess[cut] += coefficient
        cuts.first[cut + 1] = entry
    relaxation.sack.work += cuts.coefficients.size


@routine
def evaluate_with_cuts(
    cuts: DualisedCuts, relaxation: Relaxation, multipliers: Floats, gradient: Floats
) -> float:
    count, size = cuts.agents.size, relaxation.size
    for entry in range(cuts.first[count]):
        relaxation.costs[cuts.items[entry]] = cuts.plain_costs[entry]
    constant = magnitude = 0.0
    for cut in range(count):
        multiplier = multipliers[size + cut]
        constant += multiplier * cuts.excess[cut]
        magnitude += multiplier * (cuts.limits[cut] + abs(cuts.excess[cut]))
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            relaxation.costs[cuts.items[entry]] += multiplier * cuts.entries[entry]
    value = evaluate(relaxation, multipliers, gradient) + constant
    for cut in range(count):
        excess = cuts.excess[cut]
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            excess += cuts.entries[entry] * relaxation.chosen[cuts.items[entry]]
        gradient[size + cut] = excess
    relaxation.sack.work += 3 * cuts.first[count]
    return value - 2.0**-50 * (count + 8) * magnitude
