"""An instance as the kernels see it."""

import math

import numpy as np

from ...problems.cflp import CflpInstance
from ...problems.cflp.grains import in_grains
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.struct import Struct
from ..common.progress import Progress
from ..common.units import common_unit, typical_cost
from ..interface import Run


class Data(Struct):
    """Each customer's cheapest link costs 0. With single sourcing, costs are whole units if possible."""

    fixed: Floats  # (sites,)
    costs: Floats  # (sites, customers) for the whole demand
    demands: Ints
    capacities: Ints
    total_demand: int
    is_single: bool
    scale: float  # the typical cost of a link, never 0
    dearest: float  # no solution costs more


def begin(instance: CflpInstance, run: Run) -> tuple[Data, Progress]:
    """If the instance is plainly infeasible, that is reported, and the progress is over."""
    is_single, cheapest = instance.sourcing == "single", instance.costs.min(axis=0)
    unit = common_unit(instance.costs, instance.fixed_costs) if is_single else None
    fixed, costs = instance.fixed_costs.copy(), instance.costs - cheapest
    if unit is not None:
        fixed, costs = np.rint(fixed / unit), np.rint(costs / unit)
    demands, capacities = in_grains(instance.demands, instance.capacities)
    data = Data(
        fixed=fixed,
        costs=costs,
        demands=demands,
        capacities=capacities,
        total_demand=demands.sum(),
        is_single=is_single,
        scale=typical_cost(costs, instance.costs == instance.costs.max()),
        dearest=(math.fsum(costs.max(axis=0)) + math.fsum(fixed)) * (1 + 1e-9) + 1,
    )
    progress = Progress(run, unit, math.fsum(cheapest))
    if instance.why_infeasible():
        progress.prove(np.inf)
    return data, progress


def marginal_ratio(data: Data, costs: Floats) -> float:
    """The cost for a grain of the last site that is needed, if those of the least such cost come first."""
    ratios = costs / np.maximum(data.capacities, 1)
    order = np.argsort(ratios, kind="stable")
    last = np.searchsorted(np.cumsum(data.capacities[order])[:-1], data.total_demand)
    return max(0.0, float(ratios[order[last]]))
