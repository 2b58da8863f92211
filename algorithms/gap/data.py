"""An instance as the kernels see it."""

import numpy as np

from ...problems.gap import GapInstance
from ..common.arrays import Floats, Ints
from ..common.struct import Struct


class Data(Struct):
    """Always to be minimised. Each job's cheapest cost is 0: `offset` has what was taken off."""

    costs: Floats  # (agents, jobs)
    uses: Ints  # (agents, jobs)
    capacities: Ints  # (agents,)
    offset: float
    scale: float  # the typical cost, never 0: steps and tolerances are relative to it


def to_data(instance: GapInstance) -> Data:
    costs = instance.objective.sign * instance.costs
    cheapest = costs.min(axis=0)
    costs = costs - cheapest
    # The median is not thrown by huge stand-ins for a forbidden assignment.
    scale = float(np.median(costs[costs > 0])) if costs.any() else 1.0
    return Data(
        costs=costs,
        uses=instance.uses.copy(),
        capacities=instance.capacities.copy(),
        offset=cheapest.sum(),
        scale=scale,
    )
