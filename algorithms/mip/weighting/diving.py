"""A dive on the rough LP: fix the columns that are nearest to rising, propagate, and solve on."""

import numpy as np

from ...common.compiled.arrays import Floats, Ints
from ...common.compiled.slices import NO_LIMIT
from ..program import Program
from .first_order import new_rough_lp, run_period
from .matrix import Matrix
from .propagation import construct, new_domains, open_domains

_STEPS = 40
"""Of a period between restarts."""
_WHOLE = 0.02
_NOISE = 0.1
_MOST_PERIODS = 60
"""Of a dive, in passes over the whole matrix: whole columns without bounds could go on for ever."""


class Diver:
    def __init__(self, program: Program, matrix: Matrix, rng: np.random.Generator) -> None:
        self._program, self._matrix, self._rng = program, matrix, rng
        self._domains = new_domains(matrix)
        self._lp = new_rough_lp(self._domains)
        self._root = self._lp.values.copy(), self._lp.duals.copy(), self._lp.balance
        # So that a short rehearsal compiles it too.
        run_period(self._lp, 0)

    def has_time(self) -> bool:
        """For a dive that is worth making."""
        return self._program.has_time_for(8 * self._matrix.row_values.size)

    @property
    def work(self) -> int:
        return self._lp.work + self._domains.work

    def relax(self, periods: int) -> Floats:
        """The LP's solution, which each call makes better."""
        lp = self._lp
        open_domains(self._domains)
        lp.values[:], lp.duals[:], lp.balance = self._root
        self._solve(periods)
        self._root = lp.values.copy(), lp.duals.copy(), lp.balance
        whole = np.rint(lp.values)
        is_whole = self._matrix.integer & (np.abs(lp.values - whole) < _WHOLE)
        return np.where(is_whole, whole, lp.values)

    def dive(self, periods: int, share: float, kept: Ints) -> Floats:
        """The `kept` columns are as in the best solution. Each round fixes a share of the fractional ones."""
        lp, domains, integer = self._lp, self._domains, self._matrix.integer
        self.relax(2 * periods)
        if kept.size and self._program.best is not None:
            self._fix(kept, self._program.best)
            self._solve(2 * periods)
        end = self.work + _MOST_PERIODS * periods * _STEPS * (self._matrix.row_values.size + 1000)
        while True:
            free = np.flatnonzero(integer & (domains.lower < domains.upper))
            parts = lp.values[free] % 1
            is_split = np.abs(parts - 0.5) < 0.5 - _WHOLE
            if not is_split.any():
                break
            count = (parts >= 1 - _WHOLE).sum() + 1 + int(share * parts[is_split].sum())
            scores = parts * (1 + _NOISE * self._rng.random(free.size)) + (parts >= 1 - _WHOLE)
            self._fix(free[np.argsort(-scores)[:count]], np.ceil(lp.values))
            if not self._solve(periods) or self.work > end:
                break
        self._fix(free[np.argsort(-lp.values[free])], np.rint(lp.values))
        return np.clip(
            np.where(integer, np.rint(lp.values), lp.values), domains.lower, domains.upper
        )

    def _fix(self, order: Ints, wanted: Floats) -> None:
        self._domains.fixed = 0
        construct(self._domains, order, wanted, NO_LIMIT)

    def _solve(self, periods: int) -> bool:
        for _ in range(periods):
            entries = _STEPS * self._matrix.row_values.size / 100
            if self._program.is_over() or not self._program.has_time_for(entries):
                return False
            run_period(self._lp, _STEPS)
        return True
