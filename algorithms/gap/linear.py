"""The LP relaxation in HiGHS, in the costs of `Data`. Its rows are the jobs, then the agents."""

from typing import Any

import numpy as np

from ...problems.gap import GapInstance
from ..common.arrays import Floats
from ..common.highs_model import new_highs, solve_lp
from ..interface import Run
from .data import Data


def new_lp(data: Data) -> Any:
    return new_highs(
        GapInstance(data.costs, data.uses, data.capacities).mip_model(), 0, relaxed=True
    )


def lp_multipliers(data: Data, run: Run) -> Floats | None:
    """The dual values of the assignment rows, unless the LP is infeasible or time runs out."""
    lp = new_lp(data)
    if not solve_lp(lp, run):
        return None
    return np.array(lp.getSolution().row_dual[: data.costs.shape[1]])
