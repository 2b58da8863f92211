"""The tree's nodes bounded by `primal_dual`, at a fraction of the bundle method's cost."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Bytes, Floats, floats
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from .data import Data
from .primal_dual import (
    PrimalDual,
    load_subproblem,
    new_primal_dual,
    rounding_error,
    size_steps,
    step,
)
from .relaxation import CLOSED, OPEN
from .tree import Tree, add_node, offer, offer_leaf, select_node

UNDECIDED: Final = 3
"""An event: the current node's LP is too close to the cutoff for these steps to tell."""

_LEAST_STEPS = 5
_PLUNGE_EVERY = 8
_SETTLING_STEPS = 60
_FULL: Final = 2**16 - 1
_NOTES: Final = 4


class LightNodes(Struct):
    tree: Tree
    lp: PrimalDual
    count_bounds: Floats  # (facilities + 1,) no solution with so many open costs less
    ceilings: Floats  # (facilities + 1,) no optimal solution with at most so many open costs more
    most_steps: int
    node_limit: int
    openings: Floats  # (facilities,) where the current node starts
    stored_openings: NDArray[np.uint16]  # (slots, facilities)
    notes: Floats  # (slots, 4) the parent's count and step sizes; a count of 0 if it left none
    is_bounding: bool = False
    is_plunging: bool = (
        False  # whether a child that opens a facility comes next, whatever its bound
    )
    selected: int = 0
    checkpoint: float = 0.0  # the bound two steps ago
    solution: Bytes  # (facilities,)


def bytes_for_a_node(data: Data) -> int:
    return 2 * data.fixed.size + 8 * _NOTES


def new_light_nodes(
    tree: Tree, count_bounds: Floats, most_steps: int, node_limit: int
) -> LightNodes:
    slots, facilities = tree.statuses.shape
    return LightNodes(
        tree=tree,
        lp=new_primal_dual(tree.relaxation),
        count_bounds=count_bounds,
        ceilings=cost_ceilings(tree.relaxation.data),
        most_steps=most_steps,
        node_limit=node_limit,
        openings=floats(facilities),
        stored_openings=np.zeros((slots, facilities), dtype=np.uint16),
        notes=floats(slots, _NOTES),
        solution=np.zeros(facilities, dtype=np.int8),
    )


def cost_ceilings(data: Data) -> Floats:
    """For each k, the most that an optimal solution with at most k open facilities can cost.

    None of its customers pays more than it would for a facility of its own. Where fixed costs dwarf
    the usable links, the ceiling of one facility fewer than the incumbent's lies far below the cutoff.
    """
    usable = data.costs <= data.alone * (1 + 1e-9)
    links = data.costs.max(axis=0, where=usable, initial=0.0).sum()
    dearest: Floats = np.append(0.0, np.sort(data.fixed)[::-1].cumsum())
    return (dearest + float(links)) * (1 + 1e-9)


@kernel
def settle(search: LightNodes, fresh: bool) -> bool:
    """A slice of one round of steps for a root, which has no parent to start from. True if it goes on."""
    lp = search.lp
    if fresh:
        _load(search)
    end = lp.relaxation.work + SLICE
    while lp.steps < _SETTLING_STEPS:
        if lp.relaxation.work > end:
            return True
        step(lp)
    _keep_point(search)
    return False


@kernel
def advance_light_nodes(search: LightNodes) -> int:
    tree, lp = search.tree, search.lp
    end, best_cost = lp.relaxation.work + SLICE, tree.best_cost
    while lp.relaxation.work < end:
        if search.is_bounding:
            step(lp)
            if lp.bound > tree.bound:
                tree.bound = lp.bound
            if tree.bound > _cutoff(search):
                search.is_bounding = False
            elif _is_futile(search):
                search.is_bounding = _branch(search) and _begin(search)
            elif lp.steps >= search.most_steps:
                _keep_point(search)
                search.is_bounding = False
                return UNDECIDED
        elif tree.nodes < search.node_limit and _select(search):
            search.is_bounding = _begin(search)
        else:
            return FINISHED
        if not search.is_bounding:
            tree.bound = np.inf
        if tree.best_cost < best_cost:
            return IMPROVED
    return PAUSED


@inline
def _cutoff(search: LightNodes) -> float:
    return float(min(search.tree.cutoff, search.ceilings[search.tree.relaxation.most]))


@routine
def store_node(search: LightNodes, bound: float) -> None:
    """Add the current subproblem to the open nodes, with the point from which it is to start."""
    slot, lp = add_node(search.tree, bound), search.lp
    if slot >= 0:
        stored, notes = search.stored_openings[slot], search.notes[slot]
        for facility in range(stored.size):
            stored[facility] = np.int32(search.openings[facility] * _FULL)
        notes[0], notes[1], notes[2], notes[3] = lp.count, lp.mean_multiplier, lp.norm, lp.mean_norm


