"""Tabu search over the open facilities, with each candidate priced by a warm-started flow.

A facility may pass up to twice its capacity, at a penalty that rises while its layer overflows and
falls while it does not. That is how the search gets from one tight packing to another.
"""

from dataclasses import dataclass
from typing import Final

import numpy as np

from ...problems.network import NetworkInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Bools, Floats
from ..common.compiled.jit import copy_into, fill, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng, uniform
from ..common.tabu import ban
from ..interface import Algorithm, Run
from .data import Network, to_network
from .flow import (
    BALANCED,
    UNDER_WAY,
    carried,
    commit,
    overflow_arc,
    reroute,
    resize,
    switch,
    switch_to,
    undo,
)
from .moves import NOBODY, Moves, list_moves, new_moves, rest_slot
from .primal import first_solution, true_flow

# What the flow is being rerouted for.
_MOVE: Final = 0
_CHECK: Final = 1
_TRIAL: Final = 2

# A penalty's factors, for a move that ends with overflow in its layer and for one that does not.
_RISE: Final = 1.08
_FALL: Final = 0.97
# In moves: the longest that an opened facility is tabu, and that a losing candidate is left untried.
_HOLD: Final = 2
_REST: Final = 60
# How far above the best a record may be to become the anchor, in the best's cost for one facility.
_DRIFT: Final = 0.1


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    candidates: int = parameter(
        16, "the most moves that are priced exactly before one is made", minimum=1, maximum=10**5
    )
    tenure: int = parameter(
        4, "the longest that a closed facility stays tabu", minimum=1, maximum=10**9
    )
    patience: int = parameter(
        12, "moves without progress before a restart near a good solution", minimum=1, maximum=10**9
    )
    overflow: bool = parameter(True, "whether capacities may be exceeded on the way, at a penalty")


class _Search(Struct):
    moves: Moves
    rng: Rng
    tenure: int
    patience: int
    most_iterations: int
    usual_penalties: Floats
    iterations: int = 0
    phase: int = _MOVE
    ceiling: float = np.inf  # of the flow in hand
    candidate: int = 0
    chosen: int = NOBODY
    best: Bools
    best_cost: float = np.inf
    has_news: bool = False
    reported: int = 0  # the flow's work at the last report
    record: Bools  # the best since the last restart
    record_cost: float = np.inf
    progressed: int = 0  # the iteration that found it
    anchor: Bools  # what restarts begin from


def solve(instance: NetworkInstance, params: Params, run: Run) -> None:
    network = to_network(instance)
    start = first_solution(instance, network, run)
    if start is not None:
        search = _new_search(network, start, params, run.seed)
        drive_heuristic(run, _advance, search, lambda: np.flatnonzero(search.best))


def _new_search(network: Network, start: Bools, params: Params, seed: int) -> _Search:
    graph, flow = network.graph, true_flow(network)
    moves = new_moves(network, flow, params.candidates)
    # About what it costs to make room for a unit, or to send it another way.
    tolls, detour = network.per_unit(network.fixed_costs), float(np.median(network.costs)) / 4
    for layer in range(graph.depth):
        usual = 2 * np.median(tolls[network.is_usable & (graph.layers == layer)]) + detour
        moves.penalties[layer] = (usual or 1.0) if params.overflow else flow.shortage_cost
    if params.overflow:
        flow.widths[-flow.nodes :] = graph.capacities * network.is_usable
    flow.costs[-flow.nodes :] = np.append(moves.penalties, 0.0)[graph.layers]
    switch_to(flow, start)
    return _Search(
        moves=moves,
        rng=new_rng(seed),
        tenure=params.tenure,
        patience=params.patience,
        most_iterations=limit(params.iterations),
        usual_penalties=moves.penalties.copy(),
        best=start.copy(),
        record=start.copy(),
        anchor=start.copy(),
    )


@kernel
def _advance(search: _Search) -> int:
    moves, flow = search.moves, search.moves.flow
    end, event = flow.work + SLICE, PAUSED
    while flow.work < end:
        outcome = reroute(flow, search.ceiling)
        if outcome == UNDER_WAY:
            continue
        is_feasible = outcome == BALANCED and _offer(search)
        if search.phase == _MOVE:
            commit(flow)
            if not is_feasible and flow.cost < search.record_cost:
                _forbid_overflow(search)
                continue
        elif search.phase == _CHECK:
            undo(flow)
        elif outcome == BALANCED and flow.cost < flow.saved_cost:
            # The first move that improves is made, and its flow is at hand.
            _move(search, search.candidate, True)
            continue
        else:
            _note_trial(search, outcome == BALANCED)
            undo(flow)
        if search.phase != _TRIAL:
            if search.iterations >= search.most_iterations:
                search.phase, event = _CHECK, FINISHED
                break
            search.iterations += 1
            list_moves(moves, search.iterations)
            search.phase, search.ceiling = _TRIAL, np.inf
            search.candidate, search.chosen = 0, NOBODY
        if search.candidate < moves.count:
            _apply(moves, search.candidate)
        else:
            _move(search, search.chosen, False)
    # Each report costs the referee an LP, so a descent reports only some of its steps.
    is_descending = event == PAUSED and search.iterations <= search.progressed + 1
    if search.has_news and (not is_descending or flow.work > 1.5 * search.reported):
        search.has_news, search.reported = False, flow.work
        return IMPROVED
    return event


