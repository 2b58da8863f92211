"""A subproblem for HiGHS's branch and cut, and how much of its verdict may pass for a proof."""

import math
from functools import partial
from typing import Any

import highspy
import numpy as np

from ....problems import MipModel
from ...common.compiled.arrays import Floats
from ...common.highs_model import new_highs, solve_lp
from ...interface import Run
from .scaling import is_well_scaled, scales_for, with_large_costs
from .simplex import Simplex, afresh

_Status = highspy.HighsModelStatus
_PRUNING, _DUAL = 1e-6, 1e-7
"""HiGHS's tolerances: on a node's bound, and on each reduced cost."""


class SubMip:
    """Its `highs` holds the model, which is minimised, in the units of its `scales`."""

    def __init__(self, model: MipModel, seed: int, for_a_bound: bool) -> None:
        self._model, self._seed, scales = model, seed, scales_for(model)
        is_fine = for_a_bound and bool((model.costs % 1).any() or model.costs[~model.integer].any())
        self.scales = with_large_costs(scales, model) if is_fine else scales
        self.highs = new_highs(self.scales.applied_to(model), seed)

    def point(self, found: Any) -> Floats:
        """Return one of HiGHS's points in the model's units, rounded and within the bounds."""
        model, values = self._model, self.scales.columns * found
        values = np.where(model.integer, np.rint(values), values)
        return np.asarray(np.clip(values, model.lower, model.upper) + 0.0)

    def best(self) -> Floats | None:
        found = self.highs.getInfo().primal_solution_status
        is_feasible = found == highspy.SolutionStatus.kSolutionStatusFeasible
        return self.point(self.highs.getSolution().col_value) if is_feasible else None

    def bound(self, run: Run, seconds: float = math.inf) -> float:
        """After the search: a bound that holds, which is infinite if there is no solution.

        A tree cannot be checked. It is believed on a well scaled model, less what its tolerances can
        hide. Otherwise the bound is that of the LP, which may take these seconds.
        """
        model, info = self._model, self.highs.getInfo()
        if not model.integer.any():
            return self._of_the_lp(run, seconds)
        if not is_well_scaled(model):
            run.remark(
                "A subproblem is too badly scaled for HiGHS's proofs to count, so it has only its "
                "LP's bound."
            )
            return self._of_the_lp(run, seconds)
        if self.highs.getModelStatus() == _Status.kInfeasible:
            return math.inf
        if info.mip_node_count < 0 or not math.isfinite(info.mip_dual_bound):
            return -math.inf
        if not model.costs.any():
            return model.offset
        sides = np.abs(np.append(model.row_lower, model.row_upper))
        ranges = model.upper - model.lower
        ranges[np.isinf(ranges)] = sides.max(initial=1.0, where=np.isfinite(sides))
        hidden = _PRUNING + _DUAL * ranges.sum() + 1e-13 * abs(info.mip_dual_bound)
        return float((info.mip_dual_bound - hidden) / self.scales.cost)

    def _of_the_lp(self, run: Run, seconds: float) -> float:
        model, optimise = self._model, partial(solve_lp, run=run, seconds=seconds)
        simplex = Simplex(model, self._seed, scales=self.scales)
        if (basis := self.highs.getBasis()).valid:
            simplex.highs.setBasis(basis)
        bound = simplex.solve(optimise).bound
        if bound == -math.inf and simplex.highs.getModelStatus() != _Status.kTimeLimit:
            bounds = (solved.bound for solved in afresh(model, self._seed, optimise))
            bound = next((each for each in bounds if each > -math.inf or run.should_stop()), bound)
        return bound + model.offset
