"""The outer approximation: the model's LP, which every method starts from, and rounds of cuts on it."""

from collections.abc import Callable

import numpy as np

from ....problems import Cut
from ...common.compiled.arrays import Floats, floats
from ..linear import Lp
from .sides import rows_of
from .split import Split

_PATIENCE = 10
"""A cut leaves after so many rises of the bound in which it had no part."""


class Outer:
    def __init__(self, split: Split) -> None:
        """Solves the LP and reports its bound, which is also the counter `lp_bound`."""
        self._split, self._lp = split, Lp(split)
        self._idle = floats(0)
        self._point = self._solve()
        split.count_bound("lp_bound", split.root_bound)

    def cut(self, separate: Callable[[Floats, Floats], list[Cut]]) -> None:
        """Until `separate`, given the LP's solution and its reduced costs, finds no more."""
        split, count = self._split, 0
        while self._point is not None and split.take_turn():
            if not (cuts := separate(self._point, self._reduced)):
                return
            count += len(cuts)
            split.run.report_counters(cuts=count)
            self._add(cuts)
            before, point, self._point = split.root_bound, self._point, self._solve()
            if self._point is None or np.array_equal(point, self._point):
                # The LP has no solution, or the cuts are within its tolerance and would be found again.
                return
            if split.root_bound > before + 1e-7 * split.scale:
                self._drop_idle()

    def _solve(self) -> Floats | None:
        split, model = self._split, self._split.model
        solved = self._lp.solve(model.lower, model.upper)
        self.duals, self._reduced = solved.multipliers, solved.reduced_costs
        if solved.values is not None:
            split.meet(solved.values)
        if solved.bound == -np.inf:
            split.give_up("HiGHS cannot solve the LP exactly enough for a bound.")
        split.prove_at_root(solved.bound)
        return solved.values

    def _add(self, cuts: list[Cut]) -> None:
        self._lp.simplex.add_rows(*rows_of(cuts, self._reduced.size))
        self._idle = np.append(self._idle, floats(len(cuts)))

    def _drop_idle(self) -> None:
        first = self.duals.size - self._idle.size
        self._idle = np.where(self.duals[first:] == 0, self._idle + 1, 0)
        leaving = np.flatnonzero(self._idle > _PATIENCE)
        self._lp.simplex.remove_rows(first + leaving)
        self._idle = np.delete(self._idle, leaving)
