"""Branching: Posta's BrP on the number of open facilities, and BrS on one facility.

BrS as published takes the free facility whose reduced cost is nearest zero. The other rule uses
the facilities' *usage*, the average of the node's relaxed solutions. Closing a facility gains little
unless it is much used, so that is the weaker child, and the rule favours high usage short of 1,
weighted by what branching on the facility has gained so far.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, floats
from ..common.compiled.jit import fill, inline, routine
from ..common.compiled.struct import Struct
from .relaxation import CLOSED, OPEN
from .reoptimisation import (
    Ranking,
    fix_facilities,
    narrow_count,
    new_ranking,
    value_if_flipped,
    value_with_count,
)
from .tree import Tree, add_node, offer_leaf


class Separation(Struct):
    tree: Tree
    ranking: Ranking
    by_reduced_cost: bool
    reoptimising: bool  # narrow the count and fix facilities before branching
    count_bounds: Floats  # (facilities + 1,) the thesis's l: a bound for each number open
    usage: Floats  # (facilities,)
    total_weight: float = 0.0
    gains: Floats  # (2, facilities) of the bound, by opening and by closing
    moved: Floats  # (2, facilities) the usage that those branches moved
    origins: Floats  # (slots, 4) a node's branch: side, facility, usage moved, the parent's bound
    origin: Floats  # (4,) the current node's
    solution: Bytes  # (facilities,)


def new_separation(
    tree: Tree, by_reduced_cost: bool, reoptimising: bool, preprocessing: bool
) -> Separation:
    facilities = tree.best.size
    return Separation(
        tree=tree,
        ranking=new_ranking(tree.relaxation),
        by_reduced_cost=by_reduced_cost,
        reoptimising=reoptimising,
        count_bounds=np.full(facilities + 1, np.inf if preprocessing else 0.0),
        usage=floats(facilities),
        gains=floats(2, facilities + 1),
        moved=floats(2, facilities + 1),
        origins=floats(tree.pool.bounds.size, 4),
        origin=floats(4),
        solution=np.zeros(facilities, dtype=np.int8),
    )


@routine
def begin_node(separation: Separation, slot: int, fresh: bool) -> None:
    if slot >= 0:
        if fresh:
            separation.origins[slot, 0] = -1
        for field in range(4):
            separation.origin[field] = separation.origins[slot, field]
    fill(separation.usage, 0.0)
    separation.total_weight = 0.0


@inline
def add_usage(separation: Separation, iteration: int) -> None:
    """Later solutions count more."""
    relaxation, weight = separation.tree.relaxation, float(iteration + 1) ** 2
    separation.total_weight += weight
    for place in range(relaxation.num_chosen):
        separation.usage[relaxation.chosen[place]] += weight


@routine
def note_gain(separation: Separation, bound: float) -> None:
    """Learn from the bound of the current node. The last column holds the sums over all facilities."""
    origin = separation.origin
    if origin[0] >= 0:
        for column in (int(origin[1]), separation.usage.size):
            separation.gains[int(origin[0]), column] += max(0.0, bound - origin[3])
            separation.moved[int(origin[0]), column] += origin[2]


@routine
def branch_on_count(separation: Separation) -> None:
    """BrP: halve the range of the number of open facilities, and note the bound of a single number."""
    tree, ranking, relaxation = separation.tree, separation.ranking, separation.tree.relaxation
    if separation.reoptimising:
        while (
            relaxation.fewest <= relaxation.most
            and value_with_count(ranking, relaxation.fewest) > tree.cutoff
        ):
            relaxation.fewest += 1
        while (
            relaxation.fewest <= relaxation.most
            and value_with_count(ranking, relaxation.most) > tree.cutoff
        ):
            relaxation.most -= 1
    if relaxation.fewest == relaxation.most:
        count = relaxation.most
        separation.count_bounds[count] = max(tree.bound, value_with_count(ranking, count))
    elif relaxation.fewest < relaxation.most:
        _split_count(separation, (relaxation.fewest + relaxation.most) // 2)


@routine
def _split_count(separation: Separation, middle: int) -> None:
    tree, ranking, relaxation = separation.tree, separation.ranking, separation.tree.relaxation
    count = relaxation.num_open + ranking.taken
    for fewest, most in ((middle + 1, relaxation.most), (relaxation.fewest, middle)):
        relaxation.fewest, relaxation.most = fewest, most
        slot = add_node(tree, value_with_count(ranking, min(max(count, fewest), most)))
        if slot >= 0:
            separation.origins[slot, 0] = -1


@routine
def branch_on_facility(separation: Separation) -> None:
    """BrS: narrow and fix for as long as that changes something, then split on a facility."""
    tree, ranking, relaxation = separation.tree, separation.ranking, separation.tree.relaxation
    free = -1
    while separation.reoptimising and free != ranking.free:
        free = ranking.free
        if not narrow_count(ranking, separation.count_bounds, tree.cutoff):
            return
        fix_facilities(ranking, tree.cutoff)
    if ranking.free == 0:
        offer_leaf(tree, separation.solution)
        return

    place = _choose_place(separation)
    facility = relaxation.live[relaxation.num_open + place]
    share = separation.usage[facility] / separation.total_weight
    value, flipped = ranking.values[ranking.taken], value_if_flipped(ranking, place)
    # Depth first, the child that opens the facility comes next.
    for side in (1, 0):
        relaxation.status[facility] = CLOSED if side else OPEN
        slot = add_node(tree, flipped if (place < ranking.taken) == (side == 1) else value)
        if slot >= 0:
            origin = separation.origins[slot]
            origin[0] = side
            origin[1] = facility
            origin[2] = share if side else 1 - share
            origin[3] = tree.bound


@routine
def _choose_place(separation: Separation) -> int:
    ranking, relaxation = separation.ranking, separation.tree.relaxation
    gains, moved, everyone = separation.gains, separation.moved, separation.usage.size
    best, best_place = -np.inf, 0
    for place in range(ranking.free):
        facility = relaxation.live[relaxation.num_open + place]
        share = separation.usage[facility] / separation.total_weight
        rates = 1.0
        for side in range(2):
            usual = (gains[side, everyone] + 1e-9) / (moved[side, everyone] + 1e-9)
            rates *= (gains[side, facility] + usual) / (moved[side, facility] + 1)
        score = (0.001 + share) * np.sqrt(rates * np.sqrt(1.001 - share))
        if separation.by_reduced_cost:
            score = -abs(ranking.keys[place])
        if score > best:
            best, best_place = score, place
    return best_place
