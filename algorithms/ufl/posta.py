"""Posta, Ferland and Michelon's cooperative method (chapter 3 of Posta's thesis, 2012).

A tabu search (`primal`) and a Lagrangian branch and bound (`dual`) take turns, and this file
carries their messages: incumbents both ways, and from the tree the improving partial solution and
guiding solutions.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.arrays import Bytes, Ints, floats, ints
from ..common.ascent import Method, new_ascent
from ..common.jit import inline, kernel, routine
from ..common.node_pool import open_node
from ..common.slices import FINISHED, IMPROVED, PAUSED, SLICE, limit
from ..common.struct import Struct
from ..interface import Algorithm, Run
from .cut_cache import new_cut_cache
from .data import Data, to_data, to_solution
from .dual import DONE, SELECT, Dual, step_dual
from .erlenkotter import new_dual_ascent
from .primal import (
    Primal,
    make_move,
    new_primal,
    receive_guiding_solution,
    receive_partial_solution,
    receive_solution,
)
from .relaxation import FREE
from .separation import new_separation
from .tree import new_tree, offer, proven_bound

_MANY = 10**9
_FIRST_MOVES = 100
_LAST_MOVES_PER_NODE = 0.01


@dataclass(frozen=True)
class Params(Parameters):
    order: Literal["best", "depth"] = parameter("best", "which node comes first")
    branching: Literal["pseudocost", "reduced_cost"] = parameter(
        "pseudocost", "BrS's choice of facility"
    )
    preprocessing: bool = parameter(True, "first bound each number of open facilities (BrP)")
    reoptimisation: bool = parameter(True, "narrow that number, and fix facilities, at each node")
    cache: int = parameter(0, "the cuts kept for later nodes", minimum=0, maximum=2**16)
    dual: Method = parameter("bundle", "how the Lagrangian dual is solved")
    dual_ascent: bool = parameter(True, "start the root from a dual ascent")
    bundle_size: int = parameter(100, "the most cuts in the bundle", minimum=3, maximum=2000)
    root_iterations: int = parameter(
        2000, "the most dual steps at the root", minimum=1, maximum=_MANY
    )
    node_iterations: int = parameter(120, "the most dual steps at a node", minimum=1, maximum=_MANY)
    impatient: bool = parameter(True, "stop bounding a node that will hardly be pruned")
    primal_effort: float = parameter(
        8.0, "tabu moves over the root of the nodes; 0 for none", minimum=0, maximum=_MANY
    )
    partial_every: int = parameter(
        250, "nodes between improving partial solutions; 0 for none", minimum=0, maximum=_MANY
    )
    guide_after: int = parameter(
        250, "idle moves before a guiding solution; 0 for none", minimum=0, maximum=_MANY
    )
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


class _Cooperation(Struct):
    primal: Primal
    dual: Dual
    primal_effort: float
    partial_every: int
    guide_after: int
    node_limit: int
    next_partial: int = 0  # the node count at which it is next sent
    partial: Bytes  # (facilities,)
    candidates: Ints  # (facilities,)


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    search = _new_cooperation(data, params, run)
    dual, tree, event = search.dual, search.dual.tree, PAUSED
    while event != FINISHED and not run.should_stop():
        event = _advance(search)
        run.report_counters(
            nodes=tree.nodes,
            relaxations=tree.relaxation.evaluations,
            moves=search.primal.iterations,
        )
        if event == IMPROVED:
            run.report_solution(to_solution(data, tree.best))
        waiting = dual.separation.count_bounds.min() if dual.preprocessing else np.inf
        run.report_bound(proven_bound(tree, waiting))


def _new_cooperation(data: Data, params: Params, run: Run) -> _Cooperation:
    facilities, customers = data.costs.shape
    tree = new_tree(data, params.order == "best", run.memory_limit)
    tree.bound = 0.0
    dual = Dual(
        tree=tree,
        ascent=new_ascent(params.dual, customers, params.bundle_size),
        dual_ascent=new_dual_ascent(tree.relaxation, tree.multipliers),
        cache=new_cut_cache(params.cache, facilities, customers),
        separation=new_separation(
            tree, params.branching == "reduced_cost", params.reoptimisation, params.preprocessing
        ),
        root_iterations=params.root_iterations,
        node_iterations=params.node_iterations,
        preloaded=min(params.bundle_size - 1, params.node_iterations // 2),
        impatient=params.impatient,
        with_dual_ascent=params.dual_ascent,
        preprocessing=params.preprocessing,
        root_multipliers=floats(customers),
    )
    dual.ascent.boldness = 4.5
    return _Cooperation(
        primal=new_primal(data, run.seed),
        dual=dual,
        primal_effort=params.primal_effort,
        partial_every=params.partial_every,
        guide_after=params.guide_after,
        node_limit=limit(params.node_limit),
        partial=np.zeros(facilities, dtype=np.int8),
        candidates=ints(facilities),
    )


@inline
def _work_done(search: _Cooperation) -> int:
    dual = search.dual
    return search.primal.opening.work + dual.tree.relaxation.work + dual.ascent.bundle.qp.work


@kernel
def _advance(search: _Cooperation) -> int:
    primal, dual, tree = search.primal, search.dual, search.dual.tree
    end, best_cost = _work_done(search) + SLICE, tree.best_cost
    while _work_done(search) < end:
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
def _moves_are_due(search: _Cooperation) -> bool:
    """The ratio of moves to nodes shifts from a hundred to one, to one to a hundred."""
    nodes = search.dual.tree.nodes
    due = _FIRST_MOVES + search.primal_effort * np.sqrt(nodes) + _LAST_MOVES_PER_NODE * nodes
    return bool(search.primal_effort > 0 and search.primal.iterations < due)


@routine
def _send_messages(search: _Cooperation) -> None:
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
def _find_partial_solution(search: _Cooperation, waiting: int) -> None:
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


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    exact=True,
    summary="tabu search cooperating with a bundle-method branch and bound",
)
