"""A subproblem for HiGHS's branch and cut, and how much of its verdict may pass for a proof."""

import math
from typing import Any

import highspy
import numpy as np

from ....problems import MipModel
from ...common.compiled.arrays import Floats
from ...common.highs_model import new_highs
from .scaling import is_well_scaled, scales_for, spread, with_large_costs
from .simplex import Optimiser, Simplex

_PRUNING, _DUAL = 1e-6, 1e-7
"""HiGHS's tolerances: on a node's bound, and on each reduced cost."""
_COEFFICIENT_SPREAD, _COST_SPREAD = 1e4, 1e6


def is_believable(model: MipModel) -> bool:
    """Whether HiGHS's tree may be believed on this model. No tree of its can be checked."""
    endless = np.abs(model.costs[np.isinf(model.upper - model.lower) & (model.costs != 0)])
    return bool(
        model.integer.any()
        and is_well_scaled(model)
        and (model.integer.all() or spread(model.matrix.data) <= _COEFFICIENT_SPREAD)
        and np.abs(model.costs).max() <= _COST_SPREAD * endless.min(initial=np.inf)
    )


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

    def verdict(self) -> float | None:
        """Return the search's bound, less what its tolerances can hide, or None if it is not believed.

        It is infinite if there is no solution. With continuous columns, HiGHS says that too readily.
        """
        model, info = self._model, self.highs.getInfo()
        if not is_believable(model):
            return None
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return math.inf if model.integer.all() else None
        if info.mip_node_count < 0 or not math.isfinite(info.mip_dual_bound):
            return -math.inf
        if not model.costs.any():
            return model.offset
        best = self.best()
        sizes = np.abs(
            np.concatenate([model.row_lower, model.row_upper, [] if best is None else best])
        )
        ranges = model.upper - model.lower
        ranges[np.isinf(ranges)] = sizes.max(initial=1.0, where=np.isfinite(sizes))
        hidden = _PRUNING + _DUAL * ranges.sum() + 1e-13 * abs(info.mip_dual_bound)
        return float((info.mip_dual_bound - hidden) / self.scales.cost)

    def lp_bound(self, optimise: Optimiser) -> float:
        """Return the checked bound of the LP, starting from the search's basis if it has left one."""
        simplex = Simplex(self._model, self._seed, scales=self.scales)
        if (basis := self.highs.getBasis()).valid:
            simplex.highs.setBasis(basis)
        return simplex.insist(optimise).bound + self._model.offset
