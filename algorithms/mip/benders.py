"""Mixed 0-1 programs as their 0-1 columns see them, after Guignard and Spielberg's state enumeration.

A *state problem* is the LP that is left when those columns are fixed. Its dual values, or its proof
of infeasibility, give a Benders row on them that holds in the whole tree.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array

from ...problems import MipModel
from ...problems.mip.instance import FEASIBILITY_TOLERANCE
from ..common.compiled.arrays import Floats, floats
from ..common.highs_model import new_highs, set_options, solve_lp
from ..interface import Run

_DUAL_NOISE = 1e-9
"""A reduced cost that points to an infinite bound counts as 0 if it is within this share of its terms."""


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
        self._model, self._run = model, run
        self._whole = np.flatnonzero(model.integer).astype(np.int32)
        self._transposed, self._sizes = model.matrix.T, abs(model.matrix).T
        self._highs = new_highs(model, run.seed, relaxed=True)
        set_options(self._highs, presolve="off", solver="simplex", dual_feasibility_tolerance=1e-9)
        self.count = 0

    def solve(self, state: Floats) -> tuple[Floats | None, BendersRow | None]:
        """All columns' values, if the state has a solution, and its row, if the LP gives one."""
        highs, self.count = self._highs, self.count + 1
        highs.changeColsBounds(state.size, self._whole, state, state)
        if solve_lp(highs, self._run):
            solution = highs.getSolution()
            return np.array(solution.col_value), self.row_of(np.array(solution.row_dual), True)
        if highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            return None, None
        _, exists, ray = highs.getDualRay()
        largest = np.abs(ray).max(initial=0.0) if exists else 0.0
        return None, self.row_of(np.array(ray) / largest, False) if largest > 0 else None

    def row_of(self, multipliers: Floats, bounds_the_cost: bool) -> BendersRow | None:
        """The Lagrangian bound as a function of y. It holds for any multipliers, and in floating point.

        There is none if a continuous column could lower it without end.
        """
        model, is_whole = self._model, self._model.integer
        sides = np.where(multipliers > 0, model.row_lower, model.row_upper)
        multipliers, sides = (np.where(np.isinf(sides), 0.0, each) for each in (multipliers, sides))
        costs = model.costs * bounds_the_cost
        reduced = costs - self._transposed @ multipliers
        sizes = np.abs(costs) + self._sizes @ np.abs(multipliers)
        ends = np.where(is_whole, 0.0, np.where(reduced > 0, model.lower, model.upper))
        if (np.isinf(ends) & (np.abs(reduced) > _DUAL_NOISE * sizes)).any():
            return None
        ends[np.isinf(ends)] = 0.0
        # Where rounding may have given a reduced cost the wrong sign, either end may be the lower.
        errors = (np.diff(model.matrix.indptr) + 2) * 2.0**-52 * sizes
        bounds = np.abs(np.nan_to_num([model.lower, model.upper], posinf=0, neginf=0)).max(axis=0)
        reach = np.where(is_whole | (np.abs(reduced) <= errors), bounds, np.abs(ends))
        terms = np.append(multipliers * sides, reduced * ends)
        margin = errors @ reach + 2.0**-51 * np.abs(terms).sum()
        if not bounds_the_cost:
            margin += FEASIBILITY_TOLERANCE * np.abs(multipliers).sum()
        constant = margin - math.fsum(terms[terms != 0].tolist())
        return BendersRow(reduced[is_whole], float(constant), bounds_the_cost)
