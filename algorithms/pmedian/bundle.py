"""An exact method in two stages. The relaxation and annealing rule out sites, and a tree searches the rest.

On a map with many open sites the LP is fractional in many places at once, each of which would double a
tree, so `cut_tree` cuts them off together. With few, `ball_tree` is quicker than such a large LP. A matrix
with a wide gap goes to the bundle-method branch and bound of `ufl/posta`, with exactly p open sites.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.pmedian import PmedianInstance
from ..common.ascent import Method
from ..common.compiled.arrays import Ints
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, limit
from ..common.units import just_below
from ..interface import Algorithm, Run
from ..ufl import posta
from ..ufl.cooperation import cooperate
from ..ufl.dual import start_from
from ..ufl.tree import Tree, proven_bound
from .ball_tree import BallTree
from .companion import work_due
from .cut_tree import CutTree
from .data import to_data
from .neighbours import Costs, OutOfTimeError
from .rehearsal import rehearse
from .remainder import remainder_of
from .search import Search
from .swaps import Swaps, advance_swaps, new_swaps

_GUIDED_MOVES = 10
_SWAP_SHARE = 0.2
"""Of the tree's work."""
_FEW_SITES = 25
"""Up to this p, or the root of the number of customers, branching on balls is preferred to cuts."""
_WIDE_GAP = 0.004
"""A matrix with such a gap is unlike a map, and its tree needs many quick nodes."""
# Of the memory that each tree needs, and that it may have unless the run has less.
_BYTES_PER_COST = 56
_BYTES_PER_ROW = 2500
_BYTES_PER_LINK = {"balls": 60, "cuts": 150}
_USUAL_BYTES = 550 * 10**6
_MOST_BYTES = 6 * 10**9


@dataclass(frozen=True)
class Params(Parameters):
    order: Literal["best", "depth"] = parameter("best", "which node comes first")
    dual: Method = parameter("bundle", "how the tree on sites solves its duals")
    root_iterations: int = parameter(
        2000, "the most dual steps at the root", minimum=1, maximum=10**9
    )
    node_iterations: int = parameter(
        120, "the most dual steps at a node of the tree on sites", minimum=1, maximum=10**9
    )
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)
    rest: Literal["auto", "sites", "balls", "cuts"] = parameter(
        "auto", "after the root: Lagrangian branching on sites or on balls, or branch and cut"
    )


def solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    _rehearse()
    _solve(instance, params, run)


@cache
def _rehearse() -> None:
    for rest in ("sites", "balls", "cuts"):
        rehearse(_solve, Params(rest=rest))


def _solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    root = Search(Costs(instance, run), run)
    with suppress(OutOfTimeError):
        root.start()
        root.settle(params.root_iterations)
        # A better solution or bound may yet rule out enough.
        while not root.is_over() and not _search_the_rest(instance, root, params, run):
            if params.node_limit is not None:
                return
            due = 2 * root.work
            while root.work < due and not root.is_over():
                root.advance()


def _search_the_rest(instance: PmedianInstance, root: Search, params: Params, run: Run) -> bool:
    """False if it does not fit into memory. What is allowed grows as the root takes longer."""
    costs, relaxation, rest = root.costs, root.relaxation, params.rest
    relaxation.drop_sites()
    allowed = min(costs.spare_bytes, max(_USUAL_BYTES, min(root.work / 50, _MOST_BYTES)))
    fits = _BYTES_PER_ROW * relaxation.links_in_use() <= allowed
    if rest == "auto":
        is_wide = root.cost - relaxation.bound > _WIDE_GAP * root.cost
        if not costs.on_points and is_wide:
            rest = "sites"
        else:
            few = max(_FEW_SITES, costs.num_customers**0.5)
            rest = "cuts" if costs.p > few and fits else "balls"
    if rest == "sites":
        if (
            costs.on_points
            and _BYTES_PER_COST * relaxation.sites.size * costs.num_customers > allowed
        ):
            return False
        _search_tree(instance, root, params, run)
        return True
    remainder = remainder_of(root, int(allowed / _BYTES_PER_LINK[rest]))
    if remainder:
        tree = CutTree(root, remainder) if rest == "cuts" else BallTree(root, remainder)
        tree.search(params.order == "best", limit(params.node_limit))
    return remainder is not None


def _search_tree(whole: PmedianInstance, root: Search, params: Params, run: Run) -> None:
    instance, sites = whole, np.arange(whole.num_sites)
    if root.costs.on_points:
        sites = np.union1d(root.relaxation.sites, root.best)
        instance = PmedianInstance(root.costs.matrix(sites), whole.p)
    data = to_data(instance, for_bounds=True)
    settings = posta.Params(
        order=params.order,
        dual=params.dual,
        root_iterations=params.root_iterations,
        node_iterations=params.node_iterations,
        node_limit=params.node_limit,
        preprocessing=False,
        primal_effort=0,
    )
    search = posta.new_cooperation(data, settings, run)
    swaps = new_swaps(data, instance.p, run.seed)
    tree, relaxation, event = search.dual.tree, search.dual.tree.relaxation, PAUSED
    relaxation.fewest = relaxation.most = instance.p
    start_from(search.dual, 0.5 * data.alone)
    swaps.start[:] = np.isin(sites, root.best)
    _search_swaps(swaps, tree, 0, sites, run)
    companion = None
    while event != FINISHED and not run.should_stop():
        event = cooperate(search)
        run.report_counters(
            nodes=tree.nodes, relaxations=relaxation.evaluations, moves=swaps.iterations
        )
        if event == IMPROVED:
            run.report_solution(sites[tree.best != 0])
        due = swaps.opening.work < _SWAP_SHARE * relaxation.work
        if event != FINISHED and due and relaxation.evaluations:
            swaps.start[:], swaps.restart = relaxation.is_chosen, True
            _search_swaps(swaps, tree, _GUIDED_MOVES + instance.p // 4, sites, run)
        run.report_bound(proven_bound(tree))
        # Where the gap is wide, `pmedian/tabu` is the best heuristic. This one takes its course.
        share = work_due(relaxation.work + swaps.opening.work + root.all_work)
        if event != FINISHED and share > 0 and instance.p < sites.size:
            companion = companion or new_swaps(data, instance.p, run.seed)
            while companion.opening.work < share and not run.should_stop():
                _search_swaps(companion, tree, _GUIDED_MOVES, sites, run)


def _search_swaps(swaps: Swaps, tree: Tree, moves: int, sites: Ints, run: Run) -> None:
    """Make these moves, and give the tree what is better than its incumbent."""
    opening, most, event = swaps.opening, swaps.iterations + moves, PAUSED
    while event != FINISHED and not run.should_stop():
        event = advance_swaps(swaps, most)
        if opening.best_cost <= tree.cutoff:
            tree.best[:], tree.best_cost = opening.best, opening.best_cost
            tree.cutoff = just_below(opening.data, opening.best_cost)
            run.report_solution(sites[tree.best != 0])


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("pmedian",),
    exact=True,
    summary="Lagrangian reduction, then bundle-method branch and bound, or branch and cut",
)