@routine
def _select(search: LightNodes) -> bool:
    slot, lp = select_node(search.tree), search.lp
    if slot < 0:
        return False
    # Best first alone would reach solutions only at the very end.
    search.selected += 1
    search.is_plunging = search.selected % _PLUNGE_EVERY == 0
    stored, notes = search.stored_openings[slot], search.notes[slot]
    # A child of the bundle method's starts from the openings of the last node.
    if notes[0] > 0:
        for facility in range(stored.size):
            search.openings[facility] = stored[facility] * (1 / _FULL)
        lp.count, lp.mean_multiplier, lp.norm, lp.mean_norm = notes[0], notes[1], notes[2], notes[3]
        notes[0] = 0.0
    return True


@routine
def _begin(search: LightNodes) -> bool:
    """Returns whether the current node needs a bound."""
    tree, relaxation, bounds = search.tree, search.tree.relaxation, search.count_bounds
    while relaxation.fewest <= relaxation.most and bounds[relaxation.most] > tree.cutoff:
        relaxation.most -= 1
    while relaxation.fewest <= relaxation.most and bounds[relaxation.fewest] > tree.cutoff:
        relaxation.fewest += 1
    if not _load(search):
        return False
    if min(search.lp.num_free, relaxation.most - search.lp.num_open) == 0:
        offer_leaf(tree, search.solution)
        return False
    return True


@routine
def _load(search: LightNodes) -> bool:
    tree, lp = search.tree, search.lp
    feasible = load_subproblem(lp, tree.multipliers, search.openings)
    if _cutoff(search) < tree.cutoff:
        # Any cover of this size would do. Without the limit the LP's value tells how far off one is.
        lp.most = lp.num_free
    return feasible


@routine
def _is_futile(search: LightNodes) -> bool:
    """Whether the LP seems to be below the cutoff, by more than the steps' zigzag and rounding."""
    lp = search.lp
    if lp.steps % 2 == 0:
        return False
    gain, search.checkpoint = max(0.0, lp.bound - search.checkpoint), lp.bound
    lost_to_singles = 2.0**-24 * lp.caps.size * (lp.base - lp.open_cost)
    doubt = lp.length + 2 * (rounding_error(lp) + lost_to_singles)
    hope = max(lp.estimate, lp.bound) + 2 * gain + doubt
    return lp.steps >= _LEAST_STEPS and hope < _cutoff(search)


@routine
def _keep_point(search: LightNodes) -> None:
    lp, multipliers = search.lp, search.tree.multipliers
    size_steps(lp)
    copy_into(multipliers, lp.multipliers[: multipliers.size])
    for place in range(lp.num_free):
        search.openings[lp.free[place]] = lp.openings[place]


@routine
def _branch(search: LightNodes) -> bool:
    """Fix facilities, and split on one. Returns whether a child has become the current node.

    Closing a facility gains far less than opening it, unless it is much used. And either gains the
    more, the more customers depend on it.
    """
    tree, lp, status = search.tree, search.lp, search.tree.relaxation.status
    _keep_point(search)
    _offer_rounding(search)
    gap, best, chosen = _cutoff(search) - lp.bound, -1.0, -1
    if gap < 0:
        return False
    for place in range(lp.num_free):
        reduced, opening = lp.reduced[place] - lp.price, lp.openings[place]
        if abs(reduced) > gap:
            status[lp.free[place]] = CLOSED if reduced > 0 else OPEN
            continue
        score = (opening + 0.001) * (lp.payers[place] + 0.5) ** 2 * min(1.0, 5.5 - 5 * opening)
        if score > best:
            best, chosen = score, place
    tree.relaxation.work += 4 * status.size + lp.caps.size
    if chosen < 0:
        offer_leaf(tree, search.solution)
        return False

    facility, reduced = lp.free[chosen], lp.reduced[chosen] - lp.price
    status[facility] = CLOSED
    store_node(search, lp.bound + max(0.0, -reduced))
    status[facility] = OPEN
    if not search.is_plunging or tree.nodes >= search.node_limit:
        store_node(search, lp.bound + max(0.0, reduced))
        return False
    tree.nodes += 1
    return True


@routine
def _offer_rounding(search: LightNodes) -> None:
    """Only of openings that are nearly whole: others hardly ever beat the incumbent."""
    lp, status, distance = search.lp, search.tree.relaxation.status, 0.0
    for place in range(lp.num_free):
        distance += min(lp.openings[place], 1 - lp.openings[place])
    if distance < 1:
        for facility in range(status.size):
            search.solution[facility] = status[facility] == OPEN
        for place in range(lp.num_free):
            search.solution[lp.free[place]] = lp.openings[place] > 0.5
        offer(search.tree, search.solution)
