"""A choice of models, with the change in overcost of every exchange kept up to date.

With d1 and d2 the overcosts of a customer's first two produced replacements, summed over customers:

    gain[j]     = d1 - c_j, for arcs before the first                    saved by producing j
    loss[r]     = d2 - d1, for those served by r                         lost by giving r up
    extra[r, j] = d2 - max(c_j, d1), for those of r, before the second   won back by doing both

This is Resende and Werneck's scheme (2003) on sparse lists. A customer may have no second
replacement: `sole[r]` counts those of r, and an exchange must rescue them all.
"""

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, inline, kernel, routine
from ..common.compiled.struct import Struct
from .graph import Graph, Indices, arcs_into


class Exchanges(Struct):
    graph: Graph
    slots: Ints  # (models,) the row of the tables below for a produced model, else -1
    holders: Ints  # (k + 1,) the model in each slot, or -1
    first: Ints  # (customers,) an arc
    second: Ints  # (customers,) an arc, or the end of the list
    cost: float = 0.0
    gain: Floats  # (models,)
    loss: Floats  # (k + 1,)
    sole: Ints  # (k + 1,)
    extra: Floats  # (k + 1, models)
    rescued: Indices  # (k + 1, models)


def new_exchanges(graph: Graph) -> Exchanges:
    """It must be `reset` before the first move."""
    models, customers, slots = len(graph.masks), graph.own.size, graph.k + 1
    return Exchanges(
        graph=graph,
        slots=ints(models),
        holders=ints(slots),
        first=ints(customers),
        second=ints(customers),
        gain=floats(models),
        loss=floats(slots),
        sole=ints(slots),
        extra=floats(slots, models),
        rescued=np.zeros((slots, models), dtype=np.int32),
    )


@kernel
def reset(state: Exchanges, models: Ints) -> bool:
    """Start afresh from these models. False, and unusable, if some customer has no replacement."""
    fill(state.slots, -1)
    fill(state.holders, -1)
    fill(state.gain, 0.0)
    state.cost = 0.0
    for model in models:
        _occupy_slot(state, model)
    for customer in range(state.first.size):
        _locate(state, customer)
        if state.first[customer] == state.graph.starts[customer + 1]:
            return False
        _count(state, customer, 1)
    return True


@kernel
def flip(state: Exchanges, model: int) -> None:
    """Produce a model, or give it up. No customer may be left without a replacement."""
    graph, slot = state.graph, state.slots[model]
    for arc in arcs_into(graph, model):
        if arc <= state.second[graph.owners[arc]]:
            _count(state, graph.owners[arc], -1)
    if slot < 0:
        _occupy_slot(state, model)
    else:
        state.slots[model] = state.holders[slot] = -1
    for arc in arcs_into(graph, model):
        if arc <= state.second[graph.owners[arc]]:
            _locate(state, graph.owners[arc])
            _count(state, graph.owners[arc], 1)


@kernel
def best_swap(state: Exchanges, movable: Bools, aspiration: float) -> tuple[float, int, int]:
    """The change, the model to leave and the one to enter: both movable, or below `aspiration`."""
    best, leaving, entering = np.inf, -1, -1
    for slot in range(state.holders.size):
        holder = state.holders[slot]
        if holder < 0 or not (movable[holder] or aspiration > -np.inf):
            continue
        loss = state.loss[slot]
        sole = state.sole[slot]
        extra = state.extra[slot]
        rescued = state.rescued[slot]
        for model in range(extra.size):
            change = loss - state.gain[model] - extra[model]
            if change >= best or rescued[model] != sole or state.slots[model] >= 0:
                continue
            if (movable[model] and movable[holder]) or change < aspiration:
                best, leaving, entering = change, holder, model
    return best, leaving, entering


@kernel
def total_cost(state: Exchanges) -> float:
    """Sum it afresh, since with fractional numbers the running total drifts."""
    state.cost = 0.0
    for arc in state.first:
        state.cost += state.graph.costs[arc]
    return state.cost


@routine
def _occupy_slot(state: Exchanges, model: int) -> None:
    slot = 0
    while state.holders[slot] >= 0:
        slot += 1
    state.slots[model] = slot
    state.holders[slot] = model
    state.loss[slot] = 0.0
    state.sole[slot] = 0
    fill(state.extra[slot], 0.0)
    fill(state.rescued[slot], 0)


@inline
def _next_produced(state: Exchanges, arc: int, end: int) -> int:
    while arc < end and state.slots[state.graph.targets[arc]] < 0:
        arc += 1
    return arc


@routine
def _locate(state: Exchanges, customer: int) -> None:
    end = state.graph.starts[customer + 1]
    state.first[customer] = _next_produced(state, state.graph.starts[customer], end)
    state.second[customer] = _next_produced(state, state.first[customer] + 1, end)


@routine
def _count(state: Exchanges, customer: int, sign: int) -> None:
    """Without a second replacement, the last on the list stands in for it."""
    graph, first, second = state.graph, state.first[customer], state.second[customer]
    targets = graph.targets
    costs = graph.costs
    start = graph.starts[customer]
    end = graph.starts[customer + 1]
    slot, now, then = state.slots[targets[first]], costs[first], costs[min(second, end - 1)]
    gain, extra = state.gain, state.extra[slot]
    state.cost += sign * now
    state.loss[slot] += sign * (then - now)
    for arc in range(start, first):
        gain[targets[arc]] += sign * (now - costs[arc])
        extra[targets[arc]] += sign * (then - now)
    for arc in range(first + 1, second):
        extra[targets[arc]] += sign * (then - costs[arc])
    if second == end:
        state.sole[slot] += sign
        for arc in range(start, end):
            state.rescued[slot, targets[arc]] += sign
