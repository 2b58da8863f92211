"""The Lagrangian relaxation of the assignment rows (section 2), and fixing by reduced costs (3.3).

S_j  = sum over the arcs into j of min(0, cost - u)
L(u) = sum(u) + the S_j of the models that are in, and the least of the free ones, k in all
"""

from typing import Final

import numpy as np

from ..common.arrays import Bytes, Floats, Ints, floats, ints
from ..common.jit import fill, inline, kernel, routine
from ..common.struct import Struct
from ..common.vectors import kth_smallest
from .fixings import ALIVE, CUT, FREE, IN, OUT, Fixings, is_usable, keep_only
from .graph import Graph, arcs_into

# The rules, as bits that go on from those of `fixings`.
FRC1: Final = 64
FRC2: Final = 128
FRC3: Final = 256
FRC4: Final = 512
FRC5: Final = 1024
FRC6: Final = 2048
FRC7: Final = 4096
REDUCED_COSTS: Final = 8128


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


@kernel
def fix_by_reduced_costs(
    relaxation: Relaxation, before: Fixings, after: Fixings, cutoff: float
) -> bool:
    """Add to `after` what follows from an evaluation under `before`. False if no solution is left."""
    graph, rules, slack = before.graph, before.rules, cutoff - relaxation.bound
    consistent = slack >= 0
    for model in graph.models:
        if before.status[model] != FREE:
            continue
        if not relaxation.is_chosen[model]:
            if rules & FRC2 and _entry_cost(relaxation, model) > slack:
                consistent &= _fix(after, model, OUT)
        elif rules & FRC1 and _exit_cost(relaxation, before, model) > slack:
            consistent &= _fix(after, model, IN)
    for customer in range(graph.own.size):
        consistent &= _fix_arcs(relaxation, before, after, customer, slack)
    return consistent


@inline
def _fix(fixings: Fixings, model: int, status: int) -> bool:
    agrees = fixings.status[model] == FREE or fixings.status[model] == status
    fixings.status[model] = status
    return bool(agrees)


@inline
def _entry_cost(relaxation: Relaxation, model: int) -> float:
    return (
        0.0
        if relaxation.is_chosen[model]
        else float(relaxation.values[model] - relaxation.worst_in)
    )


@inline
def _exit_cost(relaxation: Relaxation, fixings: Fixings, model: int) -> float:
    return (
        np.inf
        if fixings.status[model] == IN
        else float(relaxation.best_out - relaxation.values[model])
    )


@routine
def _fix_arcs(
    relaxation: Relaxation, before: Fixings, after: Fixings, customer: int, slack: float
) -> bool:
    """FRC 3 to 7. Where FRC 6 would change the chosen models, its rise is capped and not given up."""
    graph, rules, multiplier = before.graph, before.rules, relaxation.multipliers[customer]
    own, start, end = graph.own[customer], graph.starts[customer], graph.starts[customer + 1]
    rise_if_produced, used, last_used = 0.0, 0, -1
    for arc in range(start, end):
        if not is_usable(before, arc):
            continue
        model, reduced = graph.targets[arc], graph.costs[arc] - multiplier
        if reduced > 0:
            rule = FRC4 if relaxation.is_chosen[model] else FRC5
            if (
                rules & rule
                and after.arcs[arc] == ALIVE
                and reduced + _entry_cost(relaxation, model) > slack
            ):
                after.arcs[arc] = CUT
        elif relaxation.is_chosen[model]:
            used, last_used = used + 1, arc
            if model != own:
                rise_if_produced += min(-reduced, _exit_cost(relaxation, before, model))
            if rules & FRC3 and before.status[model] == IN and -reduced > slack:
                keep_only(after, arc)
    if rules & FRC7 and used == 1 and _rise_without(relaxation, before, last_used) > slack:
        keep_only(after, last_used)
    if (
        rules & FRC6
        and before.status[own] != OUT
        and relaxation.is_chosen[own]
        and rise_if_produced > slack
    ):
        return _fix(after, own, OUT)
    return True


@routine
def _rise_without(relaxation: Relaxation, fixings: Fixings, used: int) -> float:
    """The least rise of L if the customer of its one used arc takes any other."""
    graph = fixings.graph
    customer, server = graph.owners[used], graph.targets[used]
    multiplier = relaxation.multipliers[customer]
    lost, worst_in, least = multiplier - graph.costs[used], relaxation.worst_in, np.inf
    if fixings.status[server] == FREE:
        worst_in = max(worst_in, relaxation.values[server] + lost)
    for arc in range(graph.starts[customer], graph.starts[customer + 1]):
        if arc != used and is_usable(fixings, arc):
            model = graph.targets[arc]
            if relaxation.is_chosen[model]:
                rise = min(lost, _exit_cost(relaxation, fixings, server))
            else:
                rise = lost + relaxation.values[model] - worst_in
            least = min(least, rise + max(0.0, graph.costs[arc] - multiplier))
    return least
