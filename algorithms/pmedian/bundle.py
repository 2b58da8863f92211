"""The branch and bound of `ufl/posta` with exactly p open sites, and a swap search for its solutions."""

from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.pmedian import PmedianInstance
from ..common.ascent import Method
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED
from ..common.units import just_below
from ..interface import Algorithm, Run
from ..ufl import posta
from ..ufl.cooperation import cooperate
from ..ufl.dual import start_from
from ..ufl.tree import Tree, proven_bound
from .data import to_data
from .swaps import Swaps, advance_swaps, new_swaps

_FIRST_MOVES = 20
_GUIDED_MOVES = 10
_SWAP_SHARE = 0.2
"""Of the tree's work."""


@dataclass(frozen=True)
class Params(Parameters):
    order: Literal["best", "depth"] = parameter("best", "which node comes first")
    dual: Method = parameter("bundle", "how the Lagrangian dual is solved")
    root_iterations: int = parameter(
        2000, "the most dual steps at the root", minimum=1, maximum=10**9
    )
    node_iterations: int = parameter(120, "the most dual steps at a node", minimum=1, maximum=10**9)
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


def solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    data = to_data(instance, for_bounds=True)
    settings = posta.Params(**asdict(params), preprocessing=False, primal_effort=0)
    search = posta.new_cooperation(data, settings, run)
    swaps = new_swaps(data, instance.p, run.seed)
    tree, relaxation, event = search.dual.tree, search.dual.tree.relaxation, PAUSED
    relaxation.fewest = relaxation.most = instance.p
    start_from(search.dual, 0.5 * data.alone)
    _search_swaps(swaps, tree, _FIRST_MOVES + instance.p, run)
    head_start = swaps.opening.work
    while event != FINISHED and not run.should_stop():
        event = cooperate(search)
        run.report_counters(
            nodes=tree.nodes, relaxations=relaxation.evaluations, moves=swaps.iterations
        )
        if event == IMPROVED:
            run.report_solution(np.flatnonzero(tree.best))
        due = swaps.opening.work - head_start < _SWAP_SHARE * relaxation.work
        if event != FINISHED and due and relaxation.evaluations:
            swaps.start[:], swaps.restart = relaxation.is_chosen, True
            _search_swaps(swaps, tree, _GUIDED_MOVES + instance.p // 4, run)
        run.report_bound(proven_bound(tree))


def _search_swaps(swaps: Swaps, tree: Tree, moves: int, run: Run) -> None:
    """Make these moves, and give the tree what is better than its incumbent."""
    opening, most, event = swaps.opening, swaps.iterations + moves, PAUSED
    while event != FINISHED and not run.should_stop():
        event = advance_swaps(swaps, most)
        if opening.best_cost <= tree.cutoff:
            tree.best[:], tree.best_cost = opening.best, opening.best_cost
            tree.cutoff = just_below(opening.data, opening.best_cost)
            run.report_solution(np.flatnonzero(tree.best))


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("pmedian",),
    exact=True,
    summary="bundle-method branch and bound, with a swap search guided by its relaxation",
)
