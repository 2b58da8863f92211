"""The free-node hypergraph (sections 1.4 and 3.4).

A customer's *edge* is the set of models that may still serve it. It is free if none of them is in.
"""

from typing import Final

from ..common.compiled.arrays import Bytes, Ints
from ..common.compiled.jit import kernel, routine
from .fixings import CUT, IN, Fixings, is_usable, is_within
from .graph import arcs_into

FH1: Final = 8192
MATCHING: Final = 16384  # FH 2 to 5, which `probing` applies
HYPERGRAPH: Final = FH1 | MATCHING


@kernel
def fix_nested_edges(fixings: Fixings, inside: Bytes) -> None:
    """FH 1. `inside` has a zero for each model.

    Where one edge lies within another, the outer customer takes no further model that the inner one
    could have taken, or that comes after all of the inner edge.
    """
    graph = fixings.graph
    for inner in range(graph.own.size):
        size, first, last, is_free = 0, -1, -1, True
        for arc in range(graph.starts[inner], graph.starts[inner + 1]):
            if is_usable(fixings, arc):
                last = graph.targets[arc]
                first, inside[last], size = last if size == 0 else first, 1, size + 1
                is_free &= fixings.status[last] != IN
        if is_free and size > 0:
            for arc in arcs_into(graph, first):
                _trim_if_outer(fixings, graph.owners[arc], inside, size, graph.own[inner], last)
        for arc in range(graph.starts[inner], graph.starts[inner + 1]):
            inside[graph.targets[arc]] = 0


@routine
def _trim_if_outer(
    fixings: Fixings, outer: int, inside: Bytes, size: int, inner_model: int, last: int
) -> None:
    graph, shared = fixings.graph, 0
    for arc in range(graph.starts[outer], graph.starts[outer + 1]):
        shared += inside[graph.targets[arc]] and is_usable(fixings, arc)
    for arc in range(graph.starts[outer], graph.starts[outer + 1] if shared == size else 0):
        model = graph.targets[arc]
        if inside[model] or not is_usable(fixings, arc):
            continue
        if model > last or is_within(graph, inner_model, model):
            fixings.arcs[arc] = CUT


@routine
def needs_too_many(fixings: Fixings, order: Ints, matched: Bytes) -> bool:
    """Whether a greedy matching of free edges, taken in this order, leaves no room within k."""
    graph, needed = fixings.graph, 0
    for model in graph.models:
        matched[model] = fixings.status[model] == IN
        needed += matched[model]
    for customer in order:
        start, end = graph.starts[customer], graph.starts[customer + 1]
        arc = end - 1
        while arc >= start and not (matched[graph.targets[arc]] and is_usable(fixings, arc)):
            arc -= 1
        if arc < start:
            needed += 1
            for arc in range(start, end):
                matched[graph.targets[arc]] |= is_usable(fixings, arc)
    return needed > graph.k
