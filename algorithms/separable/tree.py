"""A tree of boxes, best first. A box is a set of live options, and has a dual of its own.

A box is divided in two, at a variable that the dual leaves mixed. With `cuts_domains`, each half then
loses the points below a feasible relaxed solution or above an infeasible one, and falls into the boxes
of Li, Sun and Wang's Lemma 2.2. Otherwise the search dives into the more promising half.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import sort_by_key
from ..common.node_pool import (
    NodePool,
    affordable_nodes,
    least_bound,
    new_node_pool,
    pop_node,
    push_node,
)
from .dual import (
    Dual,
    allow_pivots,
    load_basis,
    maximise,
    new_dual,
    price,
    round_off,
    save_basis,
    slack_basis,
)
from .options import Options

# How far the box in hand has come.
_EMPTY: Final = 0
_WAITING: Final = 1
_SOLVING: Final = 2
_SOLVED: Final = 3

_STACK_BYTES = 10**9
"""Reserved for the depth-first part, and touched only if the tree is that deep."""


class Tree(Struct):
    dual: Dual
    positions: Floats  # (options,) along the line that joins their uses
    cuts_domains: bool
    eliminates: bool
    cutoff: float = 0.0  # finite
    most_nodes: int
    nodes: int = 0
    pool: NodePool
    boxes: Bools  # (slots, options)
    bases: Ints  # (slots, 2 rows)
    abandoned: float = np.inf  # the least bound of the boxes for which there was no room
    stage: int = _EMPTY
    bound: float = -np.inf  # of the box in hand
    candidate: Ints
    box: Bools  # scratch, as are the next two
    penalties: Floats
    order: Ints


def new_tree(
    options: Options,
    cuts_domains: bool,
    eliminates: bool,
    most_nodes: int,
    memory_limit: int | None,
) -> Tree:
    (rows, count), variables = options.uses.shape, options.starts.size - 1
    node_bytes = count + 16 * rows
    pool = new_node_pool(
        affordable_nodes(memory_limit, 4 * options.uses.nbytes, node_bytes),
        min(count - variables, _STACK_BYTES // node_bytes),
    )
    slots = pool.bounds.size
    tree = Tree(
        dual=new_dual(options),
        positions=_positions(options),
        cuts_domains=cuts_domains,
        eliminates=eliminates,
        most_nodes=most_nodes,
        pool=pool,
        boxes=np.empty((slots, count), dtype=np.bool_),
        bases=np.empty((slots, 2 * rows), dtype=np.int64),
        candidate=ints(variables),
        box=np.zeros(count, dtype=np.bool_),
        penalties=floats(variables),
        order=ints(variables),
    )
    slot = push_node(pool, -np.inf)
    tree.boxes[slot], tree.bases[slot] = True, slack_basis(rows)
    return tree


def _positions(options: Options) -> Floats:
    """Each row counts by its mean step. Options with the same uses stay a little apart."""
    steps = np.abs(np.diff(options.uses)) * (np.diff(options.owners) == 0)
    means = steps.sum(axis=1, keepdims=True) / options.costs.size
    lengths = np.linalg.norm(steps / np.where(means > 0, means, 1.0), axis=0)
    return np.append(0.0, np.cumsum(lengths + 1e-3))


def open_bound(tree: Tree) -> float:
    """On the solutions within the cutoff."""
    return min(
        least_bound(tree.pool), tree.abandoned, np.inf if tree.stage == _EMPTY else tree.bound
    )


@kernel
def advance(tree: Tree) -> int:
    """After `IMPROVED`, the caller checks `candidate` and may lower the cutoff."""
    dual = tree.dual
    end = dual.work + 4 * SLICE
    while dual.work < end:
        if tree.stage < _SOLVING:
            if tree.nodes >= tree.most_nodes or (tree.stage == _EMPTY and not _take_a_box(tree)):
                return FINISHED
            tree.nodes, tree.stage = tree.nodes + 1, _SOLVING
            allow_pivots(dual)
        if tree.stage == _SOLVING:
            if not maximise(dual, tree.cutoff, end):
                return PAUSED
            tree.stage = _SOLVED
            if _examine(tree):
                return IMPROVED
        _divide(tree)
    return PAUSED


@inline
def _take_a_box(tree: Tree) -> bool:
    slot = pop_node(tree.pool, tree.cutoff)
    if slot >= 0:
        tree.bound = tree.pool.bounds[slot]
        copy_into(tree.dual.live, tree.boxes[slot])
        load_basis(tree.dual, tree.bases[slot])
    return slot >= 0


@routine
def _examine(tree: Tree) -> bool:
    """Bound the box and shrink it. True if a rounding of the dual's mix may be a better solution."""
    dual = tree.dual
    price(dual)
    tree.bound = max(tree.bound, dual.bound)
    if tree.bound > tree.cutoff:
        return False
    for option in range(dual.live.size if tree.eliminates else 0):
        dual.live[option] &= dual.bound + dual.reduced[option] <= tree.cutoff
    round_off(dual)
    for choice in (dual.heaviest, dual.lowest):
        if not _is_too_dear(tree, choice) and not _breaks_a_row(dual, choice):
            copy_into(tree.candidate, choice)
            return True
    return False


