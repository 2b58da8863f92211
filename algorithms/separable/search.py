"""The steps that the three algorithms share: the first dual, the tabu search, elimination and the tree."""

import math

import numpy as np

from ...problems import InvalidSolutionError
from ...problems.separable.instance import SeparableInstance, might_fit
from ..common.compiled.arrays import Bools, Ints
from ..common.compiled.jit import kernel
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, limit
from ..common.progress import Progress
from ..common.units import common_unit
from ..interface import Run
from .dual import Dual, allow_pivots, load_basis, maximise, new_dual, price, round_off, slack_basis
from .moves import GROWTH, TENURE, Walk, new_walk, walk_on
from .options import Options, all_options
from .tree import advance, new_tree, open_bound


class Search(Progress):
    def __init__(
        self,
        instance: SeparableInstance,
        run: Run,
        node_limit: int | None = None,
        eliminates: bool = True,
    ) -> None:
        super().__init__(run, common_unit(instance.costs))
        self._instance, self._eliminates = instance, eliminates
        self._costs = np.rint(instance.costs / self.unit) if self.whole else instance.costs.copy()
        self._options = all_options(instance, self._costs)
        self.nodes, self._most_nodes = 0, limit(node_limit)
        self._walk: Walk | None = None

    def offer(self, options: Options, choice: Ints) -> None:
        """Report it if it is feasible, and better than the best."""
        chosen = options.in_instance(choice)
        cost, solution = math.fsum(self._costs[chosen].tolist()), self._instance.values[chosen]
        if cost <= self.cutoff:
            try:
                self._instance.evaluate(solution)
            except InvalidSolutionError:
                return
            self.improve(cost, solution)
            self.prove(self.bound)

    def count_nodes(self, count: int) -> None:
        self.nodes += count
        self.run.report_counters(nodes=self.nodes)

    def may_go_on(self) -> bool:
        return self.nodes < self._most_nodes and not self.is_over()

    def begin(self) -> bool:
        """Maximise the dual (2.4), and round its mix. False if that has ended the run."""
        is_possible = might_fit(self._instance)
        costs = np.where(is_possible, self._costs, -np.inf)
        # No solution costs more, so a bound above this shows that there is none.
        self.cutoff = math.fsum(np.maximum.reduceat(costs, self._instance.starts[:-1]).tolist())
        if self.cutoff == -np.inf:
            self.prove(np.inf)
            return False
        self._options = self._options.only(is_possible)
        self.root = new_dual(self._options)
        basis, is_done = slack_basis(self._options.limits.size), False
        while not (is_done or self.is_over()):
            is_done = _climb(self.root, basis, self.cutoff)
            self.prove(self.root.bound)
        for choice in (self.root.heaviest, self.root.lowest) if is_done else ():
            self.offer(self._options, choice)
        return not self.is_over()

    def start_walk(
        self, iterations: int | None, tenure: int = TENURE, growth: float = GROWTH
    ) -> None:
        """A tabu search from `root`. Unless it has no iterations, it later gets one more for each box."""
        if iterations != 0:
            self._walk = new_walk(self.root, self.run.seed, tenure, growth)
            self._walk_on(limit(iterations))

    def _walk_on(self, iterations: int) -> None:
        walk, event = self._walk, PAUSED
        if walk is None:
            return
        walk.most_iterations = limit(walk.most_iterations + iterations)
        while event != FINISHED and not self.is_over():
            walk.cutoff = self.cutoff
            event = walk_on(walk)
            self.run.report_counters(iterations=walk.iterations)
            if event == IMPROVED:
                self.offer(self._options, walk.choice)

    def options_within(self, level: float) -> Options:
        """Without those that the first dual shows to be in no solution that costs so little."""
        return self._options.only(self._promising(level))

    def _promising(self, level: float) -> Bools:
        reach = level if self._eliminates else np.inf
        is_near: Bools = self.root.bound + self.root.reduced <= reach
        is_near |= self.root.reduced == 0
        return is_near

    def _count_alternatives(self, level: float) -> int:
        return int(self._promising(level).sum()) - self.root.keys.size

    def explore(self, level: float = np.inf, cuts_domains: bool = False) -> None:
        """Search the solutions that cost at most `level`, which is whole if it is finite."""
        while self.may_go_on() and not self._grow_tree(level, cuts_domains):
            pass

    def _grow_tree(self, level: float, cuts_domains: bool) -> bool:
        """False if it stops early, as it does when a solution has eliminated half of its alternatives."""
        cutoff = min(level, self.cutoff)
        options, alternatives = self.options_within(cutoff), self._count_alternatives(cutoff)
        most_nodes = self._most_nodes - self.nodes
        tree = new_tree(options, cuts_domains, self._eliminates, most_nodes, self.run.memory_limit)
        while not self.is_over():
            tree.cutoff, before = cutoff, tree.nodes
            event = advance(tree)
            self.count_nodes(tree.nodes - before)
            if event == IMPROVED:
                self.offer(options, tree.candidate)
            self.prove(min(open_bound(tree), level + 1))
            if event == FINISHED:
                return True
            self._walk_on(tree.nodes - before)
            if self.cutoff < cutoff:
                cutoff = self.cutoff
                if 2 * self._count_alternatives(cutoff) < alternatives:
                    break
        return False


@kernel
def _climb(dual: Dual, first_basis: Ints, cutoff: float) -> bool:
    """A slice of the first dual. True when it is done."""
    if dual.work == 0:
        load_basis(dual, first_basis)
        allow_pivots(dual)
    is_done = maximise(dual, cutoff, dual.work + 4 * SLICE)
    price(dual)
    round_off(dual)
    return is_done
