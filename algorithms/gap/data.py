"""An instance as the kernels see it."""

import math

import numpy as np

from ...problems.gap import GapInstance
from ...problems.objective import OPTIMALITY_TOLERANCE
from ..common.arrays import Floats, Ints
from ..common.jit import inline
from ..common.struct import Struct
from ..common.units import common_unit


class Data(Struct):
    """Always to be minimised, with each job's cheapest cost at 0, and in whole units if possible.

    A cost z here is `sign * (offset + unit * z)` in the instance.
    """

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
    cheapest = costs.min(axis=0)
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
        scale=_typical(costs[costs > 0]),
        dearest=math.fsum(costs.max(axis=0)) * (1 if unit else 1 + 1e-12),
    )


def _typical(positive: Floats) -> float:
    """The median, leaving out what look like huge stand-ins for a forbidden assignment."""
    if positive.size == 0:
        return 1.0
    sample = np.sort(positive[:: 1 + positive.size // 5000])
    sample = sample[sample <= 1e4 * sample[sample.size // 20]]
    return float(sample[sample.size // 2])


def instance_value(data: Data, cost: float) -> float:
    return data.sign * (data.offset + data.unit * cost)


@inline
def just_below(data: Data, cost: float) -> float:
    """The most that a solution may cost to count as better than one of this cost."""
    if data.whole or cost == np.inf:
        return cost - 1
    return cost - 0.5 * OPTIMALITY_TOLERANCE * max(1.0, abs(data.offset + cost))


@inline
def rounded_up(data: Data, bound: float) -> float:
    """A lower bound, strengthened if costs are whole."""
    return float(np.ceil(bound)) if data.whole else bound
