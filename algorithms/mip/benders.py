"""Mixed 0-1 programs as their 0-1 columns see them, after Guignard and Spielberg's state enumeration.

A *state problem* is the LP that is left when those columns are fixed. Its dual values, or its proof
of infeasibility, give a Benders row on them that holds in the whole tree.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from ...problems import MipModel
from ..common.compiled.arrays import Floats, floats
from ..common.highs_model import solve_lp
from ..interface import Run
from .numerics.simplex import Simplex


class BendersRow(NamedTuple):
    """For every solution, `coefficients @ y - constant` is at most its cost, or else at most 0."""

    coefficients: Floats
    constant: float
    bounds_the_cost: bool


def zero_one_part(model: MipModel) -> tuple[MipModel, BendersRow]:
    """The model of the whole columns, and the objective, when the others help each row all they can."""
    whole, others = np.flatnonzero(model.integer), np.flatnonzero(~model.integer)
    lower, upper = model.lower[others], model.upper[others]
    matrix, costs = model.matrix[:, others].tocoo(), coo_array(model.costs[others][None])
    part = replace(
        model,
        costs=model.costs[whole],
        matrix=model.matrix[:, whole],
        row_lower=-_loosened(-model.row_lower, -matrix, lower, upper),
        row_upper=_loosened(model.row_upper, matrix, lower, upper),
        lower=model.lower[whole],
        upper=model.upper[whole],
        integer=model.integer[whole],
        column_names=None,
    )
    return part, BendersRow(part.costs, _loosened(floats(1), costs, lower, upper)[0], True)


def _loosened(sides: Floats, matrix: coo_array, lower: Floats, upper: Floats) -> Floats:
    """The sides less the rows' least activities, and more by their rounding errors."""
    rows, columns, entries = (
        each[matrix.data != 0] for each in (matrix.row, matrix.col, matrix.data)
    )
    terms = entries * np.where(entries > 0, lower[columns], upper[columns])
    least, size = (np.bincount(rows, each, sides.size) for each in (terms, np.abs(terms)))
    counts = np.bincount(rows, minlength=sides.size)
    margins = (counts + 2) * 2.0**-52 * (size + np.abs(sides))
    return np.where(counts > 0, sides - least + margins, sides)


class StateProblems:
    """Of a model that is minimised. Each starts from the basis of the one before."""

    def __init__(self, model: MipModel, run: Run) -> None:
        self._model, self._optimise = model, partial(solve_lp, run=run)
        self._simplex = Simplex(model, run.seed)
        self.count = 0

    def solve(self, state: Floats) -> tuple[Floats | None, BendersRow | None]:
        """All columns' values, if the state has a solution, and its row, if the LP gives one."""
        model, self.count = self._model, self.count + 1
        lower, upper = np.array([model.lower, model.upper], dtype=float)
        lower[model.integer] = upper[model.integer] = state
        self._simplex.set_bounds(lower, upper)
        solved = self._simplex.solve(self._optimise)
        if solved.bound == -np.inf:
            return solved.values, None
        # The Lagrangian bound is linear in the fixed columns, with their reduced costs as its slopes.
        bound, slopes = solved.shortfall or solved.bound, solved.reduced_costs[model.integer]
        margin = 2.0**-50 * (np.abs(slopes).sum() + abs(bound))
        constant = math.fsum([*(slopes * state).tolist(), margin, -bound])
        return solved.values, BendersRow(slopes, constant, solved.bound < np.inf)
