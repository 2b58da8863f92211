"""Posta, Ferland and Michelon's cooperative method (chapter 3 of Posta's thesis, 2012).

Unlike the thesis, it hands a large tree over to a cheaper way of bounding nodes: see `handover`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.ascent import Method, new_ascent
from ..common.compiled.arrays import floats, ints
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, limit
from ..interface import Algorithm, Run
from .companions import Companions, share_parameter
from .cooperation import Cooperation, cooperate, work_done
from .cut_cache import new_cut_cache
from .data import Data, to_data, to_solution
from .dual import DONE, Dual
from .erlenkotter import new_dual_ascent
from .handover import hand_over, is_half_closed, load_light_kernels
from .light_nodes import bytes_for_a_node
from .primal import new_primal
from .separation import new_separation
from .tree import accept, new_tree, proven_bound

_MANY = 10**9
_REPRIEVE = 5
"""A tree that may soon be finished is not begun again until it has so many times `handover` nodes."""


@dataclass(frozen=True)
class Params(Parameters):
    order: Literal["best", "depth"] = parameter("best", "which node comes first")
    branching: Literal["pseudocost", "reduced_cost"] = parameter(
        "pseudocost", "BrS's choice of facility"
    )
    preprocessing: bool = parameter(True, "first bound each number of open facilities (BrP)")
    reoptimisation: bool = parameter(True, "narrow that number, and fix facilities, at each node")
    cache: int = parameter(0, "the cuts kept for later nodes' bundles", minimum=0, maximum=2**16)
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
        250,
        "the fewest nodes between improving partial solutions; 0 for none",
        minimum=0,
        maximum=_MANY,
    )
    guide_after: int = parameter(
        250, "idle moves before a guiding solution; 0 for none", minimum=0, maximum=_MANY
    )
    handover: int | None = parameter(
        100, "the nodes after which primal-dual steps may replace the bundle method", minimum=0
    )
    heuristic_share: float = share_parameter()
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    load_light_kernels()
    data = to_data(instance)
    search = new_cooperation(data, params, run, bytes_for_a_node(data))
    dual, tree = search.dual, search.dual.tree
    companions = Companions(data, params.heuristic_share, run, partial(accept, tree, run))
    for event in _slices(search, params, run):
        run.report_counters(
            nodes=tree.nodes,
            relaxations=tree.relaxation.evaluations,
            moves=search.primal.iterations,
        )
        if event == IMPROVED:
            run.report_solution(to_solution(data, tree.best))
        waiting = dual.separation.count_bounds.min() if dual.preprocessing else np.inf
        run.report_bound(proven_bound(tree, waiting))
        if event == FINISHED:
            return
        companions.keep_up(work_done(search))


def _slices(search: Cooperation, params: Params, run: Run) -> Iterator[int]:
    """The event that ends each slice of the search, for as long as the run lasts."""
    dual, node_limit = search.dual, limit(params.node_limit)
    search.node_limit = min(node_limit, limit(params.handover))
    while not run.should_stop():
        event = cooperate(search)
        if event != FINISHED or dual.phase == DONE or search.node_limit == node_limit:
            yield event
        elif dual.preprocessing or dual.tree.nodes == 0:
            # The handover needs the root's multipliers, and a bound for each number open.
            search.node_limit += 1
            yield PAUSED
        elif dual.tree.nodes < _REPRIEVE * limit(params.handover) and is_half_closed(search):
            search.node_limit = min(node_limit, _REPRIEVE * limit(params.handover))
        elif handover := hand_over(search, node_limit, run):
            while not run.should_stop():
                yield handover.advance()
        else:
            search.node_limit = node_limit


def new_cooperation(data: Data, params: Params, run: Run, node_bytes: int = 0) -> Cooperation:
    """`node_bytes` is what the caller keeps for each open node."""
    facilities, customers = data.costs.shape
    tree = new_tree(data, params.order == "best", run.memory_limit, node_bytes)
    tree.bound = 0.0
    dual = Dual(
        tree=tree,
        ascent=new_ascent(params.dual, customers, params.bundle_size),
        dual_ascent=new_dual_ascent(tree.relaxation, tree.multipliers),
        cache=new_cut_cache(params.cache if params.dual == "bundle" else 0, facilities, customers),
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
    return Cooperation(
        primal=new_primal(data, run.seed),
        dual=dual,
        primal_effort=params.primal_effort,
        partial_every=params.partial_every,
        guide_after=params.guide_after,
        node_limit=limit(params.node_limit),
        partial=np.zeros(facilities, dtype=np.int8),
        candidates=ints(facilities),
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    exact=True,
    summary="tabu search cooperating with a bundle-method branch and bound",
)
