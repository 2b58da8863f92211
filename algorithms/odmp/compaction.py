"""A smaller graph without what is fixed, with the agglomeration of section 3.4.3."""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from .fixings import ALIVE, IN, OUT, Fixings, new_fixings
from .graph import new_graph

AGGLOMERATION: Final = 65536


def usable_arcs(fixings: Fixings) -> Ints:
    return np.flatnonzero((fixings.arcs == ALIVE) & (fixings.status != OUT)[fixings.graph.targets])


def compacted(fixings: Fixings, *amounts: Floats) -> tuple[Fixings, list[Floats]]:
    """The fixings must have been propagated. `amounts` are by customer, and add up where customers merge.

    A customer whose one arc leads to a model that is in becomes a constant.
    """
    graph, arcs = fixings.graph, usable_arcs(fixings)
    owners, targets, costs = graph.owners[arcs], graph.targets[arcs], graph.costs[arcs]
    starts = np.searchsorted(owners, np.arange(graph.own.size + 1))
    settled = (np.diff(starts) == 1) & (fixings.status[targets[starts[:-1]]] == IN)
    leaders = np.arange(graph.own.size)
    if fixings.rules & AGGLOMERATION:
        # Customers with the same list are served by the same model. The last of them stands for all.
        seen: dict[bytes, int] = {}
        for customer in np.flatnonzero(~settled)[::-1].tolist():
            key = targets[starts[customer] : starts[customer + 1]].tobytes()
            leaders[customer] = seen.setdefault(key, customer)
    constant = graph.constant + costs[starts[:-1][settled]].sum()
    places = np.arange(arcs.size) - starts[owners] + starts[leaders[owners]]
    costs = np.bincount(places, costs, arcs.size).astype(np.float64)
    stays = ~settled & (leaders == np.arange(leaders.size))
    kept, models = stays[owners], np.flatnonzero(fixings.status != OUT)
    owners = (np.cumsum(stays) - 1)[owners[kept]]
    smaller = new_graph(
        graph.k, graph.masks, models, graph.own[stays], owners, targets[kept], costs[kept]
    )
    smaller.constant = constant
    merged = [
        np.bincount(leaders, amount, leaders.size)[stays].astype(np.float64) for amount in amounts
    ]
    return new_fixings(
        smaller, fixings.full, fixings.rules, fixings.status, fixings.passed[stays]
    ), merged
