"""A cheapest flow that is kept up while facilities open and close, by the primal-dual method.

A node is an entry and an exit, joined by an arc of its capacity and by one for overflow, which is
shut unless a search wants it. A source's entry is the root. A customer's arc comes straight from the
root at a forbidding cost, and carries what it is short of. So there always is a flow.

No arc with room has a negative reduced cost. A change therefore only leaves some vertices with an
excess, and the cost less the excesses at their prices is a lower bound, which each round of shortest
paths raises. A trial is given up as soon as that passes its ceiling.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct
from ..interface import Run
from .data import Network, grouped

# What `reroute` returns.
UNDER_WAY: Final = 0
BALANCED: Final = 1
TOO_DEAR: Final = 2


class Flow(Struct):
    """The arcs are the lanes, each node's own, and each node's overflow. Arc a has the edges 2a and
    2a + 1, which leads back. Node i has the entry i and the exit `nodes` + i. The root is last.
    """

    nodes: int
    lanes: int
    is_facility: Bools
    is_open: Bools  # customers are
    fixed_costs: Floats  # times the graph's scale, as all totals are
    costs: Floats  # (arcs,)
    widths: Ints  # (arcs,) the capacity while its nodes are open
    ends: Ints  # (edges,) where each leads
    room: Ints  # (edges,) that of an edge back is its arc's flow
    in_starts: Ints
    lanes_in: Ints
    out_starts: Ints
    lanes_out: Ints
    shortage_cost: float
    # The edges with room, vertex by vertex.
    starts: Ints
    stops: Ints
    edges: Ints
    targets: Ints
    lengths: Floats
    slots: Ints  # (edges,)
    prices: Floats
    excess: Ints
    cost: float = 0.0  # with the fixed costs
    # Shortest paths.
    distances: Floats
    reached_by: Ints
    heap: Ints
    heap_places: Ints
    sinks: Ints
    # What `undo` goes back to.
    saved_cost: float = 0.0
    saved_prices: Floats
    was_open: Bools
    is_changed: Bools  # (arcs,)
    changes: Ints  # (arcs, 3): the arc, its flow and its room
    change_count: int = 0
    work: int = 0


def new_flow(network: Network, costs: Floats, tolls: Floats) -> Flow:
    """With all facilities closed, and nothing shipped yet. A toll is paid for each unit that passes."""
    graph, fixed_costs = network.graph, network.fixed_costs * network.graph.scale
    nodes, is_facility = graph.layers.size, graph.is_facility
    node, root, vertices = np.arange(nodes), 2 * nodes, 2 * nodes + 1
    entries = np.where(is_facility & (graph.layers > 0), node, root)
    exits = np.where(is_facility, nodes + node, node)
    tails = np.concatenate([nodes + graph.tails, entries, entries])
    heads = np.concatenate([graph.heads, exits, exits])
    # More than any path costs, with all facilities opened for it.
    dearest = floats(nodes)
    np.maximum.at(dearest, graph.tails, costs)
    shortage_cost = 1 + 2 * float(dearest.sum() + tolls.sum() + fixed_costs.sum())
    starts = grouped(np.concatenate([tails, heads]), vertices)[0]
    in_starts, lanes_in = grouped(graph.heads, nodes)
    out_starts, lanes_out = grouped(graph.tails, nodes)
    flow = Flow(
        nodes=nodes,
        lanes=costs.size,
        is_facility=is_facility,
        is_open=~is_facility,
        fixed_costs=fixed_costs,
        costs=np.concatenate([costs, np.where(is_facility, tolls, shortage_cost), floats(nodes)]),
        widths=np.concatenate([network.stated_limits, graph.capacities, ints(nodes)]),
        ends=np.column_stack([heads, tails]).ravel(),
        room=ints(2 * tails.size),
        in_starts=in_starts,
        lanes_in=lanes_in,
        out_starts=out_starts,
        lanes_out=lanes_out,
        shortage_cost=shortage_cost,
        starts=starts,
        stops=starts.copy(),
        edges=ints(2 * tails.size),
        targets=ints(2 * tails.size),
        lengths=floats(2 * tails.size),
        slots=ints(2 * tails.size),
        prices=floats(vertices),
        excess=np.concatenate([-graph.demands, ints(nodes), [graph.total_demand]]),
        distances=floats(vertices),
        reached_by=ints(vertices),
        heap=ints(vertices),
        heap_places=ints(vertices),
        sinks=ints(vertices),
        saved_prices=floats(vertices),
        was_open=~is_facility,
        is_changed=np.zeros(tails.size, dtype=np.bool_),
        changes=ints(tails.size, 3),
    )
    _allow_shortages(flow)
    return flow


def ship(flow: Flow, is_open: Bools, run: Run, ceiling: float = np.inf) -> bool:
    """Whether these facilities meet all demand at less than the ceiling. False too if the run stops."""
    switch_to(flow, is_open)
    while (outcome := _reroute_a_while(flow, ceiling)) == UNDER_WAY:
        if run.should_stop():
            return False
    return outcome == BALANCED and not throughputs(flow)[~flow.is_facility].any()


def throughputs(flow: Flow) -> Ints:
    """Without overflow. A customer's is its shortage."""
    return flow.room[2 * flow.lanes + 1 :: 2][: flow.nodes].copy()


