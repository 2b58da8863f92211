"""The outer approximation: the model's LP, which every method starts from, and rounds of cuts on it."""

from collections.abc import Callable

import highspy
import numpy as np

from ....problems import Cut
from ...common.compiled.arrays import Floats, floats
from ...common.highs_model import new_highs, set_options
from ..linear import solve_in_turns
from .sides import Sides, cheapest_corner, doubt, safe_sum
from .split import Split

_PATIENCE = 10
"""A cut leaves after so many rises of the bound in which it had no part."""


class Outer:
    def __init__(self, split: Split) -> None:
        """Solves the LP and reports its bound, which is also the counter `lp_bound`."""
        self._split, model = split, split.model
        self._rows = Sides(split.by_row, model.row_lower, model.row_upper)
        self._highs = new_highs(model, split.run.seed, relaxed=True)
        set_options(self._highs, presolve="off", solver="simplex", dual_feasibility_tolerance=1e-9)
        self.duals, self._reduced = floats(self._rows.count), model.costs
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
        split, model, highs = self._split, self._split.model, self._highs
        if not solve_in_turns(highs, split):
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                split.prove_at_root(np.inf)
            return None
        solution = highs.getSolution()
        self.duals = np.array(solution.row_dual)
        prices = self._rows.price(model.costs, self.duals)
        corner, self._reduced = cheapest_corner(prices, model.lower, model.upper), prices.reduced
        point: Floats = np.clip(solution.col_value, model.lower, model.upper)
        split.meet(point)
        if np.isfinite(corner).all():
            bound = safe_sum(np.append(prices.reduced * corner, prices.constant))
            split.prove_at_root(bound - doubt(prices, corner))
        return point

    def _add(self, cuts: list[Cut]) -> None:
        self._rows = self._rows.with_cuts(cuts)
        self._idle = np.append(self._idle, floats(len(cuts)))
        for cut in cuts:
            columns = np.asarray(cut.columns, dtype=np.int32)
            self._highs.addRow(-np.inf, cut.upper, columns.size, columns, cut.coefficients)

    def _drop_idle(self) -> None:
        first = self._rows.count - self._idle.size
        self._idle = np.where(self.duals[first:] == 0, self._idle + 1, 0)
        leaving = first + np.flatnonzero(self._idle > _PATIENCE)
        if leaving.size:
            self._highs.deleteRows(leaving.size, leaving.astype(np.int32))
            self._rows = self._rows.only(np.delete(np.arange(self._rows.count), leaving))
            self._idle = np.delete(self._idle, leaving - first)
