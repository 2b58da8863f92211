"""A pool of good 0-1 solutions that differ from one another, for path relinking."""

import numpy as np

from .compiled.arrays import Bytes, Floats, floats
from .compiled.jit import copy_into, routine
from .compiled.struct import Struct
from .rng import Rng, uniform

_LEAST_DISTANCE = 4


class Elite(Struct):
    members: Bytes  # (capacity, size)
    costs: Floats  # (capacity,)
    count: int = 0


def new_elite(capacity: int, size: int) -> Elite:
    return Elite(members=np.zeros((capacity, size), dtype=np.int8), costs=floats(capacity))


@routine
def _distance(first: Bytes, second: Bytes) -> int:
    count = 0
    for index in range(first.size):
        count += first[index] != second[index]
    return count


@routine
def offer_to_elite(elite: Elite, solution: Bytes, cost: float) -> None:
    """It enters unless a member as good is close to it, and replaces the closest worse member."""
    closest, least = -1, solution.size + 1
    for member in range(elite.count):
        distance = _distance(elite.members[member], solution)
        if elite.costs[member] <= cost:
            if distance < _LEAST_DISTANCE:
                return
        elif distance < least:
            closest, least = member, distance
    if elite.count < elite.costs.size and (closest < 0 or least >= _LEAST_DISTANCE):
        closest = elite.count
        elite.count += 1
    if closest >= 0:
        copy_into(elite.members[closest], solution)
        elite.costs[closest] = cost


@routine
def pick_partner(elite: Elite, solution: Bytes, rng: Rng) -> int:
    """A member drawn in proportion to its distance from the solution; -1 if none differs."""
    total, partner = 0, -1
    for member in range(elite.count):
        distance = _distance(elite.members[member], solution)
        total += distance
        if uniform(rng) * total < distance:
            partner = member
    return partner
