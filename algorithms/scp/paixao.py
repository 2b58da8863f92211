"""The tree search of Paixão's thesis (Imperial College, 1983), chapter 5."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.arrays import Bytes, Floats
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, limit
from ..common.node_pool import affordable_nodes
from ..common.units import instance_value
from ..interface import Algorithm, Run
from . import subtree
from .branching import common_columns, fractional_pair, thesis_pair
from .covers import RATIO, complete, strip
from .decomposition import Decomposition, clustered_rows
from .diving import Dives
from .dynamic import MOST_ROWS, solve_exactly
from .lanes import LANES
from .linear import lp_multipliers
from .matrix import DELETED, REBUILDING, TAKEN, Part
from .progress import begin
from .relaxation import ROUNDING, Dual, Relaxed, dual_at, least_by_row
from .root import Root, fixings
from .rounds import Rounds
from .ssr1 import ssr1
from .ssr2 import WeightRule, ssr2
from .team import Team
from .tree import Node, Tree

# Iterations at the root, and at other nodes.
_SSR_STEPS = (25, 3)
_DECOMPOSITION_PASSES = (8, 1)
_BLOCK_STEPS = 3
_PATIENCE = 20
_MOST_CELLS = 500_000
"""A larger tableau leaves the processor's cache, and subgradient steps on the sparse matrix are faster."""

# The heuristics get a little work before the tree, and then a share of the tree's work. That share is
# small until the tree has had its head start, in which most instances are proved.
_FIRST_WORK_PER_ROW = 5000
_HEAD_START = 10**8
_HEAD_START_WITHOUT_TABLEAU = 10**9
_EARLY_SHARE = 0.05
_SHARE_BESIDE_TABLEAU = 0.35
_SHARE = 1.5
_NODE_WORK = 300_000
_SLOWDOWN = {"lagrangian": 1, "ssr1": 2, "ssr2": 2, "lp": 3, "decomposition": 6}
"""About how much longer a node takes with each bound."""


@dataclass(frozen=True)
class Params(Parameters):
    bound: Literal["lagrangian", "ssr1", "ssr2", "decomposition", "lp"] = parameter(
        "lagrangian", "what each node computes after its subgradient steps"
    )
    branching: Literal["fractional", "thesis"] = parameter(
        "fractional", "how the two rows are chosen"
    )
    steps: int = parameter(60, "subgradient steps at each node", minimum=1, maximum=10**9)
    weights: WeightRule = parameter("a", "the rule that updates SSR2's weights")
    block_rows: int | None = parameter(
        None, "rows in a block: 10, or 5 with equal costs", minimum=1, maximum=MOST_ROWS
    )
    exact_blocks: bool = parameter(False, "whether blocks are solved exactly instead of by SSR2")
    dp_rows: int = parameter(
        8,
        "a node with at most this many rows is solved by dynamic programming",
        minimum=0,
        maximum=MOST_ROWS,
    )
    core_lp: bool = parameter(True, "whether the LP of a core gives the root's multipliers")
    fixing: bool = parameter(True, "whether bounds delete and take columns")
    tabu: bool = parameter(True, "whether tabu search and dives supply covers")
    tableau: bool = parameter(
        True,
        "whether small nodes go to a dual simplex tree; only with the default bound and branching",
    )
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


def solve(instance: ScpInstance, params: Params, run: Run) -> None:
    if start := begin(instance, run):
        root = Root(*start, fixing=params.fixing)
        root.prepare(params.core_lp, every_pass=params.tabu)
        if not root.progress.is_over():
            _Search(root, params).run()


