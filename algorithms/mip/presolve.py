"""Logical preprocessing (Linderoth and Ralphs 2006, section 10.2.1.1).

The columns stay as they are, and no solution is lost. So there is nothing to undo afterwards.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from ...problems import MipModel
from ...problems.mip.tolerances import whole_rows
from ..common.compiled.arrays import Floats
from .implications import ROUNDING, Implications, tolerant
from .program import Program

_PROBING_WORK = 30_000_000
_WORK_OF_A_CALL = 5_000
_LEAST_COEFFICIENT = 1e-3
"""A row that was reduced further would vanish in the LP's tolerance."""


def presolved(program: Program) -> MipModel | None:
    """A model with the same solutions and an LP at least as tight. None if there is no solution."""
    model = program.model
    if not program.has_time_for(4 * model.matrix.nnz):
        return model
    wide = tolerant(model)
    implied = Implications(wide)
    if (model.lower > model.upper).any() or not (
        implied.is_consistent and _probe(program, implied)
    ):
        return None
    model = replace(
        model,
        matrix=wide.matrix,
        lower=np.clip(implied.lower, model.lower, model.upper),
        upper=np.clip(implied.upper, model.lower, model.upper),
    )
    return _with_reduced_coefficients(_without_redundant_rows(model), implied.lower, implied.upper)


def _probe(program: Program, implied: Implications) -> bool:
    """What holds for both values of a 0-1 column holds always. False if some column can have neither."""
    free, lengths = implied.binaries(), np.diff(implied.rows.column_starts)
    while free.any():
        for column in np.flatnonzero(free)[np.argsort(-lengths[free], kind="stable")]:
            if implied.work > _PROBING_WORK or program.run.should_stop():
                return True
            if implied.lower[column] < implied.upper[column]:
                cases = [case for value in (0, 1) if (case := implied.probe(column, value))]
                if not cases:
                    return False
                implied.lower = np.minimum(cases[0][0], cases[-1][0])
                implied.upper = np.maximum(cases[0][1], cases[-1][1])
                implied.work += _WORK_OF_A_CALL
        if (free == implied.binaries()).all():
            break
        free = implied.binaries()
    return True


def _without_redundant_rows(model: MipModel) -> MipModel:
    """A side goes if the bounds alone keep it, and a row if it has no side left."""
    entries, sides = model.matrix.tocoo(), []
    for sign, side in ((-1, model.row_lower), (1, model.row_upper)):
        most, size = _greatest_activities(sign * entries, model.lower, model.upper)
        sides.append(np.where(most + ROUNDING * size <= sign * side + 1e-9, sign * np.inf, side))
    kept = np.flatnonzero(np.isfinite(sides).any(axis=0))
    return replace(
        model,
        matrix=model.matrix.tocsr()[kept].tocsc(),
        row_lower=sides[0][kept],
        row_upper=sides[1][kept],
        row_names=None,
    )


def _with_reduced_coefficients(model: MipModel, lower: Floats, upper: Floats) -> MipModel:
    """If a x <= b can be exceeded by at most e, no whole column needs a coefficient larger than e.

    One step from its worst bound, the row holds anyway. At that bound, b moves with the coefficient.
    """
    signs = np.where(np.isfinite(model.row_upper), 1.0, -1.0)
    sides = np.where(signs > 0, model.row_upper, -model.row_lower)
    entries = model.matrix.tocoo(copy=True)
    rows, columns = entries.row, entries.col
    entries.data *= signs[rows]
    most, size = _greatest_activities(entries, lower, upper)
    size = size + np.abs(sides)
    errors = ROUNDING * (np.bincount(rows, minlength=sides.size) + 4) * size
    # Such a row is reduced to whole numbers, and so without rounding.
    is_exact = whole_rows(model) & (np.floor(sides) == sides) & (size < 2.0**50)
    errors[is_exact] = 0.0
    excess = np.maximum(most - sides + errors, np.where(is_exact, 1.0, _LEAST_COEFFICIENT))
    excess[np.isfinite(model.row_lower) & np.isfinite(model.row_upper)] = np.inf

    large = np.flatnonzero(model.integer[columns] & (np.abs(entries.data) > 1.001 * excess[rows]))
    rows, columns, old = rows[large], columns[large], entries.data[large]
    new = entries.data[large] = np.copysign(excess[rows], old)
    worst = np.where(old > 0, upper[columns], lower[columns])
    np.add.at(sides, rows, (new - old) * worst)
    sides[rows] += errors[rows]
    entries.data *= signs[entries.row]
    return replace(
        model,
        matrix=entries.tocsc(),
        row_lower=np.where(signs > 0, model.row_lower, -sides),
        row_upper=np.where(signs > 0, sides, model.row_upper),
    )


def _greatest_activities(entries: coo_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Of each row, and the sum of those terms' magnitudes."""
    terms = entries.data * np.where(entries.data > 0, upper[entries.col], lower[entries.col])
    most, size = (np.bincount(entries.row, each, entries.shape[0]) for each in (terms, abs(terms)))
    return most.astype(np.float64), size.astype(np.float64)
