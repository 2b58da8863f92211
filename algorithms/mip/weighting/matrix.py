"""A model as the kernels see it: its matrix both by rows and by columns."""

import numpy as np

from ....problems import MipModel
from ...common.compiled.arrays import Bools, Floats, Ints
from ...common.compiled.struct import Struct

_TOLERANCE = 1e-7
"""Well within the check's, so that a solution never refutes a solver's bound."""


class Matrix(Struct):
    """To be minimised. Each row is divided by its typical coefficient, and the costs by theirs."""

    costs: Floats
    cost_scale: float
    lower: Floats
    upper: Floats
    integer: Bools
    row_lower: Floats
    row_upper: Floats
    tolerance: Floats  # (rows,)
    column_starts: Ints
    column_rows: Ints  # 32 bits, as `row_columns`
    column_values: Floats
    row_starts: Ints
    row_columns: Ints
    row_values: Floats


def new_matrix(model: MipModel) -> Matrix:
    by_column = model.matrix.tocsc().astype(np.float64)
    by_column.sum_duplicates()
    by_column.eliminate_zeros()
    rows, count = by_column.indices, by_column.shape[0]
    lengths = np.maximum(np.bincount(rows, minlength=count), 1)
    # A power of two changes no digit.
    scales = 2.0 ** np.rint(np.bincount(rows, np.log2(np.abs(by_column.data)), count) / lengths)
    by_column.data /= scales[rows]
    by_row = by_column.tocsr()
    sides = np.abs([model.row_lower, model.row_upper])
    sizes = np.abs(model.costs[model.costs != 0])
    cost_scale = 2.0 ** np.rint(np.log2(sizes).mean()) if sizes.size else 1.0
    return Matrix(
        costs=model.costs / cost_scale,
        cost_scale=float(cost_scale),
        lower=model.lower.astype(np.float64),
        upper=model.upper.astype(np.float64),
        integer=model.integer.copy(),
        row_lower=model.row_lower / scales,
        row_upper=model.row_upper / scales,
        tolerance=(_TOLERANCE + 1e-13 * np.where(np.isinf(sides), 0, sides).max(axis=0)) / scales,
        column_starts=by_column.indptr.astype(np.int64),
        column_rows=rows.astype(np.int32),
        column_values=by_column.data,
        row_starts=by_row.indptr.astype(np.int64),
        row_columns=by_row.indices.astype(np.int32),
        row_values=by_row.data,
    )
