"""Procedure 2.13: greedy, subgradient steps, the core LP and more steps, with fixing after each."""

from dataclasses import replace

import numpy as np

from ..common.compiled.arrays import Bytes, Floats
from .covers import LAGRANGIAN, greedy_cover, new_builder, repair, strip
from .greedy import greedy_start
from .linear import lp_multipliers
from .matrix import DELETED, TAKEN, Part
from .progress import Covering
from .reductions import reduced
from .relaxation import ROUNDING, Climber, Dual, core_columns, dual_at, least_by_row

_PER_ROW = 5
_LP_WORK = 10**7
"""The core LP is given up after this many simplex iterations times entries."""


class Root:
    """`part` shrinks as columns are fixed. It always holds the covers that beat the best one."""

    def __init__(self, progress: Covering, part: Part, fixing: bool = True) -> None:
        self.progress, self.part, self._fixing = progress, part, fixing
        self.builder = new_builder(part, progress.run.seed)
        self.climber = Climber(part, progress.run)
        shares = part.matrix.costs / np.diff(part.matrix.column_starts)
        self.dual = dual_at(part, least_by_row(part, shares))

    def prepare(self, core_lp: bool, every_pass: bool = True) -> None:
        """With `every_pass` the best cover is never worse than that of `scp/greedy`."""
        progress = self.progress
        self._adopt(dual_at(self.part, greedy_start(progress, self.part, self.builder, every_pass)))
        if not progress.is_over():
            self.climb(1.0, 1000, 20)
        if core_lp and not progress.is_over():
            core = self.core(_PER_ROW)
            duals = lp_multipliers(core, progress.run, _LP_WORK // core.matrix.column_rows.size)
            if duals is not None:
                self._adopt(dual_at(self.part, duals))
        if not progress.is_over():
            self.climb(0.05, 500, 20)

    def climb(self, boldness: float, steps: int, patience: int) -> None:
        progress, part = self.progress, self.part
        reach = boldness * (progress.cost - part.base - self.dual.bound)
        self._adopt(
            self.climber.climb(part, self.dual.multipliers, progress.cutoff, reach, steps, patience)
        )

    def core(self, per_row: int) -> Part:
        """The columns of least reduced cost, with those of the best cover."""
        columns = core_columns(self.part, self.dual.reduced_costs, per_row)
        columns[self.progress.best_in(self.part)] = True
        return self.part.with_only(columns)

    def _adopt(self, dual: Dual) -> None:
        if dual.bound > self.dual.bound:
            self.dual = dual
            self.progress.prove(self.part.base + dual.bound)
        if self.progress.is_over():
            return
        if dual is self.dual:
            core = self.core(_PER_ROW)
            self.progress.offer(
                core, greedy_cover(self.builder, core, LAGRANGIAN, dual.multipliers)
            )
        self.repair(self.part, self.dual)
        self.fix()

    def repair(self, part: Part, dual: Dual) -> tuple[float, Floats]:
        """Offer the repaired cover. Returns the lifted bound, and one for the covers with each column."""
        lifted = dual.reduced_costs.copy()
        order = part.row_lengths().argsort(kind="stable")
        bound = dual.bound + repair(part.matrix, self.builder, lifted, order) * (1 - ROUNDING)
        if part.base + strip(part.matrix, self.builder) <= self.progress.cutoff:
            self.progress.offer(part, self.builder.chosen[: self.builder.size])
        return bound, np.maximum(bound + lifted, dual.bound + np.maximum(dual.reduced_costs, 0))

    def fix(self) -> None:
        """Report the bound, and apply it to the columns."""
        progress, part, dual = self.progress, self.part, self.dual
        progress.prove(part.base + dual.bound)
        if not self._fixing or progress.bound >= progress.cost:
            return
        state = fixings(dual, dual.bound + dual.reduced_costs, progress.cutoff - part.base)
        if not state.any():
            return
        part = reduced(part.restricted(state))
        if part.num_rows == 0:
            progress.offer(part, part.parent_rows)
        if part.num_rows == 0 or not part.is_coverable():
            progress.prove(np.inf)
            return
        self.dual = dual_at(part, dual.multipliers[part.parent_rows])
        self.part = replace(part, parent_rows=np.arange(part.num_rows))


def fixings(dual: Dual, bounds_with: Floats, cutoff: float) -> Bytes:
    """Delete the columns that no cover within the cutoff has, and take those that all have."""
    state = np.zeros(bounds_with.size, dtype=np.int8)
    state[dual.bound - dual.reduced_costs > cutoff] = TAKEN
    state[bounds_with > cutoff] = DELETED
    return state
