"""The tree that the exact methods share: open subproblems, the cutoff and the incumbent."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, routine
from ..common.compiled.struct import Struct
from ..common.node_pool import (
    NodePool,
    affordable_nodes,
    least_bound,
    new_node_pool,
    pop_node,
    push_node,
)
from ..common.units import instance_value, just_below, rounded_up
from ..interface import Run
from .data import Data, bytes_held, to_solution
from .relaxation import OPEN, Relaxation, new_relaxation


class Tree(Struct):
    relaxation: Relaxation  # holds the current subproblem
    multipliers: Floats  # (customers,) the current node's
    bound: float = np.inf  # of the current node; infinite between nodes
    nodes: int = 0
    pool: NodePool
    statuses: Bytes  # (slots, facilities)
    counts: Ints  # (slots, 2) the fewest and the most open facilities
    starts: Floats  # (slots, customers) the parent's multipliers
    best: Bytes  # (facilities,)
    best_cost: float = np.inf
    cutoff: float = np.inf  # only solutions that cost no more than this are looked for
    cheapest: Floats  # (customers,)


def new_tree(data: Data, best_first: bool, memory_limit: int | None, more_bytes: int = 0) -> Tree:
    """`more_bytes` is what the caller keeps for each node."""
    facilities, customers = data.costs.shape
    depth = facilities + facilities.bit_length() + 1
    node_bytes = facilities + 8 * customers + 48 + more_bytes
    room = affordable_nodes(memory_limit, bytes_held(data) + depth * node_bytes, node_bytes)
    pool = new_node_pool(min(room, 2 ** min(depth, 62)) if best_first else 0, depth)
    slots = pool.bounds.size
    return Tree(
        relaxation=new_relaxation(data),
        multipliers=floats(customers),
        pool=pool,
        statuses=np.zeros((slots, facilities), dtype=np.int8),
        counts=ints(slots, 2),
        starts=floats(slots, customers),
        best=np.zeros(facilities, dtype=np.int8),
        cheapest=floats(customers),
    )


@routine
def add_node(tree: Tree, bound: float) -> int:
    """Store the current subproblem as an open node, if that can matter. Returns its slot, or -1."""
    bound = max(bound, tree.bound)
    if bound > tree.cutoff:
        return -1
    slot = push_node(tree.pool, bound)
    copy_into(tree.statuses[slot], tree.relaxation.status)
    copy_into(tree.starts[slot], tree.multipliers)
    tree.counts[slot, 0], tree.counts[slot, 1] = tree.relaxation.fewest, tree.relaxation.most
    return slot


@routine
def select_node(tree: Tree) -> int:
    """Make the next open node the current one. Returns its slot, or -1 if none is left."""
    slot = pop_node(tree.pool, tree.cutoff)
    tree.bound = np.inf
    if slot >= 0:
        copy_into(tree.relaxation.status, tree.statuses[slot])
        copy_into(tree.multipliers, tree.starts[slot])
        tree.relaxation.fewest, tree.relaxation.most = tree.counts[slot, 0], tree.counts[slot, 1]
        tree.bound = tree.pool.bounds[slot]
        tree.nodes += 1
    return slot


@routine
def offer(tree: Tree, is_open: Bytes) -> bool:
    """Take a solution as the incumbent if it is better."""
    data, cheapest, cost = tree.relaxation.data, tree.cheapest, 0.0
    fill(cheapest, np.inf)
    for facility in range(is_open.size):
        if is_open[facility]:
            cost += data.fixed[facility]
            costs = data.costs[facility]
            for customer in range(costs.size):
                link, least = costs[customer], cheapest[customer]
                cheapest[customer] = link if link < least else least
            tree.relaxation.work += costs.size // 4
    for customer in range(cheapest.size):
        cost += cheapest[customer]
    if cost >= tree.best_cost:
        return False
    copy_into(tree.best, is_open)
    tree.best_cost, tree.cutoff = cost, min(tree.cutoff, just_below(data, cost))
    return True


@routine
def offer_leaf(tree: Tree, scratch: Bytes) -> None:
    """Offer the one solution of a subproblem that has no free facility."""
    for facility in range(scratch.size):
        scratch[facility] = tree.relaxation.status[facility] == OPEN
    offer(tree, scratch)


def accept(tree: Tree, run: Run, is_open: Bytes, cost: float) -> None:
    """Take and report a solution from outside the kernels, if it is better."""
    if cost < tree.best_cost:
        data = tree.relaxation.data
        tree.best[:], tree.best_cost = is_open, cost
        tree.cutoff = min(tree.cutoff, just_below(data, cost))
        run.report_solution(to_solution(data, is_open))


def proven_bound(tree: Tree, elsewhere: float = np.inf) -> float:
    """In the instance's terms: no solution is below the open nodes, the cutoff and `elsewhere`."""
    data = tree.relaxation.data
    within = rounded_up(data, min(tree.bound, least_bound(tree.pool), elsewhere))
    return instance_value(data, max(0.0, min(within, tree.cutoff + data.whole)))