class _Search:
    def __init__(self, root: Root, params: Params) -> None:
        self._root, self._params, self._progress = root, params, root.progress
        self._unicost = bool(np.ptp(root.part.matrix.costs) == 0)
        self._nodes = self._work = 0
        self._uses_tableau = (
            params.tableau
            and params.fixing
            and (params.bound, params.branching) == ("lagrangian", "fractional")
        )
        self._head_start = _HEAD_START if self._uses_tableau else _HEAD_START_WITHOUT_TABLEAU
        self._rounds = iter(Rounds(root))
        self._team = Team((self._rounds, 1.0), (Dives(root), 1.0))
        self._owed: float = _FIRST_WORK_PER_ROW * root.part.num_rows

    def run(self) -> None:
        root, progress = self._root, self._progress
        self._seek_covers()
        tree = Tree(root.part, root.dual.multipliers, progress.bound, progress.run.memory_limit)
        while tree and self._nodes < limit(self._params.node_limit) and not progress.is_over():
            if node := tree.pop(progress.cutoff):
                self._nodes += 1
                progress.run.report_counters(nodes=self._nodes)
                self._explore(tree, node)
            progress.prove(tree.least_bound())
            self._seek_covers()

    def _count_work(self, work: int) -> None:
        """Of the tree. The heuristics are owed their share of it."""
        self._work += work
        share = _SHARE_BESIDE_TABLEAU if self._fits_tableau(self._root.part) else _SHARE
        self._owed += work * (_EARLY_SHARE if self._work < self._head_start else share)

    def _seek_covers(self) -> None:
        """A tree with a tableau dives so fast that it needs no other dives."""
        while self._params.tabu and self._owed > 0 and not self._progress.is_over():
            self._owed -= next(self._rounds if self._fits_tableau(self._root.part) else self._team)

    def _fits_tableau(self, part: Part) -> bool:
        return self._uses_tableau and max(part.num_rows, LANES) * part.num_columns <= _MOST_CELLS

    def _search_subtree(self, tree: Tree, node: Node, bound: float, state: Bytes) -> None:
        """Settle the node. If a limit comes first, it goes back on the tree."""
        progress, part = self._progress, node.part.restricted(state)
        if not part.is_coverable():
            return
        # A quarter of the memory that is left, counted in kilobytes.
        room = 250 * affordable_nodes(progress.run.memory_limit, 0, 1000)
        search = subtree.new_subtree(part, room)
        before, most = self._nodes, limit(self._params.node_limit) - self._nodes
        event = PAUSED
        while event != FINISHED:
            if progress.is_over() or search.nodes >= most:
                tree.push(node, bound, state)
                return
            search.cutoff, work = progress.cutoff - part.base, search.tableau.work
            event = subtree.advance(part.matrix, search, most)
            self._nodes = before + search.nodes
            progress.run.report_counters(nodes=self._nodes)
            if event == IMPROVED:
                progress.offer(part, np.flatnonzero(search.state == TAKEN))
            least = (part.base + subtree.least_bound(search)) * (1 - ROUNDING)
            progress.prove(min(tree.least_bound(), least))
            self._count_work(search.tableau.work - work)
            self._seek_covers()

    def _explore(self, tree: Tree, node: Node) -> None:
        root, progress, params, part = self._root, self._progress, self._params, node.part
        if not part.is_coverable() or part.base > progress.cutoff:
            return
        if part.num_rows <= params.dp_rows:
            progress.offer(part, solve_exactly(part).chosen if part.num_rows else part.parent_rows)
            return
        reach = 1.5 * (progress.cost - node.bound) + 0.005 * progress.cost
        before = root.climber.work
        dual = root.climber.climb(
            part, node.multipliers, progress.cutoff, reach, params.steps, _PATIENCE
        )
        work = _NODE_WORK + 2 * REBUILDING * part.num_entries + root.climber.work - before
        self._count_work(_SLOWDOWN[params.bound] * work)
        if part.base + dual.bound > progress.cutoff:
            return
        bound, bounds_with = root.repair(part, dual)
        relaxed = self._relax(part, dual)
        if self._nodes == 1:
            own = part.base + (relaxed or dual).bound
            progress.run.report_counters(root_bound=instance_value(progress, own))
        if relaxed:
            bounds_with = np.maximum(bounds_with, relaxed.bounds_with)
            bound = max(bound, relaxed.bound, least_by_row(part, bounds_with).max())
            self._offer_covers(part, relaxed)
        if part.base + bound > progress.cutoff:
            return
        cutoff = progress.cutoff - part.base if params.fixing else np.inf
        state, node.multipliers = fixings(dual, bounds_with, cutoff), dual.multipliers
        if (state == TAKEN).any() or state.all():
            tree.push(node, part.base + bound, state)
        elif self._fits_tableau(part):
            self._search_subtree(tree, node, part.base + bound, state)
        else:
            self._branch(tree, node, part.base + bound, state, bounds_with)

    def _relax(self, part: Part, dual: Dual) -> Relaxed | None:
        params, run, level = self._params, self._progress.run, int(self._nodes > 1)
        target = self._progress.cost - part.base
        if params.bound == "ssr1":
            return ssr1(part, dual.multipliers, target, _SSR_STEPS[level], run)
        if params.bound == "ssr2":
            return ssr2(part, dual.multipliers, target, _SSR_STEPS[level], params.weights, run)
        if params.bound == "decomposition":
            size = params.block_rows or (5 if self._unicost else 10)
            blocks = Decomposition(part, dual.multipliers, clustered_rows(part, size), size)
            return blocks.improve(self._bound_block, target, _DECOMPOSITION_PASSES[level], run)
        if params.bound == "lp" and (multipliers := lp_multipliers(part, run)) is not None:
            bound, _, reduced_costs = dual_at(part, multipliers)
            return Relaxed(bound, bound + reduced_costs, np.flatnonzero(reduced_costs < 1e-9))
        return None

    def _bound_block(self, block: Part, multipliers: Floats) -> Relaxed:
        if self._params.exact_blocks:
            return solve_exactly(block)
        return ssr2(
            block, multipliers, np.inf, _BLOCK_STEPS, self._params.weights, self._progress.run
        )

    def _offer_covers(self, part: Part, relaxed: Relaxed) -> None:
        """The relaxation's solution completed greedily, and the columns of least bound."""
        builder = self._root.builder
        chosen = np.unique(relaxed.chosen)
        builder.chosen[: chosen.size], builder.size, builder.rule = chosen, chosen.size, RATIO
        builder.prices[:] = 0
        complete(part.matrix, builder)
        strip(part.matrix, builder)
        self._progress.offer(part, builder.chosen[: builder.size])
        self._root.repair(part, Dual(0.0, np.empty(0), relaxed.bounds_with - relaxed.bound))

    def _branch(
        self, tree: Tree, node: Node, bound: float, state: Bytes, bounds_with: Floats
    ) -> None:
        part = node.part
        if self._params.branching == "thesis":
            column, rows = thesis_pair(part, bounds_with, self._unicost)
        else:
            column, rows = fractional_pair(part, self._root.climber.usage, node.multipliers, state)
        without = state.copy()
        without[common_columns(part, rows) if rows.size == 2 else column] = DELETED
        tree.push(node, bound, without)
        if rows.size == 2:
            tree.push(node, bound, state, (int(rows[0]), int(rows[1])))
        else:
            state[column] = TAKEN
            tree.push(node, bound, state)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    exact=True,
    summary="tree search on pairs of rows, with Lagrangian, state space or decomposition bounds",
)
