"""One decision problem of Posta, Ferland and Michelon: is there a solution within the cutoff?

Depth-first Lagrangian branch and bound. A solution lowers the cutoff and the search goes on, so
the cutoff may rise by more than one unit from each problem to the next.
"""

from typing import Final

import numpy as np

from ..common.ascent import CLIMBING, CUT_OFF, Ascent, ascend, begin_ascent, outlook
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import dot
from .branching import (
    Branching,
    add_usage,
    after_backtrack,
    branch_down,
    clear_usage,
    note_gain,
    typical_gain,
)
from .fixing import fix_assignments
from .relaxation import Relaxation, compute_reduced_costs, evaluate, load, read_assignment
from .subproblem import propagate
from .tree import Tree, backtrack, offer, offer_repaired

NO_FIXING: Final = 0
SIMPLE_FIXING: Final = 1
FULL_FIXING: Final = 2

# What the search does next.
ENTER: Final = 0
_CLIMB: Final = 1
_PRICE: Final = 2
_LEAVE: Final = 3


class Decision(Struct):
    tree: Tree
    relaxation: Relaxation
    ascent: Ascent
    fixing: int
    branching: Branching
    iterations: int  # the most, at a node
    impatient: bool  # stop bounding a node that looks as if it will not be pruned
    node_limit: int
    bound_only: bool = False  # finish when the current node has its bound
    phase: int = ENTER
    value: float = 0.0  # of the evaluation to which the reduced costs belong
    agent: int = 0  # the next to get its reduced costs
    scratch: Floats  # (jobs,)
    relaxed: Ints  # (jobs,) the last relaxed solution, repaired as far as it can be


@inline
def work_done(search: Decision) -> int:
    return search.relaxation.sack.work + search.ascent.bundle.qp.work


@kernel
def advance_decision(search: Decision) -> int:
    tree, end = search.tree, work_done(search) + SLICE // 2
    best_cost = tree.assignment.best_cost
    while work_done(search) < end:
        if search.phase == ENTER:
            if tree.nodes >= search.node_limit:
                return PAUSED
            search.phase = _enter(search)
        elif search.phase == _CLIMB:
            search.phase = _climb(search)
        elif search.bound_only:
            return FINISHED
        elif search.phase == _PRICE:
            search.phase = _price(search)
        else:
            note_gain(search.branching, tree, tree.cutoff)
            if not backtrack(tree):
                return FINISHED
            after_backtrack(search.branching, tree)
            search.phase = ENTER
        if tree.assignment.best_cost < best_cost:
            return IMPROVED
    return PAUSED


@routine
def _enter(search: Decision) -> int:
    tree, relaxation, ascent, node = search.tree, search.relaxation, search.ascent, search.tree.node
    tree.nodes += 1
    relaxation.sack.work += 4 * node.slot.size
    if not propagate(node):
        tree.bound = np.inf
        return _LEAVE
    load(relaxation)
    for slot in range(relaxation.size):
        ascent.trial[slot] = tree.multipliers[relaxation.jobs[slot]]
    clear_usage(search.branching, relaxation)
    reach = node.data.scale if search.bound_only else _reach(search)
    tolerance = max(1e-5 * node.data.scale, min(0.02, 1e-3 * node.data.scale) * node.data.whole)
    begin_ascent(ascent, relaxation.size, tree.cutoff, reach, tolerance)
    return _CLIMB


@inline
def _reach(search: Decision) -> float:
    """The most that a node's ascent aims to gain. Bold steps both prune sooner and branch better."""
    if search.branching.by_multiplier:
        return 0.1 * search.tree.node.data.scale
    return 20 * typical_gain(search.branching) + 1e-3 * search.tree.node.data.scale


@routine
def _climb(search: Decision) -> int:
    """One evaluation of the relaxation, and one step of the dual method."""
    tree, relaxation, ascent = search.tree, search.relaxation, search.ascent
    value = evaluate(relaxation, ascent.trial, ascent.gradient)
    tree.bound = max(tree.bound, value)
    if value <= tree.cutoff and dot(ascent.gradient, ascent.gradient, relaxation.size) == 0:
        read_assignment(relaxation, search.relaxed)
        offer(tree, search.relaxed)
    add_usage(search.branching, relaxation, ascent.iterations)

    state = ascend(ascent, value)
    if state == CUT_OFF or tree.bound > tree.cutoff or relaxation.size == 0:
        return _LEAVE
    if state == CLIMBING and ascent.iterations < search.iterations and not _is_futile(search):
        return _CLIMB
    for slot in range(relaxation.size):
        tree.multipliers[relaxation.jobs[slot]] = ascent.best[slot]
    search.value = evaluate(relaxation, ascent.best, ascent.gradient)
    search.agent = 0
    return _PRICE


@inline
def _is_futile(search: Decision) -> bool:
    """Whether going on would gain too little of what the node lacks."""
    ascent = search.ascent
    if search.bound_only or not search.impatient:
        return False
    # With many multipliers, the model knows next to nothing after a few steps.
    if ascent.iterations < 8 + ascent.size // 16:
        return False
    return outlook(ascent) - ascent.best_value < 0.6 * (search.tree.cutoff - ascent.best_value)


@routine
def _price(search: Decision) -> int:
    """One agent's reduced costs. After the last: fix, and branch."""
    tree, relaxation, node = search.tree, search.relaxation, search.tree.node
    if search.fixing != NO_FIXING and search.agent < node.room.size:
        compute_reduced_costs(relaxation, search.agent, tree.cutoff - search.value)
        search.agent += 1
        return _PRICE
    note_gain(search.branching, tree, tree.bound)
    read_assignment(relaxation, search.relaxed)
    offer_repaired(tree, search.relaxed)
    if tree.bound > tree.cutoff:
        return _LEAVE
    if search.fixing != NO_FIXING:
        fix_assignments(
            relaxation, tree.cutoff - search.value, search.fixing == FULL_FIXING, search.scratch
        )
        if not propagate(node):
            return _LEAVE
        if node.num_open == 0:
            return ENTER
    branch_down(search.branching, tree, relaxation)
    return ENTER
