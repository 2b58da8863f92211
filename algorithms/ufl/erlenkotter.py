"""Bilde and Krarup's dual ascent, and Erlenkotter's (1978) primal recovery and dual adjustment.

Each customer's multiplier rises, one cost level a sweep, while every facility keeps a slack
f_i - sum_j max(0, v_j - c_ij) >= 0. A facility fixed open has no slack, and a closed one has no
limit. Bounds come from evaluating the relaxation at these multipliers, so nothing here has to be exact.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import routine
from ..common.compiled.struct import Struct
from .relaxation import CLOSED, FREE, OPEN, Relaxation


class DualAscent(Struct):
    relaxation: Relaxation
    multipliers: Floats  # (customers,)
    slack: Floats  # (facilities,)
    blocker: Ints  # (customers,) a facility without slack that holds the multiplier down, or -1
    tiny: float


def new_dual_ascent(relaxation: Relaxation, multipliers: Floats) -> DualAscent:
    return DualAscent(
        relaxation=relaxation,
        multipliers=multipliers,
        slack=floats(relaxation.status.size),
        blocker=ints(multipliers.size),
        tiny=1e-10 * relaxation.data.scale,
    )


@routine
def begin_dual_ascent(ascent: DualAscent) -> None:
    """Compute the slacks, after lowering the multipliers to the links of the facilities fixed open."""
    data, status, multipliers = ascent.relaxation.data, ascent.relaxation.status, ascent.multipliers
    for facility in range(status.size):
        free = status[facility] == FREE
        ascent.slack[facility] = (
            data.fixed[facility] if free else 0.0 if status[facility] == OPEN else np.inf
        )
    for customer in range(multipliers.size):
        order, costs, place = data.order[customer], data.sorted_costs[customer], 0
        while place < costs.size and costs[place] < multipliers[customer]:
            if status[order[place]] == OPEN:
                multipliers[customer] = costs[place]
            place += 1
        for cheaper in range(place):
            ascent.slack[order[cheaper]] -= max(0.0, multipliers[customer] - costs[cheaper])
        ascent.blocker[customer] = -1
        ascent.relaxation.work += 2 * place + 15


@routine
def sweep(ascent: DualAscent, skipped: int) -> bool:
    """Raise each multiplier but one by at most a level. Returns whether any rose."""
    rose = False
    ascent.relaxation.work += 2 * ascent.multipliers.size
    for customer in range(ascent.multipliers.size):
        blocker = ascent.blocker[customer]
        if customer != skipped and (blocker < 0 or ascent.slack[blocker] > ascent.tiny):
            rose |= _raise(ascent, customer)
    return rose


@routine
def _raise(ascent: DualAscent, customer: int) -> bool:
    data, slack, multiplier = ascent.relaxation.data, ascent.slack, ascent.multipliers[customer]
    order, costs = data.order[customer], data.sorted_costs[customer]
    step, blocker, place = np.inf, -1, 0
    while place < costs.size and (costs[place] <= multiplier or slack[order[place]] == np.inf):
        if slack[order[place]] < step:
            step, blocker = slack[order[place]], order[place]
        place += 1
    ascent.relaxation.work += 2 * place + 15
    ascent.blocker[customer] = blocker
    if step <= ascent.tiny:
        return False
    raised = multiplier + step
    if place < costs.size and costs[place] <= raised:
        raised = costs[place]
    for cheaper in range(place):
        slack[order[cheaper]] -= min(step, raised - multiplier)
    ascent.multipliers[customer] = raised
    return bool(raised > multiplier)


@routine
def recover_solution(ascent: DualAscent, is_open: Bytes) -> None:
    """Open the facilities without slack that some customer cannot do without; then, for each
    customer that has none within its multiplier, the cheapest without slack."""
    data, status = ascent.relaxation.data, ascent.relaxation.status
    for facility in range(status.size):
        is_open[facility] = status[facility] == OPEN
    for essential_only in (True, False):
        for customer in range(ascent.multipliers.size):
            order, costs = data.order[customer], data.sorted_costs[customer]
            cheapest, tight, served, place = -1, 0, False, 0
            while place < costs.size and costs[place] <= ascent.multipliers[customer]:
                if ascent.slack[order[place]] <= ascent.tiny:
                    cheapest = order[place] if tight == 0 else cheapest
                    tight, served = tight + 1, served or is_open[order[place]] == 1
                place += 1
            if tight == 1 or (tight > 1 and not served and not essential_only):
                is_open[cheapest] = 1
            ascent.relaxation.work += place + 10


@routine
def lower_if_overpaying(ascent: DualAscent, customer: int, is_open: Bytes) -> bool:
    """The adjustment: a customer that pays towards two open facilities goes down a level.

    That frees slack at both, which two other customers may then use.
    """
    data, multiplier = ascent.relaxation.data, ascent.multipliers[customer]
    order, costs = data.order[customer], data.sorted_costs[customer]
    paid, level, place = 0, 0.0, 0
    while place < costs.size and costs[place] < multiplier:
        if ascent.relaxation.status[order[place]] != CLOSED:
            paid, level = paid + is_open[order[place]], costs[place]
        place += 1
    ascent.relaxation.work += place + 10
    if paid < 2:
        return False
    for cheaper in range(place):
        ascent.slack[order[cheaper]] += multiplier - level
    ascent.multipliers[customer], ascent.blocker[customer] = level, -1
    return True
