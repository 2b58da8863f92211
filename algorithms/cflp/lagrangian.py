"""Branch and bound on the Lagrangian relaxation of the demand rows, for both kinds of sourcing.

The tabu search runs beside it, and each node's sites are tried as a solution.
"""

from dataclasses import dataclass

import numpy as np

from ...problems.cflp import CflpInstance
from ...problems.parameters import Parameters, parameter
from ..common.ascent import Method
from ..common.compiled.slices import limit
from ..common.progress import Progress
from ..interface import Algorithm, Run
from . import tabu
from .data import begin
from .fixing import fix, new_fixing
from .guide import cutoff_of, raise_bound
from .relaxation import Relaxation, new_relaxation, work_of
from .site_search import SiteSearch, until_out_of_time
from .starting import start_search
from .subproblem import OPEN, new_subproblem, propagate
from .tree import Node, Tree

_CONTENT = 0.1
_DISTURBANCE = 0.3
"""If fixing moves the estimated LP solution by this much, the ascent is worth repeating."""
_ROOT_SHARE = 0.5
_SHARE = 0.05


@dataclass(frozen=True)
class Params(Parameters):
    dual: Method = parameter("bundle", "how the Lagrangian dual is solved at the root")
    node_dual: Method = parameter("subgradient", "and at a node, from its parent's multipliers")
    root_iterations: int = parameter(
        500, "the most dual steps at the root", minimum=1, maximum=10**9
    )
    node_iterations: int = parameter(25, "the most dual steps at a node", minimum=1, maximum=10**9)
    fixing: bool = parameter(True, "whether sites and links are fixed by their reduced costs")
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)


@until_out_of_time()
def solve(instance: CflpInstance, params: Params, run: Run) -> None:
    data, progress = begin(instance, run)
    relaxation = new_relaxation(new_subproblem(data))
    relaxation.ascent.uses_bundle = params.dual == "bundle"
    search = start_search(relaxation, progress, params.root_iterations)
    if search is not None:
        _BranchAndBound(relaxation, search, progress, params).run()


class _BranchAndBound:
    def __init__(
        self, relaxation: Relaxation, search: SiteSearch, progress: Progress, params: Params
    ) -> None:
        self._relaxation, self._search, self._progress = relaxation, search, progress
        self._params, self._sub, self._data = params, relaxation.sub, search.data
        self._fixing = new_fixing(relaxation)
        self._tree = Tree(self._fixing, progress.run.memory_limit)
        self._walk = tabu.Walk(search, tabu.Params())

    def run(self) -> None:
        progress, tree, relaxation = self._progress, self._tree, self._relaxation
        self._take_found()
        self._prove(relaxation.ascent.best_value)
        tree.push(tree.snapshot(relaxation.ascent.best_value))
        relaxation.ascent.uses_bundle = self._params.node_dual == "bundle"
        head_start = (_ROOT_SHARE - _SHARE) * work_of(relaxation)
        for nodes in range(limit(self._params.node_limit)):
            self._search_beside(head_start + _SHARE * work_of(relaxation))
            if progress.is_over():
                return
            node = tree.pop(cutoff_of(self._data, progress))
            if node is not None and not self._explore(node):
                return
            self._prove(tree.bound)
            progress.run.report_counters(
                nodes=nodes + 1, relaxations=relaxation.evaluations, moves=self._walk.moves
            )

    def _prove(self, bound: float) -> None:
        self._progress.prove(np.inf if bound > self._data.dearest else bound)

    def _search_beside(self, work: float) -> None:
        search = self._search
        while search.work < work and not self._progress.is_over():
            self._walk.step()
        search.assign(tabu.ASSIGNING_SHARE * work)

    def _explore(self, node: Node) -> bool:
        """Close the node or branch on it. False if the run stops first."""
        sub, relaxation, progress = self._sub, self._relaxation, self._progress
        bound, is_first = node.bound, True
        while propagate(sub) and not self._solves_leaf():
            steps = self._params.node_iterations
            if progress.is_over() or not raise_bound(relaxation, progress, steps, _CONTENT, bound):
                return False
            if is_first:
                self._tree.learn(node, min(relaxation.value, cutoff_of(self._data, progress)))
            bound, is_first = max(bound, relaxation.value), False
            self._take_found()
            if bound <= progress.cutoff:
                self._search.try_set(relaxation.is_chosen, relaxation.prices)
            cutoff = cutoff_of(self._data, progress)
            if bound > cutoff:
                break
            fix(self._fixing, cutoff if self._params.fixing else self._data.dearest)
            if self._fixing.disturbance < _DISTURBANCE and self._tree.branch(bound):
                break
        return True

    def _solves_leaf(self) -> bool:
        """Whether nothing is left to decide. The one solution is then tried."""
        sub, assigner = self._sub, self._search.assigner
        if assigner is not None and sub.num_customers == 0:
            assigner.report(sub.site_of)
            return True
        if assigner is None and sub.num_free == 0:
            self._search.try_set(sub.states == OPEN, self._relaxation.prices, again=True)
            return True
        return False

    def _take_found(self) -> None:
        relaxation, assigner = self._relaxation, self._search.assigner
        if relaxation.has_found and assigner is not None:
            relaxation.has_found = False
            assigner.report(relaxation.found)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("cflp",),
    exact=True,
    summary="bundle-method branch and bound, with a knapsack for each site and one over the sites",
)
