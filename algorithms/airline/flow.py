"""Cheapest flows in the time-space networks, in whole numbers and so without rounding errors.

Prices keep the reduced cost of every residual arc at 0 or more. So when an arc's cost or capacity has
changed, a few short paths make the flow a cheapest one again.
"""

from typing import Final

import numpy as np

from ...problems.airline.network import Network
from ..common.compiled.arrays import Ints, ints
from ..common.compiled.jit import fill, inline, kernel, routine
from ..common.compiled.struct import Struct
from ..interface import Run

FAR: Final = 2**62


class Flow(Struct):
    arcs: Ints  # those of the network that can be used, in order of time
    tails: Ints
    heads: Ints
    costs: Ints
    capacities: Ints
    markets: Ints
    units: Ints
    excess: Ints
    prices: Ints
    starts: Ints  # of each node's entries in `touching`
    touching: Ints  # 2 * arc at its tail, and 2 * arc + 1 at its head
    distances: Ints
    parents: Ints
    heap: Ints  # rows of a distance and a node


def new_flow(network: Network) -> Flow:
    arcs, nodes = np.flatnonzero(network.usable()), network.supplies.size
    ends = np.column_stack([network.tails[arcs], network.heads[arcs]]).ravel()
    return Flow(
        arcs=arcs,
        tails=network.tails[arcs],
        heads=network.heads[arcs],
        costs=network.costs[arcs],
        capacities=network.capacities[arcs],
        markets=np.ascontiguousarray(network.markets[arcs]),
        units=ints(arcs.size),
        excess=network.supplies.copy(),
        prices=ints(nodes),
        starts=np.concatenate([[0], np.cumsum(np.bincount(ends, minlength=nodes))]),
        touching=np.argsort(ends, kind="stable"),
        distances=ints(nodes),
        parents=ints(nodes),
        heap=ints(ends.size + 2, 2),
    )


def solution_of(flow: Flow, network: Network) -> Ints:
    units = np.zeros_like(network.costs)
    units[flow.arcs] = flow.units
    return network.solution(units)


def settle(flow: Flow, run: Run) -> bool | None:
    """Send all excess to where it is missing. `False` if that is impossible, `None` if the run is over."""
    for node in np.flatnonzero(flow.excess > 0).tolist():
        while flow.excess[node] > 0:
            if run.should_stop():
                return None
            if not _push(flow, node):
                return False
    return True


def revise(flow: Flow, arcs: Ints) -> None:
    """After a change to these arcs, fill or empty each as the prices say. `settle` must follow."""
    tails, heads, capacities = flow.tails[arcs], flow.heads[arcs], flow.capacities[arcs]
    reduced, before = flow.costs[arcs] + flow.prices[tails] - flow.prices[heads], flow.units[arcs]
    after = np.where(reduced < 0, capacities, np.minimum(before, capacities) * (reduced == 0))
    flow.units[arcs] = after
    np.add.at(flow.excess, heads, after - before)
    np.add.at(flow.excess, tails, before - after)


@kernel
def restart(flow: Flow, supplies: Ints) -> None:
    """No flow, and prices that suit it. One pass will do, as every arc leads forward in time."""
    fill(flow.units, 0)
    for node in range(supplies.size):
        flow.excess[node], flow.prices[node] = supplies[node], 0
    for arc in range(flow.tails.size):
        head = flow.heads[arc]
        flow.prices[head] = min(flow.prices[head], flow.prices[flow.tails[arc]] + flow.costs[arc])


@kernel
def _push(flow: Flow, source: int) -> bool:
    """Send one unit along a cheapest residual path to the nearest node that lacks one."""
    sink = _search(flow, source)
    if sink < 0:
        return False
    reach = flow.distances[sink]
    for node in range(flow.prices.size):
        flow.prices[node] += min(0, flow.distances[node] - reach)
    flow.excess[source] -= 1
    flow.excess[sink] += 1
    while sink != source:
        arc, is_back = flow.parents[sink] >> 1, flow.parents[sink] & 1
        flow.units[arc] += 1 - 2 * is_back
        sink = flow.heads[arc] if is_back else flow.tails[arc]
    return True


@routine
def _search(flow: Flow, source: int) -> int:
    """Dijkstra's method, until it meets a node that lacks a unit. -1 if it meets none."""
    fill(flow.distances, FAR)
    flow.distances[source] = 0
    size = _insert(flow.heap, 0, 0, source)
    while size:
        distance, node = flow.heap[1, 0], flow.heap[1, 1]
        size = _remove_first(flow.heap, size)
        if distance > flow.distances[node]:
            continue
        if flow.excess[node] < 0:
            return int(node)
        for place in range(flow.starts[node], flow.starts[node + 1]):
            entry = flow.touching[place]
            arc = entry >> 1
            if entry & 1:
                room, other, cost = flow.units[arc], flow.tails[arc], -flow.costs[arc]
            else:
                room, other = flow.capacities[arc] - flow.units[arc], flow.heads[arc]
                cost = flow.costs[arc]
            further = distance + cost + flow.prices[node] - flow.prices[other]
            if room > 0 and further < flow.distances[other]:
                flow.distances[other], flow.parents[other] = further, entry
                size = _insert(flow.heap, size, further, other)
    return -1


@inline
def _insert(heap: Ints, size: int, distance: int, node: int) -> int:
    """The heap counts from 1. Returns its new size."""
    place = size + 1
    while place > 1 and heap[place >> 1, 0] > distance:
        heap[place, 0], heap[place, 1] = heap[place >> 1, 0], heap[place >> 1, 1]
        place >>= 1
    heap[place, 0], heap[place, 1] = distance, node
    return size + 1


@inline
def _remove_first(heap: Ints, size: int) -> int:
    place, child = 1, 2
    while child < size:
        if child + 1 < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= heap[size, 0]:
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place, child = child, 2 * child
    heap[place, 0], heap[place, 1] = heap[size, 0], heap[size, 1]
    return size - 1
