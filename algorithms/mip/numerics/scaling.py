"""Scaling a model by powers of two, which change no digit. HiGHS's tolerances are absolute."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ....problems import MipModel
from ...common.compiled.arrays import Floats

_COEFFICIENTS = 1e-4, 1e5
_LARGEST_SIDE = 1e7
_COSTS = 2.0**-10, 2.0**20
"""HiGHS takes a cost of 1e-7 for 0, and its ratio test fails from 1e8."""
_PASSES = 4


class Scales(NamedTuple):
    """HiGHS gets each row times its scale, each column in units of its scale, and the costs times theirs."""

    rows: Floats
    columns: Floats
    cost: float

    def applied_to(self, model: MipModel) -> MipModel:
        matrix = model.matrix
        factors = self.rows[matrix.indices] * np.repeat(self.columns, np.diff(matrix.indptr))
        return replace(
            model,
            costs=self.cost * self.columns * model.costs,
            offset=self.cost * model.offset,
            matrix=csc_array((factors * matrix.data, matrix.indices, matrix.indptr), matrix.shape),
            row_lower=self.rows * model.row_lower,
            row_upper=self.rows * model.row_upper,
            lower=model.lower / self.columns,
            upper=model.upper / self.columns,
        )


def is_well_scaled(model: MipModel) -> bool:
    """Whether its rows and bounds are of sizes at which a tolerance of 1e-6 does no harm."""
    entries = _sizes(model.matrix.data)
    sides = _sizes(np.concatenate([model.row_lower, model.row_upper, model.lower, model.upper]))
    least, most = _COEFFICIENTS
    return bool(((least <= entries) & (entries <= most)).all() and (sides <= _LARGEST_SIDE).all())


def scales_for(model: MipModel) -> Scales:
    """Whole columns keep their unit, and rows and costs that are well scaled stay as they are."""
    rows, columns = np.ones(model.row_lower.size), np.ones(model.costs.size)
    if not is_well_scaled(model):
        rows, columns = _geometric(model)
    costs = _sizes(model.costs * columns)
    least, most = costs.min(initial=np.inf), costs.max(initial=1e-300)
    return Scales(
        rows, columns, power_of_two(min(1 / least if least < _COSTS[0] else 1, _COSTS[1] / most))
    )


def with_large_costs(scales: Scales, model: MipModel) -> Scales:
    """Return scales that make the costs as large as HiGHS takes, so that its tolerances hide least."""
    costs = _sizes(model.costs * scales.columns)
    return scales._replace(cost=power_of_two(_COSTS[1] / costs.max())) if costs.size else scales


def spread(numbers: Floats) -> float:
    """Return how many times as large the largest is as the least that is not 0."""
    sizes = _sizes(numbers)
    return float(sizes.max(initial=0.0) / sizes.min(initial=np.inf))


def power_of_two(number: float) -> float:
    """Return the greatest that is not above the number, within the range of floats."""
    return float(2.0 ** np.clip(np.floor(np.log2(number)), -500, 500))


def _geometric(model: MipModel) -> tuple[Floats, Floats]:
    """Bring the geometric mean of each row, with its side, and each column, with its bound, near 1."""
    entries = model.matrix.tocoo()
    used = entries.data != 0
    row, column, logs = entries.row[used], entries.col[used], np.log2(np.abs(entries.data[used]))
    sides, has_side = _log_of_ends(model.row_lower, model.row_upper)
    bounds, has_bound = _log_of_ends(model.lower, model.upper)
    in_row = np.maximum(np.bincount(row, minlength=sides.size) + has_side, 1)
    in_column = np.maximum(np.bincount(column, minlength=bounds.size) + has_bound, 1)
    columns = np.zeros(bounds.size)
    for _ in range(_PASSES):
        rows = -(np.bincount(row, logs + columns[column], sides.size) + sides) / in_row
        columns = (bounds - np.bincount(column, logs + rows[row], bounds.size)) / in_column
        columns[model.integer] = 0.0
    return 2.0 ** np.rint(rows), 2.0 ** np.rint(columns)


def _log_of_ends(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the logarithm of the larger finite end of each range, and 1 where it has one but 0."""
    sizes = np.abs([lower, upper])
    larger = sizes.max(axis=0, initial=0.0, where=sizes < 1e20)
    return np.log2(np.where(larger > 0, larger, 1.0)), 1.0 * (larger > 0)


def _sizes(numbers: Floats) -> Floats:
    """Return the magnitudes of those that are finite and not 0."""
    return np.asarray(np.abs(numbers[np.isfinite(numbers) & (numbers != 0)]))
