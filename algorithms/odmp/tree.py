"""Depth-first branching on models, with the Lagrangian reduction at every node."""

from dataclasses import replace

import numpy as np

from ..common.compiled.slices import NO_LIMIT
from .exchange import reset
from .fixings import FREE, IN, OUT, copy_of
from .reduction import Reduction, Subproblem
from .start import Production


def search_tree(
    production: Production, reduction: Reduction, root: Subproblem, most_nodes: int
) -> None:
    """The root has been reduced. Bounds rise from the bottom of the stack to its top."""
    stack, nodes = _children(production, reduction, root), 0
    while stack and nodes < most_nodes and not production.is_over():
        problem, nodes = stack.pop(), nodes + 1
        reduction.reduce(problem, NO_LIMIT, stack[0].bound if stack else np.inf)
        production.run.report_counters(nodes=nodes, steps=reduction.steps)
        if production.is_over():
            return
        if problem.bound <= production.cutoff:
            stack += _children(production, reduction, problem)
    production.prove(stack[0].bound if stack else np.inf)


def _children(
    production: Production, reduction: Reduction, problem: Subproblem
) -> list[Subproblem]:
    """On a model that matters much to the relaxation, and that it uses about half the time."""
    status = problem.fixings.status
    free, chosen = np.flatnonzero(status == FREE), np.flatnonzero(status == IN)
    if free.size == 0 or chosen.size == production.graph.k:
        if reset(production.exchanges, chosen):
            production.offer()
        return []
    usage = reduction.usage[free]
    model = free[np.argmax((usage * (1 - usage) + 1e-6) * reduction.values[free] ** 2)]
    children = [replace(problem, fixings=copy_of(problem.fixings)) for _ in range(2)]
    children[0].fixings.status[model], children[1].fixings.status[model] = OUT, IN
    return children
