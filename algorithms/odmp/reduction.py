"""The Lagrangian algorithm of the paper's section 2: climb, look for solutions, fix, and shrink."""

from dataclasses import dataclass

import numpy as np

from ..common.ascent import CLIMBING, Ascent, Method, ascend, begin_ascent, new_ascent
from ..common.compiled.arrays import Floats, floats
from ..common.compiled.jit import kernel
from ..common.compiled.slices import SLICE
from .compaction import compacted, usable_arcs
from .companion import Companion
from .fixings import Fixings, copy_of, new_fixings, propagate
from .hypergraph import FH1, MATCHING, fix_nested_edges
from .primal import Heuristic
from .probing import PROBING, new_probes, probe_some
from .reduced_costs import fix_by_reduced_costs
from .relaxation import Relaxation, evaluate, find_gradient, new_relaxation
from .start import Production

_BUNDLE_SIZE = 30
_STEPS = 45
"""Between two rounds of fixing."""
_WORTH_SHRINKING = 0.7
# An ascent ends when, over this many rounds' gaps, the last is more than this share of the first.
_ROOT_TAIL = (3, 0.97)
_NODE_TAIL = (2, 0.6)
# Probing is tried once the graph has at most this many arcs.
_MODEL_PROBING_ARCS = 100_000
_ARC_PROBING_ARCS = 1_500


@dataclass
class Subproblem:
    fixings: Fixings
    demands: Floats
    multipliers: Floats
    bound: float = 0.0


def whole_problem(production: Production, rules: int) -> Subproblem:
    graph = production.graph
    fixings = new_fixings(
        graph, graph, rules, np.zeros(len(graph.masks), np.int8), graph.starts[:-1]
    )
    overcosts = graph.costs[production.exchanges.first]
    return Subproblem(fixings, production.demands[graph.own], 0.7 * overcosts)