@kernel
def _allow_shortages(flow: Flow) -> None:
    for node in range(flow.nodes):
        if not flow.is_facility[node]:
            resize(flow, flow.lanes + node, flow.widths[flow.lanes + node])


@kernel
def _reroute_a_while(flow: Flow, ceiling: float) -> int:
    end, outcome = flow.work + SLICE, reroute(flow, ceiling)
    while outcome == UNDER_WAY and flow.work < end:
        outcome = reroute(flow, ceiling)
    return outcome


@kernel
def switch_to(flow: Flow, is_open: Bools) -> None:
    for node in range(flow.nodes):
        if flow.is_facility[node] and flow.is_open[node] != is_open[node]:
            switch(flow, node)


@kernel
def commit(flow: Flow) -> None:
    """Keep a balanced flow. Its cost is summed afresh, so that rounding errors do not pile up."""
    for change in range(flow.change_count):
        flow.is_changed[flow.changes[change, 0]] = False
    flow.change_count, cost = 0, 0.0
    for arc in range(flow.costs.size):
        cost += flow.costs[arc] * flow.room[2 * arc + 1]
    for node in range(flow.nodes):
        cost += flow.fixed_costs[node] * flow.is_open[node]
    flow.cost = flow.saved_cost = cost
    for vertex in range(flow.prices.size):
        flow.prices[vertex] -= flow.prices[2 * flow.nodes]
    copy_into(flow.saved_prices, flow.prices)
    copy_into(flow.was_open, flow.is_open)
    flow.work += flow.costs.size + 100


@kernel
def undo(flow: Flow) -> None:
    """Back to the last `commit`."""
    for change in range(flow.change_count):
        arc = flow.changes[change, 0]
        _put(flow, arc, flow.changes[change, 1], flow.changes[change, 2])
        flow.is_changed[arc] = False
    flow.change_count, flow.cost = 0, flow.saved_cost
    copy_into(flow.prices, flow.saved_prices)
    copy_into(flow.is_open, flow.was_open)


@inline
def overflow_arc(flow: Flow, node: int) -> int:
    return flow.lanes + flow.nodes + node


@inline
def carried(flow: Flow, arc: int) -> int:
    return int(flow.room[2 * arc + 1])


@inline
def supplier(flow: Flow, lane: int) -> int:
    return int(flow.ends[2 * lane + 1] - flow.nodes)


@routine
def entry_price(flow: Flow, node: int) -> float:
    """At which a facility can buy from the open ones. It is infinite if it cannot."""
    root = 2 * flow.nodes
    price = flow.prices[root] if flow.ends[2 * (flow.lanes + node) + 1] == root else np.inf
    for place in range(flow.in_starts[node], flow.in_starts[node + 1]):
        lane = flow.lanes_in[place]
        if flow.is_open[supplier(flow, lane)]:
            price = min(price, flow.prices[flow.ends[2 * lane + 1]] + flow.costs[lane])
    return float(price)


@routine
def switch(flow: Flow, node: int) -> None:
    """Open or close a facility. It opens at prices at which none of its lanes is worth using."""
    opens = not flow.is_open[node]
    flow.is_open[node] = opens
    flow.cost += flow.fixed_costs[node] if opens else -flow.fixed_costs[node]
    selling = -np.inf
    for place in range(flow.in_starts[node], flow.in_starts[node + 1]):
        lane = flow.lanes_in[place]
        if flow.is_open[supplier(flow, lane)]:
            _put(flow, lane, 0, flow.widths[lane] * opens)
    for place in range(flow.out_starts[node], flow.out_starts[node + 1]):
        lane = flow.lanes_out[place]
        if flow.is_open[flow.ends[2 * lane]]:
            _put(flow, lane, 0, flow.widths[lane] * opens)
            selling = max(selling, flow.prices[flow.ends[2 * lane]] - flow.costs[lane])
    if opens:
        buying = entry_price(flow, node)
        buying = buying if buying < np.inf else max(selling, 0.0)
        flow.prices[node], flow.prices[flow.nodes + node] = buying, max(buying, selling)
    for arc in (flow.lanes + node, overflow_arc(flow, node)):
        resize(flow, arc, flow.widths[arc] * opens)


@routine
def resize(flow: Flow, arc: int, width: int) -> None:
    """Give an arc this capacity, and the flow that its reduced cost asks for."""
    margin = flow.prices[flow.ends[2 * arc]] - flow.prices[flow.ends[2 * arc + 1]] - flow.costs[arc]
    amount = width if margin > 0 else 0 if margin < 0 else min(width, carried(flow, arc))
    _put(flow, arc, amount, width - amount)