@routine
def _offer(search: _Search) -> bool:
    """Whether the balanced flow is a solution. It is kept, without idle facilities, if it is a record."""
    flow = search.moves.flow
    cost = flow.cost
    for node in range(flow.nodes):
        passing = carried(flow, flow.lanes + node)
        if carried(flow, overflow_arc(flow, node)) > 0 or (passing and not flow.is_facility[node]):
            return False
        if flow.is_open[node] and passing == 0:
            cost -= flow.fixed_costs[node]
    if cost < search.record_cost * (1 - 1e-12):
        search.record_cost, search.progressed = cost, search.iterations
        for node in range(flow.nodes):
            search.record[node] = carried(flow, flow.lanes + node) > 0
        if cost < search.best_cost * (1 - 1e-12):
            search.best_cost, search.has_news = cost, True
            copy_into(search.best, search.record)
    return True


@routine
def _forbid_overflow(search: _Search) -> None:
    """The flow may overflow only because that is cheap, and these facilities be a record without."""
    flow = search.moves.flow
    for node in range(flow.nodes):
        resize(flow, overflow_arc(flow, node), 0)
    search.phase, search.ceiling = _CHECK, search.record_cost


@routine
def _note_trial(search: _Search, is_best: bool) -> None:
    moves, index = search.moves, search.candidate
    if is_best:
        search.chosen, search.ceiling = index, moves.flow.cost
    else:
        slot = rest_slot(moves, moves.entering[index], moves.leaving[index])
        ban(moves.rests_until, slot, search.iterations, 0, _REST, search.rng)
    search.candidate += 1


@routine
def _apply(moves: Moves, index: int) -> None:
    for node in (moves.entering[index], moves.leaving[index]):
        if node != NOBODY:
            switch(moves.flow, node)


@routine
def _move(search: _Search, index: int, is_applied: bool) -> None:
    moves = search.moves
    search.phase, search.ceiling = _MOVE, np.inf
    _adapt_penalties(search)
    if search.iterations - search.progressed > search.patience:
        _restart(search)
    elif index != NOBODY:
        if not is_applied:
            _apply(moves, index)
        _ban(search, moves.entering[index], moves.leaving[index])


@routine
def _ban(search: _Search, entering: int, leaving: int) -> None:
    tabu_until, now = search.moves.tabu_until, search.iterations
    if entering != NOBODY:
        ban(tabu_until, entering, now, 1, _HOLD, search.rng)
    if leaving != NOBODY:
        ban(tabu_until, leaving, now, 1, search.tenure, search.rng)


@routine
def _adapt_penalties(search: _Search) -> None:
    moves, flow = search.moves, search.moves.flow
    for layer in range(moves.penalties.size):
        first, stop = moves.layer_starts[layer], moves.layer_starts[layer + 1]
        factor = _FALL
        for place in range(first, stop):
            if carried(flow, overflow_arc(flow, moves.members[place])) > 0:
                factor = _RISE
        least = 0.1 * search.usual_penalties[layer]
        penalty = min(max(moves.penalties[layer] * factor, least), flow.shortage_cost)
        moves.penalties[layer] = penalty
        for place in range(first, stop):
            node = moves.members[place]
            arc = overflow_arc(flow, node)
            resize(flow, arc, 0)
            flow.costs[arc] = penalty
            resize(flow, arc, flow.widths[arc] * flow.is_open[node])


@routine
def _restart(search: _Search) -> None:
    """From the last record that came close to the best, after a few swaps at random."""
    moves, flow, rng = search.moves, search.moves.flow, search.rng
    count = 0
    for node in range(flow.nodes):
        count += search.best[node]
    if search.record_cost <= search.best_cost * (1 + _DRIFT * uniform(rng) / count):
        copy_into(search.anchor, search.record)
    search.record_cost, search.progressed = np.inf, search.iterations
    switch_to(flow, search.anchor)
    fill(moves.tabu_until, 0)
    for _ in range(2 + below(rng, 3)):
        layer = below(rng, moves.penalties.size)
        entering, leaving = _draw(search, layer, False), _draw(search, layer, True)
        if entering != NOBODY and leaving != NOBODY:
            switch(flow, entering)
            switch(flow, leaving)
            _ban(search, entering, leaving)


@routine
def _draw(search: _Search, layer: int, is_open: bool) -> int:
    moves, drawn, seen = search.moves, NOBODY, 0
    for place in range(moves.layer_starts[layer], moves.layer_starts[layer + 1]):
        if moves.flow.is_open[moves.members[place]] == is_open:
            seen += 1
            drawn = moves.members[place] if below(search.rng, seen) == 0 else drawn
    return drawn


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("network",),
    summary="tabu search that opens, closes and swaps facilities, on a warm-started cheapest flow",
)
