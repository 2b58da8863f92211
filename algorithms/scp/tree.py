"""The open nodes of a depth-first search, each with its own small matrix while memory allows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints
from ..common.node_pool import affordable_nodes
from .matrix import Part
from .reductions import reduced

NO_PAIR = (-1, -1)


class Step(NamedTuple):
    """How a node comes from its parent."""

    before: "Step | None"
    columns: Ints
    states: Bytes
    pair: tuple[int, int]


@dataclass
class Node:
    bound: float
    step: Step | None
    part: Part
    multipliers: Floats


@dataclass
class _Waiting:
    bound: float
    step: Step | None
    parent: tuple[Part, Floats] | None


class Tree:
    def __init__(
        self, part: Part, multipliers: Floats, bound: float, memory_limit: int | None
    ) -> None:
        self._root = part, multipliers
        self._stack = [_Waiting(bound, None, self._root)]
        size = 8 * part.matrix.column_rows.size + 32 * (part.num_columns + part.num_rows)
        self._most_parts = max(2, affordable_nodes(memory_limit, 20 * size, 4 * size))

    def __bool__(self) -> bool:
        return bool(self._stack)

    def least_bound(self) -> float:
        """A node's bound is at least that of the nodes below it on the stack."""
        return self._stack[0].bound if self._stack else np.inf

    def push(
        self, parent: Node, bound: float, state: Bytes, pair: tuple[int, int] = NO_PAIR
    ) -> None:
        """A child of a node whose multipliers are up to date. Its matrix is made when its turn comes."""
        columns = state.nonzero()[0]
        step = Step(parent.step, columns, state[columns], pair)
        self._stack.append(
            _Waiting(max(bound, parent.bound), step, (parent.part, parent.multipliers))
        )
        if len(self._stack) > self._most_parts:
            self._stack[-1 - self._most_parts].parent = None

    def pop(self, cutoff: float) -> Node | None:
        """The next node with its own matrix, or nothing if its bound is too high."""
        node = self._stack.pop()
        if node.bound > cutoff:
            return None
        steps = [node.step] if node.step else []
        part, multipliers = node.parent or self._root
        while node.parent is None and steps[-1].before:
            steps.append(steps[-1].before)
        for step in reversed(steps):
            state = part.undecided()
            state[step.columns] = step.states
            part = reduced(part.restricted(state, pair=step.pair))
            multipliers = multipliers[part.parent_rows]
        return Node(node.bound, node.step, part, multipliers)
