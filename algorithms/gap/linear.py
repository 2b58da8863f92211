"""The LP relaxation in HiGHS, in the costs of `Data`. Its rows are the jobs, then the agents."""

from typing import Any

import highspy
import numpy as np

from ...problems import InputError
from ...problems.gap import GapInstance
from ..common.compiled.arrays import Floats
from ..common.highs_model import new_highs, solve_lp
from ..interface import Run
from .data import Data


def new_lp(data: Data) -> Any:
    """None if the uses are too large for HiGHS."""
    model = GapInstance(data.costs, data.uses, data.capacities).mip_model()
    try:
        return new_highs(model, 0, relaxed=True)
    except InputError:
        return None


def lp_work(lp: Any) -> int:
    """Of the last solve, in the kernels' elementary steps. It is a rough guess, but a repeatable one."""
    steps = max(0, lp.getInfo().simplex_iteration_count)
    return int(200_000 + 100 * lp.getNumNz() + steps * (20_000 + 1.5 * lp.getNumNz()))


def lp_multipliers(data: Data, run: Run) -> Floats | None:
    """The dual values of the assignment rows, unless the LP has none or time runs out."""
    lp = new_lp(data)
    if lp is None or not solve_lp(lp, run):
        return None
    return np.array(lp.getSolution().row_dual[: data.costs.shape[1]])


def proves_infeasibility(lp: Any, data: Data) -> bool:
    """Whether, with the agents weighted by the LP's dual ray, the jobs need more than all capacity."""
    if lp.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
        return False
    _, found, ray = lp.getDualRay()
    weights = np.abs(ray[data.costs.shape[1] :]) if found else np.ones(data.capacities.size)
    needed = (weights[:, None] * data.uses).min(axis=0).sum()
    return bool(needed > (1 + 1e-9) * (weights @ data.capacities))
