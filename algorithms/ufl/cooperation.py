"""The turns of a tabu search (`primal`) and a Lagrangian branch and bound (`dual`), and their messages.

Incumbents go both ways. From the tree come the improving partial solution and guiding solutions.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.node_pool import open_node
from .dual import DONE, SELECT, Dual, step_dual
from .primal import (
    Primal,
    make_move,
    receive_guiding_solution,
    receive_partial_solution,
    receive_solution,
)
from .relaxation import FREE
from .tree import offer

_FIRST_MOVES = 100
_LAST_MOVES_PER_NODE = 0.01


class Cooperation(Struct):
    primal: Primal
    dual: Dual
    primal_effort: float
    partial_every: int
    guide_after: int
    node_limit: int
    next_partial: int = 0  # the node count at which it is next sent
    partial: Bytes  # (facilities,)
    candidates: Ints  # (facilities,)


@inline
def work_done(search: Cooperation) -> int:
    dual = search.dual
    return search.primal.opening.work + dual.tree.relaxation.work + dual.ascent.bundle.qp.work


@kernel
def cooperate(search: Cooperation) -> int:
    primal, dual, tree = search.primal, search.dual, search.dual.tree
    end, best_cost = work_done(search) + SLICE, tree.best_cost
    while work_done(search) < end:
        if dual.phase == DONE:
            return FINISHED
        if dual.phase == SELECT and tree.nodes >= search.node_limit:
            return FINISHED
        if dual.phase <= SELECT and _moves_are_due(search):
            if make_move(primal):
                offer(tree, primal.opening.best)
        else:
            step_dual(dual)
            if dual.phase == SELECT and search.primal_effort > 0:
                _send_messages(search)
        if tree.best_cost < best_cost:
            search.next_partial = 0
            return IMPROVED
    return PAUSED


@inline
def _moves_are_due(search: Cooperation) -> bool:
    """The ratio of moves to nodes shifts from a hundred to one, to one to a hundred."""
    nodes = search.dual.tree.nodes
    due = _FIRST_MOVES + search.primal_effort * np.sqrt(nodes) + _LAST_MOVES_PER_NODE * nodes
    return bool(search.primal_effort > 0 and search.primal.iterations < due)


@routine
def _send_messages(search: Cooperation) -> None:
    """Step 4 of the dual process, and its effects on the primal one."""
    primal, tree = search.primal, search.dual.tree
    if tree.best_cost < primal.opening.best_cost:
        receive_solution(primal, tree.best)
        primal.opening.best_cost = min(primal.opening.best_cost, tree.best_cost)
        search.next_partial = 0
    waiting = tree.pool.heap_size + tree.pool.stack_size
    if (
        search.partial_every
        and tree.nodes >= search.next_partial
        and waiting
        and not search.dual.preprocessing
    ):
        # Finding it takes a look at every open node.
        search.next_partial = tree.nodes + max(search.partial_every, waiting // 4)
        _find_partial_solution(search, waiting)
        receive_partial_solution(primal, search.partial)
    if search.guide_after and primal.stale >= search.guide_after:
        receive_guiding_solution(primal, tree.relaxation.is_chosen)


@routine
def _find_partial_solution(search: Cooperation, waiting: int) -> None:
    """Add to `partial` the facilities that all open nodes have fixed alike."""
    tree, candidates, count = search.dual.tree, search.candidates, 0
    first = tree.statuses[open_node(tree.pool, 0)]
    for facility in range(first.size):
        candidates[count] = facility
        count += search.partial[facility] == FREE and first[facility] != FREE
    for index in range(1, waiting):
        status, kept = tree.statuses[open_node(tree.pool, index)], 0
        for facility in candidates[:count]:
            candidates[kept] = facility
            kept += status[facility] == first[facility]
        count = kept
        if count == 0:
            break
    for facility in candidates[:count]:
        search.partial[facility] = first[facility]