@routine
def _is_too_dear(tree: Tree, choice: Ints) -> bool:
    """Beyond the doubt of rounding errors, as in the next."""
    dual = tree.dual
    cost, size = dual.settled_cost, abs(dual.settled_cost)
    for option in choice:
        cost, size = cost + dual.costs[option], size + abs(dual.costs[option])
    return cost - dual.rounding * size > tree.cutoff


@routine
def _breaks_a_row(dual: Dual, choice: Ints) -> bool:
    for row in range(dual.limits.size):
        excess = -dual.limits[row]
        for option in choice:
            excess += dual.uses[row, option]
        if excess > dual.rounding * dual.row_sizes[row]:
            return True
    return False


@routine
def _divide(tree: Tree) -> None:
    dual, pool = tree.dual, tree.pool
    tree.stage = _EMPTY
    middle = _choose_middle(tree) if tree.bound <= tree.cutoff else -1
    if middle < 0:
        return
    variable = dual.owners[middle]
    if (
        tree.cuts_domains
        and dual.lowest[variable] < dual.highest[variable]
        and pool.heap_size + 2 * dual.keys.size <= pool.heap.size
        and _is_too_dear(tree, dual.lowest)
        and _breaks_a_row(dual, dual.highest)
    ):
        _cut_domain(tree, middle, 0, dual.lowest)
        _cut_domain(tree, middle, 1, dual.highest)
        return
    down, up = _moves(tree, middle)
    side = int(up < down)
    if pool.stack_size < pool.stack.size:
        _keep_side(dual, tree.boxes[_store(tree, dual.live, tree.bound)], middle, 1 - side)
    else:
        tree.abandoned = min(tree.abandoned, tree.bound)
    _keep_side(dual, dual.live, middle, side)
    tree.stage = _WAITING


@routine
def _choose_middle(tree: Tree) -> int:
    """The last option of a lower half, such that both halves move the mix far; -1 for a single point."""
    dual, best, highest_score = tree.dual, -1, -1.0
    for variable in range(dual.keys.size):
        for middle in range(dual.lowest[variable], dual.highest[variable]):
            if dual.live[middle]:
                down, up = _moves(tree, middle)
                if down * up > highest_score:
                    best, highest_score = middle, down * up
    # Nothing is mixed, yet rounding errors keep the box open.
    last = -1
    for option in range(dual.live.size if best < 0 else 0):
        if dual.live[option]:
            if last >= 0 and dual.owners[last] == dual.owners[option]:
                return last
            last = option
    return best


@routine
def _moves(tree: Tree, middle: int) -> tuple[float, float]:
    """How far the shares of its variable must go to be all in the lower half, and in the upper.

    On the chapter's polynomials, this gives trees several times smaller than pseudocosts on the shares do.
    """
    dual, positions, following = tree.dual, tree.positions, middle + 1
    while not dual.live[following]:
        following += 1
    variable, down, up = dual.owners[middle], 0.0, 0.0
    for option in range(dual.lowest[variable], middle + 1):
        up += dual.shares[option] * (positions[following] - positions[option])
    for option in range(following, dual.highest[variable] + 1):
        down += dual.shares[option] * (positions[option] - positions[middle])
    return down, up


@routine
def _keep_side(dual: Dual, box: Bools, middle: int, side: int) -> None:
    """Of its variable's options, those up to `middle` on side 0, and those after it on side 1."""
    variable = dual.owners[middle]
    for option in range(dual.starts[variable], dual.starts[variable + 1]):
        box[option] &= (option > middle) == side


@routine
def _store(tree: Tree, box: Bools, bound: float) -> int:
    slot = push_node(tree.pool, bound)
    copy_into(tree.boxes[slot], box)
    save_basis(tree.dual, tree.bases[slot])
    tree.dual.work += box.size // 4
    return slot


@routine
def _cut_domain(tree: Tree, middle: int, side: int, point: Ints) -> None:
    """Store a half without the points up to this one on side 0 (2.23), or from it on, on side 1 (2.24).

    Each box passes the point in one variable, and in none before it. The first boxes are the largest,
    so the variables come first in which passing adds most to the bound.
    """
    dual, box, count = tree.dual, tree.box, 0
    copy_into(box, dual.live)
    _keep_side(dual, box, middle, side)
    for variable in range(point.size):
        penalty = np.inf
        for option in range(dual.starts[variable], dual.starts[variable + 1]):
            if box[option] and (option < point[variable] if side else option > point[variable]):
                penalty = min(penalty, dual.reduced[option])
        if penalty < np.inf:
            tree.penalties[count], tree.order[count] = -penalty, point[variable] - side
            count += 1
    sort_by_key(tree.penalties, tree.order, count)
    for place in range(count):
        bound = max(tree.bound, dual.bound - tree.penalties[place])
        if bound <= tree.cutoff:
            _keep_side(dual, tree.boxes[_store(tree, box, bound)], tree.order[place], 1 - side)
        _keep_side(dual, box, tree.order[place], side)
