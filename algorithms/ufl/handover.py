"""Handing a tree that has proved large from the bundle method over to `light_nodes`."""

from functools import cache

import numpy as np

from ...problems.ufl import UflInstance
from ..common.compiled.slices import IMPROVED, PAUSED
from ..common.node_pool import least_bound
from ..interface import Run
from .cooperation import Cooperation, cooperate, work_done
from .data import to_data
from .dual import ADOPT, SELECT
from .light_nodes import UNDECIDED, advance_light_nodes, new_light_nodes, settle, store_node
from .primal_dual import choose_first_step
from .relaxation import FREE
from .tree import new_tree

_MOST_ROUNDS = 10
_SETTLED = 0.02
"""A root is solved once a round moves its bound by less than this share of the gap."""
_MOST_LINKS_PER_WORK = 100
_MOST_LOSS = 0.1
"""The share of the root's gap by which the light bound may fall short of the bundle method's."""


class Handover:
    """Between its calls the tree covers all that is left, even if the run has stopped one halfway."""

    def __init__(self, search: Cooperation, node_limit: int, run: Run) -> None:
        self._search, self._tree, self._run = search, search.dual.tree, run
        self._count_bounds = search.dual.separation.count_bounds
        self._nodes = new_light_nodes(
            self._tree, self._count_bounds, search.dual.node_iterations, node_limit
        )
        self._cover_ceiling = -np.inf
        choose_first_step(self._nodes.lp, search.dual.root_multipliers)

    def is_promising(self) -> bool:
        """Whether light steps come close to the root's bound. Where costs differ in scale they may not."""
        tree, root_bound = self._tree, self._search.dual.root_bound
        self._settle(1, tree.best.size)
        return bool(root_bound - self._nodes.lp.bound <= _MOST_LOSS * (tree.cutoff - root_bound))

    def begin(self) -> None:
        """Start the tree afresh: a few hundred nodes are quickly redone, and with better branches."""
        self._search.primal_effort = 0.0
        tree, nodes, lp = self._tree, self._nodes, self._nodes.lp
        nodes.is_bounding, roots = False, []
        for fewest, most in self._split_counts():
            self._settle(fewest, most)
            sizes = lp.count, lp.mean_multiplier, lp.norm, lp.mean_norm
            roots.append((fewest, most, tree.multipliers.copy(), nodes.openings.copy(), sizes))
        pool, tree.bound = tree.pool, 0.0
        pool.heap_size = pool.stack_size = pool.num_spare = pool.num_used = 0
        for fewest, most, multipliers, openings, sizes in reversed(roots):
            tree.relaxation.fewest, tree.relaxation.most = fewest, most
            tree.multipliers[:], nodes.openings[:] = multipliers, openings
            lp.count, lp.mean_multiplier, lp.norm, lp.mean_norm = sizes
            store_node(nodes, self._count_bounds[fewest : most + 1].min())
        tree.bound = np.inf

    def advance(self) -> int:
        """A slice of the search. The bundle method gets the nodes that light steps leave undecided."""
        search, tree = self._search, self._tree
        if search.dual.phase != SELECT:
            search.node_limit = tree.nodes
            return IMPROVED if cooperate(search) == IMPROVED else PAUSED
        if tree.cutoff <= self._cover_ceiling:
            self.begin()
        event = advance_light_nodes(self._nodes)
        if event == UNDECIDED:
            search.dual.phase = ADOPT
            return PAUSED
        return event

    def _split_counts(self) -> list[tuple[int, int]]:
        """The roots' ranges of the number of open facilities.

        Numbers whose ceiling is below the cutoff ask only for a cover. Their multipliers are of another
        scale, so they get a root of their own, and the search begins again if it finds such a cover.
        """
        cutoff, ceilings = self._tree.cutoff, self._nodes.ceilings
        counts = 1 + np.flatnonzero(self._count_bounds[1:] <= cutoff)
        covering = ceilings[counts] < cutoff
        self._cover_ceiling = ceilings[counts[covering]].max(initial=-np.inf)
        parts = counts[covering], counts[~covering]
        return [(int(part[0]), int(part[-1])) for part in parts if part.size]

    def _settle(self, fewest: int, most: int) -> None:
        """Solve a root's LP, from the bundle method's multipliers and even openings."""
        tree, nodes, lp = self._tree, self._nodes, self._nodes.lp
        relaxation, multipliers = tree.relaxation, self._search.dual.root_multipliers
        relaxation.status[:], relaxation.fewest, relaxation.most = FREE, fewest, most
        facilities, customers = relaxation.data.costs.shape
        count = min(max(int(tree.best.sum()), fewest), most)
        tree.multipliers[:], nodes.openings[:], lp.count = multipliers, count / facilities, count
        lp.mean_multiplier = max(multipliers.mean(), 1e-3 * relaxation.data.scale)
        lp.norm = (np.sqrt(customers / count) + np.sqrt(facilities / count)) ** 2
        lp.mean_norm = customers / count**2
        before = np.inf
        for _ in range(_MOST_ROUNDS):
            fresh = True
            while not self._run.should_stop() and settle(nodes, fresh):
                fresh = False
            if abs(lp.bound - before) < _SETTLED * (tree.cutoff - lp.bound):
                break
            before = lp.bound


def is_half_closed(search: Cooperation) -> bool:
    """Whether the tree has closed half of the root's gap."""
    tree = search.dual.tree
    return least_bound(tree.pool) > (search.dual.root_bound + tree.cutoff) / 2


def hand_over(search: Cooperation, node_limit: int, run: Run) -> Handover | None:
    """Between two nodes. `None` if the bundle method had better go on, with its tree as it was."""
    tree = search.dual.tree
    data, evaluations = tree.relaxation.data, tree.relaxation.evaluations
    fits_singles = 1e-20 < data.scale < 1e20 and data.alone.size < 10**6
    # Light steps pass over whole rows, where the bundle method may follow a few sorted links.
    is_dense = data.costs.size * evaluations < _MOST_LINKS_PER_WORK * work_done(search)
    if not (fits_singles and is_dense and tree.pool.heap_size + tree.pool.stack_size):
        return None
    handover = Handover(search, node_limit, run)
    if not handover.is_promising():
        return None
    handover.begin()
    return handover


@cache
def load_light_kernels() -> None:
    """A worker's rehearsal is over before a handover, and would leave them to be compiled in a run."""
    tree = new_tree(to_data(UflInstance(np.ones(2), np.eye(2))), False, None)
    nodes = new_light_nodes(tree, np.zeros(3), 1, 0)
    settle(nodes, True)
    advance_light_nodes(nodes)
