"""An instance as the kernels see it."""

import math

import numpy as np

from ...problems.gap import GapInstance
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.struct import Struct
from ..common.units import common_unit, typical_cost


class Data(Struct):
    """Always to be minimised, with each job's cheapest cost at 0, and in whole units if possible."""

    costs: Floats  # (agents, jobs)
    uses: Ints  # (agents, jobs)
    capacities: Ints  # (agents,)
    sign: int
    offset: float
    unit: float
    whole: bool
    scale: float  # the typical cost, never 0: steps and tolerances are relative to it
    dearest: float  # no assignment costs more


def to_data(instance: GapInstance) -> Data:
    costs = instance.objective.sign * instance.costs
    cheapest, is_largest = costs.min(axis=0), costs == costs.max()
    costs, unit = costs - cheapest, common_unit(costs)
    if unit is not None:
        costs = np.rint(costs / unit)
        divisor = common_unit(costs) or 1.0
        costs, unit = costs / divisor, unit * divisor
    return Data(
        costs=costs,
        uses=instance.uses.copy(),
        capacities=np.minimum(instance.capacities, instance.uses.sum(axis=1)),
        sign=instance.objective.sign,
        offset=math.fsum(cheapest),
        unit=unit or 1.0,
        whole=unit is not None,
        scale=typical_cost(costs, is_largest),
        dearest=math.fsum(costs.max(axis=0)) * (1 if unit else 1 + 1e-12),
    )
