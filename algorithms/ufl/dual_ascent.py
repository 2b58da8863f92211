"""Dual ascent and adjustment inside a depth-first enumeration, in the manner of Erlenkotter's DUALOC."""

from dataclasses import dataclass
from functools import partial
from typing import Final

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.compiled.arrays import Bytes, Floats, floats
from ..common.compiled.jit import kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, limit
from ..common.compiled.struct import Struct
from ..interface import Algorithm, Run
from .companions import Companions, share_parameter
from .data import to_data, to_solution
from .erlenkotter import (
    DualAscent,
    begin_dual_ascent,
    lower_if_overpaying,
    new_dual_ascent,
    recover_solution,
    sweep,
)
from .gains import apply_gain_tests
from .relaxation import CLOSED, FREE, OPEN, evaluate, load
from .reoptimisation import Ranking, fix_facilities, new_ranking, rank
from .tree import Tree, accept, add_node, new_tree, offer, offer_leaf, proven_bound, select_node

_SELECT: Final = 0
_TEST: Final = 1
_ASCEND: Final = 2
_ADJUST: Final = 3


@dataclass(frozen=True)
class Params(Parameters):
    adjustments: int = parameter(
        1, "passes of dual adjustment at a node below the root", minimum=0, maximum=10**9
    )
    gain_tests: bool = parameter(True, "fix facilities by Guignard and Spielberg's gains")
    heuristic_share: float = share_parameter()
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


class _Enumeration(Struct):
    tree: Tree
    ascent: DualAscent
    ranking: Ranking
    adjustments: int
    gain_tests: bool
    node_limit: int
    phase: int = _SELECT
    passes: int = 0  # of adjustment at this node
    customer: int = -1  # the last that the pass has looked at
    held_back: int = -1  # a customer just lowered, which rises only after the others
    solution: Bytes  # (facilities,)
    gradient: Floats  # (customers,)
    scratch: Floats  # (2, facilities)


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    tree = new_tree(data, False, run.memory_limit)
    search = _Enumeration(
        tree=tree,
        ascent=new_dual_ascent(tree.relaxation, tree.multipliers),
        ranking=new_ranking(tree.relaxation),
        adjustments=params.adjustments,
        gain_tests=params.gain_tests,
        node_limit=limit(params.node_limit),
        solution=np.zeros(instance.num_facilities, dtype=np.int8),
        gradient=floats(instance.num_customers),
        scratch=floats(2, instance.num_facilities),
    )
    tree.bound = 0.0
    add_node(tree, 0.0)
    companions = Companions(data, params.heuristic_share, run, partial(accept, tree, run))
    event = PAUSED
    while event != FINISHED and not run.should_stop():
        event = _advance(search)
        run.report_counters(nodes=tree.nodes)
        if event == IMPROVED:
            run.report_solution(to_solution(data, tree.best))
        run.report_bound(proven_bound(tree))
        if event != FINISHED:
            companions.keep_up(tree.relaxation.work)


@kernel
def _advance(search: _Enumeration) -> int:
    tree, relaxation = search.tree, search.tree.relaxation
    end, best_cost = relaxation.work + SLICE, tree.best_cost
    while relaxation.work < end:
        if search.phase == _SELECT:
            if tree.nodes >= search.node_limit or select_node(tree) < 0:
                return FINISHED
            search.phase = _TEST
        elif search.phase == _TEST:
            search.phase = _test(search)
        elif search.phase == _ADJUST:
            search.phase = _adjust(search)
        elif not sweep(search.ascent, search.held_back):
            if search.held_back >= 0:
                search.held_back = -1
            else:
                search.phase = _ADJUST if search.customer >= 0 else _bound(search)
        if search.phase == _SELECT:
            tree.bound = np.inf
        if tree.best_cost < best_cost:
            return IMPROVED
    return PAUSED


@routine
def _test(search: _Enumeration) -> int:
    tree, relaxation = search.tree, search.tree.relaxation
    if not load(relaxation, tree.multipliers):
        return _SELECT
    if search.gain_tests and apply_gain_tests(relaxation, search.scratch[0], search.scratch[1]):
        return _TEST
    begin_dual_ascent(search.ascent)
    search.passes, search.customer = 0, -1
    return _ASCEND


@routine
def _adjust(search: _Enumeration) -> int:
    """Lower the pass's next overpaying customer, and ascend again."""
    while search.customer + 1 < search.gradient.size:
        search.customer += 1
        if lower_if_overpaying(search.ascent, search.customer, search.solution):
            search.held_back = search.customer
            return _ASCEND
    search.customer = -1
    return _bound(search)


@routine
def _bound(search: _Enumeration) -> int:
    """After an ascent: a bound and a solution, then another pass or a branch."""
    tree, relaxation = search.tree, search.tree.relaxation
    before = tree.bound
    tree.bound = max(before, evaluate(relaxation, tree.multipliers, search.gradient))
    recover_solution(search.ascent, search.solution)
    offer(tree, search.solution)
    if tree.bound > tree.cutoff:
        return _SELECT
    at_root = tree.nodes == 1 and search.adjustments > 0
    if (search.passes == 0 or tree.bound > before) and (
        at_root or search.passes < search.adjustments
    ):
        search.passes += 1
        return _ADJUST
    rank(search.ranking)
    fix_facilities(search.ranking, tree.cutoff)
    _branch(search)
    return _SELECT


@routine
def _branch(search: _Enumeration) -> None:
    """On the free facility of the solution that is paid most by customers who also pay another."""
    tree, relaxation, overpaid = search.tree, search.tree.relaxation, search.scratch[0]
    data, status = relaxation.data, relaxation.status
    for facility in range(status.size):
        overpaid[facility] = search.solution[facility] * search.ascent.tiny
    for customer in range(tree.multipliers.size):
        order, costs = data.order[customer], data.sorted_costs[customer]
        place, server = 0, -1
        while place < costs.size and costs[place] < tree.multipliers[customer]:
            if search.solution[order[place]]:
                if server < 0:
                    server = order[place]
                else:
                    overpaid[order[place]] += tree.multipliers[customer] - costs[place]
                    overpaid[server] += tree.multipliers[customer] - costs[place]
            place += 1
        relaxation.work += place + 10
    chosen = -1
    for facility in range(status.size):
        if status[facility] == FREE and (chosen < 0 or overpaid[facility] > overpaid[chosen]):
            chosen = facility
    if chosen < 0:
        offer_leaf(tree, search.solution)
        return
    for side in (CLOSED, OPEN):
        status[chosen] = side
        add_node(tree, tree.bound)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    exact=True,
    summary="dual ascent and adjustment in an enumeration, with gain tests",
)
