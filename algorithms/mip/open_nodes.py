"""The open nodes of a tree over column bounds."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.slices import limit
from ..common.node_pool import affordable_nodes
from .linear import Lp
from .program import Program

_NODE_BYTES = 900


@dataclass(slots=True)
class Node:
    bound: float
    columns: Ints
    """Those whose bounds differ from the model's."""
    limits: Floats
    origin: tuple[int, int, float, float] | None = None
    """The branch that made it: column, side, distance moved, and the parent's LP value."""
    depth: int = 0
    is_open: bool = True


class OpenNodes:
    """Urgent nodes are served last in, first out, before the others. When memory is short, all are urgent."""

    def __init__(self, program: Program) -> None:
        self._program, self._model, self._ticket = program, program.model, count()
        self._budget = (
            affordable_nodes(program.run.memory_limit, 100 * program.model.matrix.nnz, 1000) * 1000
        )
        self._urgent: list[Node] = []
        self._waiting: list[tuple[float, int, Node]] = []
        self._by_bound: list[tuple[float, int, Node]] = []
        self._bytes = 0

    def visit(self, node_limit: int | None, lp: Lp) -> Iterator[tuple[Node, Floats, Floats]]:
        """From the root on, each node that may hold a better solution, with its columns' bounds.

        The caller pushes its children before asking for the next. What is open then gives the dual bound.
        """
        program, nodes = self._program, 0
        self.push(-np.inf, self._model.lower, self._model.upper)
        while (self._urgent or self._waiting) and nodes < limit(node_limit):
            program.give_way()
            if program.is_over():
                return
            node, lower, upper = self._pop()
            if node.bound <= program.cutoff and (lower <= upper).all():
                nodes += 1
                yield node, lower, upper
                program.run.report_counters(nodes=nodes, lps=lp.count)
            program.prove(self._least_bound())

    def push(
        self, bound: float, lower: Floats, upper: Floats, priority: float | None = None
    ) -> Node:
        """The least priority comes first. Without one, it is urgent."""
        columns = ((lower != self._model.lower) | (upper != self._model.upper)).nonzero()[0]
        node = Node(bound, columns, np.array((lower[columns], upper[columns])))
        ticket = -next(self._ticket)
        self._bytes += _NODE_BYTES + 24 * columns.size
        if priority is None or self._bytes > self._budget:
            self._urgent.append(node)
        else:
            heapq.heappush(self._waiting, (priority, ticket, node))
        heapq.heappush(self._by_bound, (bound, ticket, node))
        return node

    def _pop(self) -> tuple[Node, Floats, Floats]:
        node = self._urgent.pop() if self._urgent else heapq.heappop(self._waiting)[2]
        node.is_open = False
        self._bytes -= _NODE_BYTES + 24 * node.columns.size
        if len(self._by_bound) > 100 + 1.2 * (len(self._urgent) + len(self._waiting)):
            self._by_bound = [entry for entry in self._by_bound if entry[2].is_open]
            heapq.heapify(self._by_bound)
        lower, upper = self._model.lower.copy(), self._model.upper.copy()
        lower[node.columns], upper[node.columns] = node.limits
        return node, lower, upper

    def calm(self) -> None:
        """Make the urgent nodes wait, by their bounds."""
        for node in self._urgent:
            heapq.heappush(self._waiting, (node.bound, -next(self._ticket), node))
        self._urgent.clear()

    def _least_bound(self) -> float:
        while self._by_bound and not self._by_bound[0][2].is_open:
            heapq.heappop(self._by_bound)
        return self._by_bound[0][0] if self._by_bound else np.inf
