"""The driver of the walk: phases in several styles, constructions, and reports."""

from typing import NamedTuple

import numpy as np

from ...common.compiled.arrays import Floats
from ...common.compiled.slices import SLICE
from ...common.rng import new_rng
from ..program import Program
from .matrix import new_matrix
from .point import new_point, refresh
from .propagation import construct, new_domains, open_domains
from .walk import advance, new_walk, note_all_moved


class _Style(NamedTuple):
    step_share: float
    growth: float
    chain: int
    tenure: int
    sample: int


_STYLES = (
    _Style(step_share=0.0, growth=1.0001, chain=0, tenure=3, sample=100),
    _Style(step_share=0.5, growth=1.002, chain=6, tenure=3, sample=50),
    _Style(step_share=1.0, growth=1.0, chain=0, tenure=10, sample=100),
    _Style(step_share=0.0, growth=1.02, chain=3, tenure=10, sample=30),
    _Style(step_share=0.9, growth=1.0002, chain=10, tenure=5, sample=30),
)
"""No one style suits all models, so they take turns, and one that improves goes on."""
_FIRST_PATIENCE = 10 * SLICE
_CONSTRUCTION_SLICES = 40
_PATIENCE_GROWTH = 1.15


class Search:
    """`iterations` is the most moves of all its phases together, and `longest` the most slices of one."""

    def __init__(self, program: Program, iterations: int, longest: float = np.inf) -> None:
        self._program, self._most_iterations = program, iterations
        self.rng = np.random.default_rng(program.run.seed)
        matrix = self.matrix = new_matrix(program.model)
        self._domains = new_domains(matrix)
        self._domains.thrifty = True
        self.is_hopeless = bool((matrix.lower > matrix.upper).any())
        if not self.is_hopeless and open_domains(self._domains):
            matrix.lower[:], matrix.upper[:] = self._domains.lower, self._domains.upper
        # So that a short rehearsal compiles it too.
        construct(self._domains, np.zeros(0, dtype=np.int64), matrix.lower, 0)
        self._point = new_point(matrix)
        self._walk = new_walk(self._point, new_rng(program.run.seed))
        self._walk.precision = (0.999 if program.whole else 1e-6) / matrix.cost_scale
        self._slice = max(SLICE, 5 * matrix.row_values.size)
        self._patience = float(max(_FIRST_PATIENCE, self._slice))
        self._phases, self._longest = 0, longest * self._slice
        self._resting = np.clip(0.0, matrix.lower, matrix.upper)

    @property
    def is_over(self) -> bool:
        done = self._walk.iterations >= self._most_iterations and self._phases > 0
        return done or self.is_hopeless or self._program.is_over()

    @property
    def work(self) -> int:
        return self._point.work + self._domains.work

    def next_phase(self) -> bool:
        """From the best solution; without one, from where it was, or now and then from a construction."""
        best, turn = self._program.best, self._phases
        if best is not None and self.rng.random() < 0.85:
            return self.walk_from(best)
        if turn % 2 == 1 or best is not None:
            return self.walk_from(self.construction(self.rng.random()))
        return self.walk_from(self._point.values if turn else self._resting)

    def walk_from(self, start: Floats) -> bool:
        """One phase, which lasts until it has gone without progress for a while. True if it improved."""
        walk, point, program = self._walk, self._point, self._program
        style = _STYLES[self._phases % len(_STYLES)]
        self._phases += 1
        point.values[:] = np.clip(start, self.matrix.lower, self.matrix.upper)
        point.weights[:] = 1.0
        point.step_share, point.cost_weight = style.step_share, 0.0
        walk.growth, walk.chain, walk.tenure, walk.sample = style[1:]
        # The phase's own cutoff, so that a poor start shows its progress too.
        walk.increment, walk.cutoff = 1.0, np.inf
        refresh(point)
        note_all_moved(walk)
        before, fewest, end = program.cost, point.broken.count, point.work + self._patience
        latest = point.work + self._longest
        while point.work < min(end, latest) and not program.is_over():
            self._advance()
            if walk.improved or (walk.cutoff == np.inf and point.broken.count < fewest):
                fewest = point.broken.count
                is_record = self._report()
                end = max(end, point.work + self._patience * (2 if is_record else 0.3))
            elif walk.iterations >= self._most_iterations:
                break
        self._patience *= _PATIENCE_GROWTH if program.cost == before else 1.0
        return bool(program.cost < before)

    def _advance(self) -> None:
        """Until a report is due. One costs a pass over the matrix, so on a large one they are rare."""
        walk, point, program = self._walk, self._point, self._program
        end, has_solution = point.work + self._slice, walk.cutoff < np.inf
        while point.work < end and not program.is_over():
            advance(walk, min(end, point.work + SLICE), self._most_iterations)
            is_late = not program.has_time_for(self.matrix.row_values.size / 4)
            if walk.iterations >= self._most_iterations or (
                walk.improved and (is_late or not has_solution)
            ):
                break
        program.run.report_counters(iterations=walk.iterations)

    def _report(self) -> bool:
        walk, program, before = self._walk, self._program, self._program.cost
        if walk.improved and program.model.costs @ walk.best <= program.cutoff:
            # A refusal comes from rounding errors, which the refreshing ends.
            program.offer(walk.best)
            refresh(self._point)
        walk.improved = False
        return bool(program.cost < before)

    def construction(self, noise: float, memory: Floats | None = None) -> Floats:
        """Fix and propagate. Columns that have met conflicts come first.

        Each wants its value in `memory`; or else its cheap bound, or the one that loosens more rows.
        """
        matrix, domains, rng = self.matrix, self._domains, self.rng
        if self._program.best is not None and not self._program.has_time_for(
            matrix.row_values.size
        ):
            return self._program.best
        lower, upper = (
            np.where(np.isinf(b), self._resting, b) for b in (matrix.lower, matrix.upper)
        )
        count, kind = lower.size, rng.integers(3)
        sizes = np.maximum(np.diff(matrix.column_starts), 1)
        # Taking the best columns, or leaving the worst out.
        merit = np.argsort(np.argsort(matrix.costs / sizes, kind="stable")) / count
        rises = (matrix.costs < 0, np.ones(count, dtype=np.bool_), self._loosening() > 0)[kind]
        wanted = np.where(rises, np.minimum(upper, lower + 1) if kind == 1 else upper, lower)
        if memory is not None:
            wanted = np.where(
                rng.random(count) < 0.3 * noise, wanted, np.floor(memory + rng.random(count))
            )
        priority = (
            np.where(wanted > lower, merit, 2 - merit)
            + noise * rng.random(count)
            - domains.conflicts
        )
        domains.conflicts[:] *= 0.8
        whole = np.flatnonzero(matrix.integer)
        order = whole[np.argsort(priority[whole], kind="stable")]
        open_domains(domains)
        # Propagation can creep. The columns that it does not get to just take what they want.
        end = domains.work + _CONSTRUCTION_SLICES * self._slice
        while not construct(domains, order, wanted, domains.work + self._slice):
            if domains.work > end or self._program.is_over():
                break
        others = self._resting if memory is None else memory
        return np.clip(np.where(matrix.integer, wanted, others), domains.lower, domains.upper)

    def _loosening(self) -> Floats:
        """For each column, the rows that its rising loosens, less those that it tightens."""
        matrix = self.matrix
        sides = np.isfinite(matrix.row_lower).astype(np.int8) - np.isfinite(matrix.row_upper)
        signs = np.append(0, np.cumsum(np.sign(matrix.column_values) * sides[matrix.column_rows]))
        return np.diff(signs[matrix.column_starts]).astype(np.float64)
