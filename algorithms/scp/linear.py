"""The LP relaxation of a part, by HiGHS."""

import numpy as np
from scipy.sparse import csc_array

from ...problems import MipModel
from ..common.compiled.arrays import Floats
from ..common.highs_model import new_highs, set_options, solve_lp
from ..interface import Run
from .matrix import Part


def lp_multipliers(part: Part, run: Run, most_iterations: int = 2**31 - 1) -> Floats | None:
    """The optimal row duals, unless the time or the simplex iterations run out."""
    matrix, shape = part.matrix, (part.num_rows, part.num_columns)
    entries = np.ones(matrix.column_rows.size), matrix.column_rows, matrix.column_starts
    scale = float(np.median(matrix.costs))
    model = MipModel(
        sense="min",
        costs=np.minimum(matrix.costs / scale, 1e9),
        matrix=csc_array(entries, shape=shape),
        row_lower=np.ones(part.num_rows),
        row_upper=np.full(part.num_rows, np.inf),
        lower=np.zeros(part.num_columns),
        upper=np.full(part.num_columns, np.inf),
        integer=np.zeros(part.num_columns, dtype=np.bool_),
    )
    highs = new_highs(model, 0)
    set_options(highs, presolve="off", simplex_iteration_limit=most_iterations)
    if not solve_lp(highs, run):
        return None
    duals: Floats = np.maximum(highs.getSolution().row_dual, 0.0)
    return scale * duals
