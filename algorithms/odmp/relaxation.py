"""The Lagrangian relaxation of the assignment rows (section 2).

S_j  = sum over the arcs into j of min(0, cost - u)
L(u) = sum(u) + the S_j of the models that are in, and the least of the free ones, k in all
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import kth_smallest
from .fixings import ALIVE, FREE, IN, Fixings
from .graph import Graph, arcs_into


class Relaxation(Struct):
    multipliers: Floats  # (customers,)
    values: Floats  # (models,) S
    is_chosen: Bytes  # (models,)
    chosen: Ints  # (k,)
    worst_in: float = 0.0  # the largest S of a free model that is chosen
    best_out: float = 0.0  # the least of one that is not
    bound: float = 0.0
    scratch: Floats  # (models,)


def new_relaxation(graph: Graph, multipliers: Floats) -> Relaxation:
    models = len(graph.masks)
    return Relaxation(
        multipliers=multipliers.copy(),
        values=floats(models),
        is_chosen=np.zeros(models, dtype=np.int8),
        chosen=ints(graph.k),
        scratch=floats(models),
    )


@kernel
def evaluate(relaxation: Relaxation, fixings: Fixings) -> float:
    """L, lowered by more than rounding errors can have added. The fixings must allow k models."""
    graph, values = fixings.graph, relaxation.values
    for model in graph.models:
        values[model] = 0.0
    total = magnitude = graph.constant
    for customer in range(graph.own.size):
        multiplier = relaxation.multipliers[customer]
        total += multiplier
        magnitude += abs(multiplier)
        for arc in range(graph.starts[customer], graph.starts[customer + 1]):
            if graph.costs[arc] >= multiplier:
                break
            if fixings.arcs[arc] == ALIVE:
                values[graph.targets[arc]] += graph.costs[arc] - multiplier
    _choose(relaxation, fixings)
    for model in relaxation.chosen:
        total += values[model]
        magnitude -= values[model]
    relaxation.bound = total - 2.0**-51 * (graph.own.size + graph.k + 8) * magnitude
    return relaxation.bound


@routine
def _choose(relaxation: Relaxation, fixings: Fixings) -> None:
    graph, values, status = fixings.graph, relaxation.values, fixings.status
    count = free = 0
    for model in graph.models:
        relaxation.is_chosen[model] = status[model] == IN
        if status[model] == IN:
            relaxation.chosen[count] = model
            count += 1
        elif status[model] == FREE:
            relaxation.scratch[free] = values[model]
            free += 1
    level = (
        kth_smallest(relaxation.scratch, free, graph.k - count - 1) if count < graph.k else -np.inf
    )
    ties = graph.k - count
    for model in graph.models:
        ties -= status[model] == FREE and values[model] < level
    relaxation.worst_in, relaxation.best_out = level, np.inf
    for model in graph.models:
        if status[model] == FREE:
            if values[model] < level or (values[model] == level and ties > 0):
                ties -= values[model] == level
                relaxation.chosen[count], relaxation.is_chosen[model] = model, 1
                count += 1
            else:
                relaxation.best_out = min(relaxation.best_out, values[model])


@routine
def find_gradient(relaxation: Relaxation, graph: Graph, gradient: Floats) -> None:
    """After an evaluation in which all arcs were alive."""
    fill(gradient, 1.0)
    for model in relaxation.chosen:
        for arc in arcs_into(graph, model):
            gradient[graph.owners[arc]] -= (
                graph.costs[arc] < relaxation.multipliers[graph.owners[arc]]
            )
