"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from collections.abc import Collection
from fractions import Fraction
from itertools import combinations

import numpy as np

from .instance import NetworkInstance, graph_of


def small(seed: int) -> NetworkInstance:
    """With ties, zeros, decimals, dead ends, narrow lanes, exact fits, or nodes out of order."""
    rng, kind = np.random.default_rng(seed), seed % 8
    depth = int(rng.integers(1, 4))
    counts = [*rng.integers(1 + seed % 3 // 2, (8, 5, 4)[depth - 1], depth), rng.integers(1, 6)]
    layers = rng.permutation(np.repeat(np.arange(depth + 1), counts))
    is_customer, count = layers == depth, layers.size
    pairs = np.argwhere(layers[:, None] + 1 == layers)
    is_lane = rng.random(len(pairs)) < (0.6 if kind == 6 else 0.9)
    is_lane[np.unique(layers[pairs[:, 0]], return_index=True)[1]] = True
    lanes = rng.permutation(pairs[is_lane])

    demands = rng.integers(0, 4 if kind == 1 else 20, count) * is_customer
    demands[is_customer.argmax()] += 1
    total, peers = demands.sum(), np.array(counts)[layers]
    capacities = np.ceil(rng.uniform(0.8, 3, count) * total / peers)
    fixed_costs, costs = 1.0 * rng.integers(20, 200, count), 1.0 * rng.integers(0, 20, len(lanes))
    limits = np.full(len(lanes), np.inf)
    if kind == 1:
        fixed_costs, costs = fixed_costs % 3, costs % 2
    elif kind == 2:
        fixed_costs, costs = rng.uniform(20, 200, count), rng.uniform(0, 20, len(lanes))
    elif kind == 4:
        limits = np.where(
            rng.random(len(lanes)) < 0.5, rng.integers(0, total + 1, len(lanes)), limits
        )
    elif kind == 5:
        capacities = np.ceil(total / rng.integers(1, np.minimum(peers, 3) + 1))
    elif kind == 6:
        capacities = rng.choice([0, total, np.inf, np.inf, np.inf], count)
    elif kind == 7:
        fixed_costs[rng.random(count) < 0.2] = 10**7
        costs[rng.random(len(lanes)) < 0.2] = 10**5
    quantities = np.where(is_customer, demands, capacities)
    if kind == 3:
        quantities, fixed_costs, costs = quantities / 10, fixed_costs / 100, costs / 10
    return NetworkInstance(layers, quantities, fixed_costs * ~is_customer, lanes, costs, limits)


def shipping_cost(instance: NetworkInstance, chosen: Collection[int]) -> Fraction | None:
    """By cheapest augmenting paths, in exact arithmetic. `None` if the demand cannot be met."""
    graph, count = graph_of(instance), instance.num_nodes
    exact = [Fraction(cost) for cost in instance.costs.tolist()]
    denominator = max(cost.denominator for cost in exact)
    source, sink = 2 * count, 2 * count + 1
    arcs = [
        (count + tail, head, limit, int(cost * denominator))
        for (tail, head), limit, cost in zip(
            instance.lanes.tolist(), graph.limits.tolist(), exact, strict=True
        )
        if tail in chosen
    ]
    for node, layer in enumerate(graph.layers.tolist()):
        start, end = node if layer else source, sink if layer == graph.depth else count + node
        arcs.append((start, end, int(graph.capacities[node]), 0))
    room = {(b, a): 0 for a, b, _, _ in arcs} | {(a, b): width for a, b, width, _ in arcs}
    lengths = {(b, a): -cost for a, b, _, cost in arcs} | {(a, b): cost for a, b, _, cost in arcs}
    total, left = 0, graph.total_demand
    while left:
        paths: dict[int, tuple[int, list[tuple[int, int]]]] = {source: (0, [])}
        usable, changed = [arc for arc in room if room[arc]], True
        while changed:
            changed = False
            for a, b in usable:
                if a in paths and (b not in paths or paths[a][0] + lengths[a, b] < paths[b][0]):
                    paths[b], changed = (paths[a][0] + lengths[a, b], [*paths[a][1], (a, b)]), True
        if sink not in paths:
            return None
        length, path = paths[sink]
        amount = min(room[arc] for arc in path)
        for a, b in path:
            room[a, b] -= amount
            room[b, a] += amount
        total, left = total + amount * length, left - amount
    return Fraction(total, denominator * graph.scale)


def optimum(instance: NetworkInstance) -> float | None:
    facilities = np.flatnonzero(graph_of(instance).is_facility).tolist()
    least_shipping = shipping_cost(instance, facilities)
    if least_shipping is None:
        return None
    fixed_costs = [Fraction(cost) for cost in instance.fixed_costs.tolist()]
    best = least_shipping + sum(fixed_costs)
    for size in range(1, len(facilities)):
        for chosen in combinations(facilities, size):
            fixed = sum(fixed_costs[node] for node in chosen)
            if fixed + least_shipping < best:
                shipping = shipping_cost(instance, chosen)
                best = best if shipping is None else min(best, fixed + shipping)
    return float(best)


def solved_case(seed: int) -> tuple[NetworkInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
