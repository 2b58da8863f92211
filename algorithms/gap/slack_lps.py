"""The most capacity that a solution within the cutoff can leave unused: Nauss's (3.12) to (3.17)."""

import math
from collections.abc import Callable

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints
from ..common.highs_model import set_options, solve_lp
from ..interface import Run
from .data import Data
from .linear import lp_work, new_lp


class SlackLps:
    """One LP for each agent's slack and one for their sum, all on the same model.

    A limit is not HiGHS's objective value, but the Lagrangian bound that its dual values give. So
    it is valid whatever HiGHS's tolerances have done.
    """

    def __init__(self, data: Data, spend: Callable[[int], None] = lambda _: None) -> None:
        """`spend` is told the work of each LP."""
        self._data, self._spend = data, spend
        self._lp = new_lp(data)
        self._columns = np.arange(data.costs.size, dtype=np.int32)
        self._lp.addRow(-np.inf, np.inf, self._columns.size, self._columns, data.costs.ravel())
        # The primal simplex method goes on from the last basis when only the objective changes.
        set_options(self._lp, simplex_strategy=4)

    def limits(self, lower: float, cutoff: float, run: Run) -> tuple[Ints, int]:
        """Each agent's greatest slack, and the greatest total, for costs from `lower` to `cutoff`."""
        capacities = self._data.capacities
        slack = capacities.copy()
        agents = capacities.size
        if self._lp.getNumRow() == self._data.costs.shape[1] + agents:
            # HiGHS has refused the row of costs as too large.
            return slack, int(slack.sum())
        for agent in range(agents):
            alone = np.arange(agents) == agent
            slack[agent] -= self._least_load(alone, capacities - slack, lower, cutoff, run)
        every = np.ones(agents, dtype=np.bool_)
        least = self._least_load(every, capacities - slack, lower, cutoff, run)
        return slack, int(capacities.sum()) - least

    def _least_load(
        self, counted: Bools, least_loads: Ints, lower: float, cutoff: float, run: Run
    ) -> int:
        if run.should_stop():
            return 0
        data, lp = self._data, self._lp
        jobs = data.costs.shape[1]
        objective = (data.uses * counted[:, None]).astype(np.float64)
        row_lower: Floats = np.append(least_loads, lower).astype(np.float64)
        row_upper: Floats = np.append(data.capacities, cutoff).astype(np.float64)
        lp.changeColsCost(self._columns.size, self._columns, objective.ravel())
        for row, (low, high) in enumerate(zip(row_lower, row_upper, strict=True)):
            lp.changeRowBounds(jobs + row, low, high)
        solved = solve_lp(lp, run)
        self._spend(lp_work(lp))
        if not solved:
            return 0
        duals = np.array(lp.getSolution().row_dual[jobs:])
        prices = duals[:-1, None] * data.uses + duals[-1] * data.costs
        terms = np.append(
            (objective - prices).min(axis=0), duals * np.where(duals > 0, row_lower, row_upper)
        )
        rounding = 1e-12 * (
            np.abs(terms).sum() + np.abs(duals) @ np.append(data.uses.sum(axis=1), data.dearest)
        )
        return min(
            max(0, math.ceil(math.fsum(terms) - rounding)), int(data.capacities[counted].sum())
        )
