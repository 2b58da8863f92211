"""The tabu search's candidates: to open a facility, to close one, or both within a layer.

All are estimated from the flow's prices, in one pass over the lanes. Closing a facility loses the rent
on its capacity, and sends the nodes that only it supplies to their next best offer. Opening one gains
a knapsack of the nodes that it can undercut. In a swap, the new one may take over the orphans.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import fill, inline, routine
from ..common.compiled.struct import Struct
from ..common.tabu import is_tabu
from .data import Network, grouped
from .flow import Flow, carried, entry_price, supplier

NOBODY: Final = -1

_REST_SLOTS: Final = 2**16


class Moves(Struct):
    flow: Flow
    demand: int
    layer_starts: Ints
    members: Ints  # the usable facilities, layer by layer
    penalties: Floats  # (layers,) for a unit of overflow
    dearest_lane: float
    tabu_until: Ints  # (nodes,)
    rests_until: Ints  # of moves that were tried and found too dear, by a hash
    # Of each open node, as a buyer.
    intake: Ints
    sole_supplier: Ints
    regret: Floats  # what its next best offer costs more
    # Of the open facilities of one layer.
    opened: Ints
    closing: Floats  # (nodes,) the estimate
    overlap: Floats  # (nodes,) what a swap saves on the two estimates
    # The knapsack's items.
    margins: Floats
    amounts: Ints
    # The best moves, in order.
    count: int = 0
    estimates: Floats
    entering: Ints
    leaving: Ints


def new_moves(network: Network, flow: Flow, candidates: int) -> Moves:
    graph, usable, nodes = network.graph, np.flatnonzero(network.is_usable), flow.nodes
    layer_starts, order = grouped(graph.layers[usable], graph.depth)
    return Moves(
        flow=flow,
        demand=graph.total_demand,
        layer_starts=layer_starts,
        members=usable[order],
        penalties=floats(graph.depth),
        dearest_lane=float(network.costs.max()),
        tabu_until=ints(nodes),
        rests_until=ints(_REST_SLOTS),
        intake=ints(nodes),
        sole_supplier=ints(nodes),
        regret=floats(nodes),
        opened=ints(nodes),
        closing=floats(nodes),
        overlap=floats(nodes),
        margins=floats(nodes),
        amounts=ints(nodes),
        estimates=floats(candidates),
        entering=ints(candidates),
        leaving=ints(candidates),
    )


@inline
def rest_slot(moves: Moves, entering: int, leaving: int) -> int:
    return ((entering + 1) * (moves.flow.nodes + 1) + leaving + 1) % _REST_SLOTS


@routine
def list_moves(moves: Moves, now: int) -> None:
    """Those with the best estimates that are neither tabu nor resting."""
    moves.count = 0
    _survey_buyers(moves)
    for layer in range(moves.penalties.size):
        _list_layer(moves, layer, now)
    moves.flow.work += 4 * moves.flow.lanes


@routine
def _survey_buyers(moves: Moves) -> None:
    flow = moves.flow
    fill(moves.closing, 0.0)
    for node in range(flow.nodes):
        intake, suppliers, last, regret = 0, 0, NOBODY, moves.dearest_lane
        if flow.is_open[node]:
            for place in range(flow.in_starts[node], flow.in_starts[node + 1]):
                lane = flow.lanes_in[place]
                if carried(flow, lane) > 0:
                    intake += carried(flow, lane)
                    suppliers, last = suppliers + 1, supplier(flow, lane)
                elif flow.room[2 * lane] > 0:
                    offer = flow.prices[flow.ends[2 * lane + 1]] + flow.costs[lane]
                    regret = min(regret, offer - flow.prices[node])
            if not flow.is_facility[node]:
                intake += carried(flow, flow.lanes + node)
        moves.intake[node], moves.regret[node] = intake, regret
        moves.sole_supplier[node] = last if suppliers == 1 else NOBODY
        if suppliers == 1:
            moves.closing[last] += intake * regret


@routine
def _list_layer(moves: Moves, layer: int, now: int) -> None:
    """Prices value capacity at a constant rate. What all open facilities earn alike is replaced by
    the penalty on the layer's lack of capacity, which starts and ends where the lack does.
    """
    flow, penalty = moves.flow, moves.penalties[layer]
    first, stop = moves.layer_starts[layer], moves.layer_starts[layer + 1]
    lack, common_rent, count = moves.demand, penalty, 0
    for place in range(first, stop):
        node = moves.members[place]
        if flow.is_open[node]:
            own = flow.lanes + node
            rent = flow.prices[flow.nodes + node] - flow.prices[flow.ends[2 * own + 1]]
            moves.closing[node] += rent * carried(flow, own) - flow.fixed_costs[node]
            lack, common_rent = lack - flow.widths[own], min(common_rent, max(rent, 0.0))
            if not is_tabu(moves.tabu_until, node, now):
                moves.opened[count] = node
                count += 1
    for index in range(count):
        node = moves.opened[index]
        width = flow.widths[flow.lanes + node]
        moves.closing[node] -= common_rent * width
        dearer = penalty * (max(lack + width, 0) - max(lack, 0))
        _consider(moves, moves.closing[node] + dearer, NOBODY, node, now)
    for place in range(first, stop):
        node = moves.members[place]
        if flow.is_open[node] or is_tabu(moves.tabu_until, node, now):
            continue
        for index in range(count):
            moves.overlap[moves.opened[index]] = 0.0
        width = flow.widths[flow.lanes + node]
        opening = flow.fixed_costs[node] - _gain(moves, node) + common_rent * width
        opening -= penalty * max(lack, 0)
        _consider(moves, opening + penalty * max(lack - width, 0), node, NOBODY, now)
        for index in range(count):
            other = moves.opened[index]
            dearer = penalty * max(lack - width + flow.widths[flow.lanes + other], 0)
            estimate = opening + moves.closing[other] - moves.overlap[other] + dearer
            _consider(moves, estimate, node, other, now)
        flow.work += 5 * count


@routine
def _gain(moves: Moves, node: int) -> float:
    """Of opening a facility, before its fixed cost. Adds to `overlap`."""
    flow, buying, count = moves.flow, entry_price(moves.flow, node), 0
    first, stop = flow.out_starts[node], flow.out_starts[node + 1]
    for place in range(first, stop):
        lane = flow.lanes_out[place]
        buyer = flow.ends[2 * lane]
        margin = flow.prices[buyer] - flow.costs[lane] - buying
        if margin > 0 and moves.intake[buyer] > 0:
            moves.margins[count] = margin
            moves.amounts[count] = min(moves.intake[buyer], flow.widths[lane])
            count += 1
    gain, rent, left = 0.0, 0.0, flow.widths[flow.lanes + node]
    while count > 0 and left > 0:
        best = 0
        for item in range(1, count):
            best = item if moves.margins[item] > moves.margins[best] else best
        gain += moves.margins[best] * min(left, moves.amounts[best])
        left -= moves.amounts[best]
        rent = moves.margins[best] if left <= 0 else 0.0
        count -= 1
        moves.margins[best], moves.amounts[best] = moves.margins[count], moves.amounts[count]
        flow.work += count
    for place in range(first, stop):
        lane = flow.lanes_out[place]
        buyer = flow.ends[2 * lane]
        if moves.sole_supplier[buyer] != NOBODY:
            margin = flow.prices[buyer] - flow.costs[lane] - buying - rent
            saving = max(0.0, moves.regret[buyer] + min(margin, 0.0))
            moves.overlap[moves.sole_supplier[buyer]] += saving * moves.intake[buyer]
    return gain


@inline
def _consider(moves: Moves, estimate: float, entering: int, leaving: int, now: int) -> None:
    last = moves.estimates.size - 1
    if moves.count <= last or estimate < moves.estimates[last]:
        _insert(moves, estimate, entering, leaving, now)


@routine
def _insert(moves: Moves, estimate: float, entering: int, leaving: int, now: int) -> None:
    if is_tabu(moves.rests_until, rest_slot(moves, entering, leaving), now):
        return
    moves.count = min(moves.count + 1, moves.estimates.size)
    place = moves.count - 1
    while place > 0 and moves.estimates[place - 1] > estimate:
        moves.estimates[place] = moves.estimates[place - 1]
        moves.entering[place] = moves.entering[place - 1]
        moves.leaving[place] = moves.leaving[place - 1]
        place -= 1
    moves.estimates[place], moves.entering[place], moves.leaving[place] = (
        estimate,
        entering,
        leaving,
    )
