"""The nodes of the branch and bound, and how one is divided."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Bytes, Floats, floats
from ..common.compiled.jit import kernel
from ..common.node_pool import (
    NodePool,
    affordable_nodes,
    least_bound,
    new_node_pool,
    pop_node,
    push_node,
)
from .fixing import Fixing
from .subproblem import CLOSED, FREE, OPEN

_NODE_BYTES = 600
_WHOLE = 0.03


@dataclass(frozen=True, slots=True)
class Node:
    """Its arrays are its parent's, and shared with its sibling."""

    bound: float
    states: Bytes
    links: NDArray[np.uint8] | None
    multipliers: Floats
    site: int = -1
    customer: int = -1
    """With a customer the branch is on a link, and otherwise on the site."""
    side: int = OPEN
    distance: float = 1.0
    """From the parent's estimated LP solution."""
    parent_value: float = -np.inf


class Tree:
    """Best first. It branches on sites while one is fractional, by the gains of their past branches."""

    def __init__(self, fixing: Fixing, memory_limit: int | None) -> None:
        self._fixing, self._relaxation = fixing, fixing.relaxation
        sub = self._sub = fixing.relaxation.sub
        self._is_single = sub.data.is_single
        sites, customers = sub.links.shape
        links = sub.links.size if self._is_single else 0
        node_bytes = _NODE_BYTES + sites + 8 * customers + links // 8
        most = affordable_nodes(memory_limit, 120 * sub.links.size, node_bytes)
        self._pool = new_node_pool(most, sites + links)
        self._nodes: dict[int, Node] = {}
        self._gains, self._counts = floats(2, sites), floats(2, sites)

    @property
    def bound(self) -> float:
        return least_bound(self._pool)

    def snapshot(self, bound: float) -> Node:
        links = np.packbits(self._sub.links) if self._is_single else None
        return Node(bound, self._sub.states.copy(), links, self._relaxation.multipliers.copy())

    def push(self, node: Node) -> None:
        self._nodes[_push(self._pool, node.bound)] = node

    def pop(self, cutoff: float) -> Node | None:
        """The next node within the cutoff, which becomes the subproblem."""
        node = self._nodes.pop(_pop(self._pool, cutoff), None)
        if node is not None:
            self.enter(node)
        return node

    def enter(self, node: Node) -> None:
        sub = self._sub
        sub.states[:], self._relaxation.multipliers[:] = node.states, node.multipliers
        if node.links is not None:
            sub.links.ravel()[:] = np.unpackbits(node.links, count=sub.links.size).view(np.bool_)
        if node.customer >= 0:
            if node.side == OPEN:
                sub.links[:, node.customer] = False
            sub.links[node.site, node.customer] = node.side == OPEN
        elif node.site >= 0:
            sub.states[node.site] = node.side

    def learn(self, node: Node, value: float) -> None:
        """From the value of the node's relaxation."""
        if node.site >= 0 and node.customer < 0:
            self._gains[node.side, node.site] += max(0.0, value - node.parent_value)
            self._counts[node.side, node.site] += node.distance

    def branch(self, bound: float) -> bool:
        """False if fixing has left nothing to branch on."""
        choice = self._choose()
        if choice is None:
            return False
        site, customer, share = choice
        value, fixing = self._relaxation.value, self._fixing
        parent = replace(self.snapshot(bound), site=site, customer=customer, parent_value=value)
        for side in (CLOSED, OPEN) if share > 0.5 else (OPEN, CLOSED):
            gain = (fixing.if_closed, fixing.if_open)[side][site] if customer < 0 else 0.0
            own = max(bound, value + gain - self._relaxation.error)
            self.push(replace(parent, bound=own, side=side, distance=max(abs(side - share), 0.05)))
        return True

    def _choose(self) -> tuple[int, int, float] | None:
        relaxation = self._relaxation
        free = np.flatnonzero(self._sub.states == FREE)
        shares = relaxation.site_weights[free] / relaxation.total_weight
        are_whole = not (np.abs(shares - 0.5) < 0.5 - _WHOLE).any()
        if self._is_single and are_whole and (link := self._choose_link()):
            return link
        if free.size == 0:
            return None
        usual = (self._gains.sum(axis=1) + 1e-9) / (self._counts.sum(axis=1) + 1e-9)
        rates = (self._gains[:, free] + 0.3 * usual[:, None]) / (self._counts[:, free] + 0.3)
        best = (rates[CLOSED] * (shares + 1e-3) * rates[OPEN] * (1.001 - shares)).argmax()
        return int(free[best]), -1, float(shares[best])

    def _choose_link(self) -> tuple[int, int, float] | None:
        """A large demand that is split evenly."""
        sub, relaxation = self._sub, self._relaxation
        usable = sub.links & (sub.states != CLOSED)[:, None]
        usable &= usable.sum(axis=0) > 1
        shares = relaxation.link_weights / relaxation.total_weight
        scores = usable * (shares * (1 - shares) + 1e-6) * (sub.data.demands + 1)
        site, customer = divmod(int(scores.argmax()), scores.shape[1])
        return (site, customer, float(shares[site, customer])) if usable[site, customer] else None


@kernel
def _push(pool: NodePool, bound: float) -> int:
    return push_node(pool, bound)


@kernel
def _pop(pool: NodePool, cutoff: float) -> int:
    return pop_node(pool, cutoff)
