"""The dual process: Algorithm 2 of Posta's chapter 3, one node at a time."""

from typing import Final

import numpy as np

from ..common.ascent import CLIMBING, Ascent, ascend, begin_ascent, outlook
from ..common.compiled.arrays import Floats
from ..common.compiled.jit import copy_into, inline, routine
from ..common.compiled.struct import Struct
from .cut_cache import CutCache, preload_cuts, remember_cut
from .erlenkotter import DualAscent, begin_dual_ascent, sweep
from .relaxation import evaluate, load
from .reoptimisation import rank
from .separation import (
    Separation,
    add_usage,
    begin_node,
    branch_on_count,
    branch_on_facility,
    note_gain,
)
from .tree import Tree, add_node, offer, select_node

# What the process does next.
START: Final = 0
_ASCEND: Final = 1
SELECT: Final = 2
_CLIMB: Final = 3
DONE: Final = 4
ADOPT: Final = 5  # take on the tree's current node, which another method has selected

# An impatient node goes on only while its model promises this share of the gap.
_NODE_PROMISE = 0.8
_LEAST_ITERATIONS = 8
_ROOT_WINDOW = 50
_ROOT_PROGRESS = 0.01


class Dual(Struct):
    tree: Tree
    ascent: Ascent
    dual_ascent: DualAscent
    cache: CutCache
    separation: Separation
    root_iterations: int
    node_iterations: int
    preloaded: int  # the most cuts taken from the cache
    impatient: bool
    with_dual_ascent: bool
    preprocessing: bool  # true while it lasts
    root_multipliers: Floats  # (customers,)
    root_bound: float = 0.0
    phase: int = START
    is_root: bool = True  # whether the current node has no facility fixed
    checkpoint: float = -np.inf  # the root's bound when its progress was last looked at
    iterations: int = 0  # the current node's allowance


def start_from(dual: Dual, multipliers: Floats) -> None:
    """Open the root at these multipliers, in place of a dual ascent's."""
    dual.tree.multipliers[:], dual.tree.bound, dual.phase = multipliers, 0.0, SELECT
    begin_node(dual.separation, add_node(dual.tree, 0.0), True)


@routine
def step_dual(dual: Dual) -> None:
    """A bounded piece of work. The phase is `SELECT` between nodes, and `DONE` at the end."""
    tree = dual.tree
    if dual.phase == _CLIMB:
        dual.phase = _climb(dual)
    elif dual.phase == SELECT:
        dual.phase = _select(dual)
    elif dual.phase == ADOPT:
        dual.separation.origin[0] = -1
        dual.phase = _begin_climb(dual, -1)
    elif dual.phase == START:
        tree.bound, dual.phase = 0.0, _ASCEND
        begin_dual_ascent(dual.dual_ascent)
    elif not (dual.with_dual_ascent and sweep(dual.dual_ascent, -1)):
        begin_node(dual.separation, add_node(tree, 0.0), True)
        dual.phase = SELECT


@routine
def _select(dual: Dual) -> int:
    """Step 1. When preprocessing ends, the second tree starts from the root's multipliers."""
    slot = select_node(dual.tree)
    if slot < 0:
        if not dual.preprocessing:
            return DONE
        dual.preprocessing = False
        _add_second_root(dual)
        return SELECT
    return _begin_climb(dual, slot)


@routine
def _begin_climb(dual: Dual, slot: int) -> int:
    tree, ascent, relaxation = dual.tree, dual.ascent, dual.tree.relaxation
    begin_node(dual.separation, slot, False)
    if not load(relaxation, tree.multipliers):
        tree.bound = np.inf
        return SELECT
    copy_into(ascent.trial, tree.multipliers)
    scale = relaxation.data.scale
    gap = tree.cutoff - tree.bound
    begin_ascent(
        ascent,
        tree.multipliers.size,
        tree.cutoff,
        min(0.3 * scale, gap + 1e-4 * scale),
        1e-6 * scale,
    )
    dual.is_root = relaxation.num_open == 0 and relaxation.num_live == relaxation.status.size
    dual.iterations, dual.checkpoint = dual.root_iterations, tree.bound - scale * (tree.nodes == 1)
    if tree.nodes > 1 and not (dual.is_root and dual.impatient):
        dual.iterations = dual.node_iterations - preload_cuts(
            dual.cache, relaxation, ascent, dual.preloaded
        )
    return _CLIMB


@routine
def _add_second_root(dual: Dual) -> None:
    tree, bounds = dual.tree, dual.separation.count_bounds
    fewest, most, least = bounds.size, 0, np.inf
    for count in range(bounds.size):
        if bounds[count] <= tree.cutoff:
            fewest, most, least = min(fewest, count), count, min(least, bounds[count])
    if most > 0:
        copy_into(tree.multipliers, dual.root_multipliers)
        tree.relaxation.fewest, tree.relaxation.most, tree.bound = fewest, most, least
        begin_node(dual.separation, add_node(tree, least), True)


@routine
def _climb(dual: Dual) -> int:
    """Step 2: one evaluation and one bundle step. After the last, steps 3 and 4(a)."""
    tree, ascent, relaxation = dual.tree, dual.ascent, dual.tree.relaxation
    value = evaluate(relaxation, ascent.trial, ascent.gradient)
    tree.bound = max(tree.bound, value)
    add_usage(dual.separation, ascent.iterations)
    if dual.cache.hashes.size > 0:
        remember_cut(dual.cache, relaxation, ascent, value)
    if tree.best_cost == np.inf:
        offer(tree, relaxation.is_chosen)
    ascent.cutoff = tree.cutoff
    state = ascend(ascent, value)
    open_questions = relaxation.num_live > relaxation.num_open
    if (
        state == CLIMBING
        and open_questions
        and ascent.iterations < dual.iterations
        and not _is_futile(dual)
    ):
        return _CLIMB

    note_gain(dual.separation, min(tree.bound, tree.cutoff))
    if tree.bound <= tree.cutoff:
        copy_into(tree.multipliers, ascent.best)
        if tree.nodes == 1:
            copy_into(dual.root_multipliers, ascent.best)
            dual.root_bound = tree.bound
        if value < ascent.best_value:
            evaluate(relaxation, ascent.best, ascent.gradient)
        offer(tree, relaxation.is_chosen)
        rank(dual.separation.ranking)
        if dual.preprocessing:
            branch_on_count(dual.separation)
        else:
            branch_on_facility(dual.separation)
    tree.bound = np.inf
    return SELECT


@inline
def _is_futile(dual: Dual) -> bool:
    """Whether going on would gain too little of what the node lacks."""
    ascent = dual.ascent
    if not dual.impatient or ascent.iterations < _LEAST_ITERATIONS:
        return False
    gap = dual.tree.cutoff - ascent.best_value
    if not dual.is_root:
        return outlook(ascent) - ascent.best_value < _NODE_PROMISE * gap
    # Far from the optimum the model is short-sighted, so a root goes by its actual progress.
    if ascent.iterations % _ROOT_WINDOW:
        return False
    gain, dual.checkpoint = ascent.best_value - dual.checkpoint, ascent.best_value
    return gain < _ROOT_PROGRESS * min(gap, ascent.reach)