class Reduction:
    """Shrinks one subproblem in place. Its bound becomes infinite if it holds no better solution.

    What is fixed during an ascent waits in `_pending`, because it would falsify the bundle's cuts.
    """

    def __init__(
        self, production: Production, method: Method, companion: Companion | None = None
    ) -> None:
        self._production, self._method, self._companion = production, method, companion
        self._heuristic = Heuristic(production)
        self.steps = 0
        self.usage = floats(production.demands.size)
        """How much the last steps' solutions used each model."""
        self.values = floats(production.demands.size)
        """Each model's S at the best multipliers."""

    def reduce(self, problem: Subproblem, most_steps: int, elsewhere: float | None = None) -> None:
        """Until neither the bound nor the fixing gains any more.

        A node of a tree gives the least bound `elsewhere`. It is given up sooner, and is not probed.
        """
        self._problem, self._pending = problem, problem.fixings
        self._is_root = elsewhere is None
        self._elsewhere = np.inf if elsewhere is None else elsewhere
        progressing = True
        while self._shrink() and progressing and self.steps < most_steps:
            arcs = problem.fixings.graph.targets.size
            if self._climb(most_steps):
                progressing = self._is_root
                if progressing and self._shrink():
                    self._probe()
                    progressing = usable_arcs(self._pending).size < 0.9 * arcs
        self._production.prove(min(problem.bound, self._elsewhere))

    def _is_open(self) -> bool:
        return self._problem.bound <= self._production.cutoff and not self._production.is_over()

    def _require(self, consistent: bool) -> None:
        if not consistent:
            self._problem.bound = np.inf

    def _shrink(self) -> bool:
        """Apply what is pending. False if that ends the work."""
        problem = self._problem
        if self._is_open():
            self._require(propagate(self._pending))
        if self._is_open():
            problem.fixings, sums = compacted(self._pending, problem.demands, problem.multipliers)
            (problem.demands, problem.multipliers), self._pending = sums, copy_of(problem.fixings)
        return self._is_open()

    def _climb(self, most_steps: int) -> bool:
        """True when the ascent has ended, and false if shrinking should come first."""
        production, problem, fixings = self._production, self._problem, self._problem.fixings
        relaxation = new_relaxation(fixings.graph, problem.multipliers)
        # Demands differ by orders of magnitude. In these units, steps are nearly in proportion to them.
        scales = (problem.demands / production.demands.mean()) ** 0.4
        ascent = new_ascent(self._method, scales.size, _BUNDLE_SIZE)
        ascent.trial[:], ascent.stall_limit = problem.multipliers / scales, 20
        gap = max(0.0, production.cost - evaluate(relaxation, fixings))
        begin_ascent(ascent, scales.size, production.cutoff, gap, 1e-6 * gap)
        status, gaps = CLIMBING, [gap] * (not self._is_root)
        while status == CLIMBING and self.steps < most_steps:
            status = self._take_steps(
                relaxation, ascent, scales, min(_STEPS, most_steps - self.steps)
            )
            if not self._is_open():
                return False
            relaxation.multipliers[:] = problem.multipliers = ascent.best * scales
            evaluate(relaxation, fixings)
            self.values = relaxation.values
            self._heuristic.seek(relaxation, self._pending.status, self._is_root)
            if self._companion:
                self._companion.keep_up_with(self.steps)
            ascent.cutoff = production.cutoff
            self._require(
                fix_by_reduced_costs(relaxation, fixings, self._pending, production.cutoff)
            )
            self._require(propagate(self._pending))
            if (
                not self._is_open()
                or usable_arcs(self._pending).size < _WORTH_SHRINKING * fixings.arcs.size
            ):
                return False
            gaps.append(production.cost - ascent.best_value)
            window, enough = _ROOT_TAIL if self._is_root else _NODE_TAIL
            if len(gaps) >= window and gaps[-1] > enough * gaps[-window]:
                break
        return True

    def _take_steps(
        self, relaxation: Relaxation, ascent: Ascent, scales: Floats, count: int
    ) -> int:
        problem, first, status = self._problem, ascent.iterations, CLIMBING
        tallies = floats(2, self.usage.size)
        while status == CLIMBING and ascent.iterations < first + count and self._is_open():
            status = _climb_slice(
                relaxation, problem.fixings, ascent, scales, tallies, first + count
            )
            problem.bound = max(problem.bound, ascent.best_value)
            self._production.prove(min(problem.bound, self._elsewhere))
        self.steps += ascent.iterations - first
        self.usage = tallies[0] / max(1, ascent.iterations - first)
        self._heuristic.note(tallies[1])
        return status

    def _probe(self) -> None:
        problem, pending, arcs = self._problem, self._pending, self._pending.arcs.size
        if arcs > _MODEL_PROBING_ARCS:
            return
        if pending.rules & (PROBING | MATCHING):
            relaxation = new_relaxation(pending.graph, problem.multipliers)
            probes = new_probes(pending, relaxation, arcs <= _ARC_PROBING_ARCS)
            while probes.position < probes.end and self._is_open():
                self._require(probe_some(probes, self._production.cutoff))
        if pending.rules & FH1 and self._is_open():
            fix_nested_edges(pending, np.zeros_like(pending.status))


@kernel
def _climb_slice(
    relaxation: Relaxation,
    fixings: Fixings,
    ascent: Ascent,
    scales: Floats,
    tallies: Floats,
    end: int,
) -> int:
    """`tallies` count how often each model is chosen: at all, and when the bound rises."""
    graph = fixings.graph
    for _ in range(
        min(end - ascent.iterations, 1 + SLICE // (graph.targets.size + 50 * scales.size + 1000))
    ):
        for customer in range(scales.size):
            relaxation.multipliers[customer] = ascent.trial[customer] * scales[customer]
        value = evaluate(relaxation, fixings)
        find_gradient(relaxation, graph, ascent.gradient)
        for customer in range(scales.size):
            ascent.gradient[customer] *= scales[customer]
        for model in relaxation.chosen:
            tallies[0, model] += 1
            tallies[1, model] += value > ascent.best_value
        status = ascend(ascent, value)
        if status != CLIMBING:
            return status
    return CLIMBING