@routine
def _put(flow: Flow, arc: int, amount: int, room: int) -> None:
    if not flow.is_changed[arc]:
        flow.is_changed[arc], change = True, flow.change_count
        flow.changes[change, 0], flow.changes[change, 1] = arc, carried(flow, arc)
        flow.changes[change, 2] = flow.room[2 * arc]
        flow.change_count += 1
    more = amount - carried(flow, arc)
    flow.cost += more * flow.costs[arc]
    flow.excess[flow.ends[2 * arc]] += more
    flow.excess[flow.ends[2 * arc + 1]] -= more
    _set_room(flow, 2 * arc, room, flow.costs[arc])
    _set_room(flow, 2 * arc + 1, amount, -flow.costs[arc])
    flow.work += 8


@inline
def _set_room(flow: Flow, edge: int, room: int, length: float) -> None:
    vertex = flow.ends[edge ^ 1]
    if room > 0 and flow.room[edge] == 0:
        slot = flow.stops[vertex]
        flow.stops[vertex] += 1
        flow.edges[slot], flow.targets[slot], flow.lengths[slot] = edge, flow.ends[edge], length
        flow.slots[edge] = slot
    elif room == 0 and flow.room[edge] > 0:
        flow.stops[vertex] -= 1
        slot, last = flow.slots[edge], flow.stops[vertex]
        flow.edges[slot], flow.targets[slot] = flow.edges[last], flow.targets[last]
        flow.lengths[slot] = flow.lengths[last]
        flow.slots[flow.edges[slot]] = slot
    flow.room[edge] = room


@routine
def reroute(flow: Flow, ceiling: float) -> int:
    """One round: Dijkstra's method from all excesses to all deficits, and shipments along its paths."""
    prices, distances, heap, places = flow.prices, flow.distances, flow.heap, flow.heap_places
    size, lacking, bound = 0, 0, flow.cost
    for vertex in range(prices.size):
        distances[vertex], places[vertex] = np.inf, -1
        if flow.excess[vertex] != 0:
            bound -= flow.excess[vertex] * prices[vertex]
            if flow.excess[vertex] < 0:
                lacking -= flow.excess[vertex]
            else:
                distances[vertex], flow.reached_by[vertex] = 0.0, -1
                heap[size], places[vertex] = vertex, size
                size += 1
    flow.work += 2 * prices.size
    if lacking == 0:
        return BALANCED if bound < ceiling else TOO_DEAR

    reach, sinks = 0.0, 0
    # The heap cannot run out first: a deficit is always within reach of some excess.
    while True:
        vertex = heap[0]
        size -= 1
        _sift_down(flow, heap[size], size)
        bound += lacking * (distances[vertex] - reach)
        reach = distances[vertex]
        if bound >= ceiling:
            return TOO_DEAR
        if flow.excess[vertex] < 0:
            flow.sinks[sinks] = vertex
            sinks += 1
            lacking += flow.excess[vertex]
            if lacking == 0:
                break
        base = reach + prices[vertex]
        for slot in range(flow.starts[vertex], flow.stops[vertex]):
            target = flow.targets[slot]
            # Rounding may have left a reduced cost just below zero.
            distance = max(reach, base + flow.lengths[slot] - prices[target])
            if distance < distances[target]:
                distances[target], flow.reached_by[target] = distance, flow.edges[slot]
                if places[target] < 0:
                    places[target] = size
                    size += 1
                _sift_up(flow, target)
        flow.work += flow.stops[vertex] - flow.starts[vertex] + 30
    for vertex in range(prices.size):
        prices[vertex] += min(distances[vertex], reach)
    for sink in range(sinks):
        _augment(flow, flow.sinks[sink])
    return UNDER_WAY


@inline
def _sift_up(flow: Flow, vertex: int) -> None:
    heap, places, place = flow.heap, flow.heap_places, flow.heap_places[vertex]
    while place > 0 and flow.distances[heap[(place - 1) >> 1]] > flow.distances[vertex]:
        heap[place] = heap[(place - 1) >> 1]
        places[heap[place]] = place
        place = (place - 1) >> 1
    heap[place], places[vertex] = vertex, place


@inline
def _sift_down(flow: Flow, vertex: int, size: int) -> None:
    """From the top."""
    heap, places, distances, place = flow.heap, flow.heap_places, flow.distances, 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += distances[heap[min(child + 1, size - 1)]] < distances[heap[child]]
        if distances[heap[child]] >= distances[vertex]:
            break
        heap[place] = heap[child]
        places[heap[place]] = place
        place = child
    heap[place], places[vertex] = vertex, place


@inline
def _augment(flow: Flow, sink: int) -> None:
    """As much as earlier shipments have left room for."""
    amount, vertex = -flow.excess[sink], sink
    while flow.reached_by[vertex] >= 0:
        amount = min(amount, flow.room[flow.reached_by[vertex]])
        vertex = flow.ends[flow.reached_by[vertex] ^ 1]
    amount, vertex = min(amount, flow.excess[vertex]), sink
    while amount > 0 and flow.reached_by[vertex] >= 0:
        edge = flow.reached_by[vertex]
        arc, more = edge >> 1, -amount if edge & 1 else amount
        _put(flow, arc, carried(flow, arc) + more, flow.room[2 * arc] - more)
        vertex = flow.ends[edge ^ 1]
