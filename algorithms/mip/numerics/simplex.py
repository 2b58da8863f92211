"""An LP in HiGHS, scaled, whose answers count only as far as its multipliers prove them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from ....problems import MipModel
from ....problems.mip.tolerances import excess
from ...common.compiled.arrays import Floats, Ints, floats
from ...common.highs_model import new_highs, set_options
from .pricing import Priced, Pricing, loosened_sides
from .scaling import Scales, scales_for, with_large_costs

Optimiser = Callable[[Any], bool]
"""Runs HiGHS for as long as it may, and returns whether the LP is optimal."""

_Status = highspy.HighsModelStatus
EXACT_TRIES = 3
"""So many answers of `afresh` come before it moves the sides."""
_TIGHT = 1e-10
"""A bound this close to the LP's value, relatively, needs no further digits."""


class Solved(NamedTuple):
    bound: float
    """Infinite if the LP is infeasible, and minus infinity if nothing is known."""
    values: Floats | None
    reduced_costs: Floats
    """As `Priced` has them: of the ray, if the LP is infeasible."""
    multipliers: Floats
    shortfall: float = 0.0
    """The ray's bound."""

    @classmethod
    def nothing(cls, model: MipModel) -> "Solved":
        return cls(-np.inf, None, floats(model.costs.size), floats(model.row_lower.size))


class Simplex:
    """All that goes in and out is in the model's own units. Each solve starts from the last basis."""

    def __init__(
        self,
        model: MipModel,
        seed: int,
        stand_in: MipModel | None = None,
        scales: Scales | None = None,
    ) -> None:
        """HiGHS may get a `stand_in` of the same shape. Its multipliers are still priced on the model."""
        self._scales = scales or scales_for(stand_in or model)
        self.highs = new_highs(self._scales.applied_to(stand_in or model), seed, relaxed=True)
        set_options(self.highs, presolve="off", solver="simplex", dual_feasibility_tolerance=1e-9)
        self.model, self._price, self._seed = model, Pricing(model), seed
        self._lower, self._upper = np.array(model.lower, float), np.array(model.upper, float)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = ((lower != self._lower) | (upper != self._upper)).nonzero()[0]
        low, high, units = lower[changed], upper[changed], self._scales.columns[changed]
        self.highs.changeColsBounds(
            changed.size, changed.astype(np.int32), low / units, high / units
        )
        self._lower[changed], self._upper[changed] = low, high

    def add_rows(self, matrix: csr_array, sides: Floats) -> None:
        """Add `matrix @ x <= sides`."""
        model, below = self.model, np.full(sides.size, -np.inf)
        entries, lengths = (
            matrix.data * self._scales.columns[matrix.indices],
            np.diff(matrix.indptr),
        )
        largest = floats(sides.size)
        np.maximum.at(largest, np.repeat(np.arange(sides.size), lengths), np.abs(entries))
        scales = 2.0 ** -np.rint(np.log2(np.where(largest > 0, largest, 1.0)))
        pattern = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        status = self.highs.addRows(
            sides.size,
            below,
            scales * sides,
            matrix.nnz,
            *pattern,
            np.repeat(scales, lengths) * entries,
        )
        assert status != highspy.HighsStatus.kError
        self._set_rows(
            vstack([model.matrix, matrix]),
            np.append(model.row_lower, below),
            np.append(model.row_upper, sides),
            np.append(self._scales.rows, scales),
        )

    def remove_rows(self, rows: Ints) -> None:
        """They are in ascending order."""
        if rows.size:
            model, kept = self.model, np.delete(np.arange(self.model.row_lower.size), rows)
            self.highs.deleteRows(rows.size, rows.astype(np.int32))
            parts = model.matrix.tocsr(), model.row_lower, model.row_upper, self._scales.rows
            self._set_rows(*(part[kept] for part in parts))

    def _set_rows(self, matrix: csr_array, lower: Floats, upper: Floats, scales: Floats) -> None:
        self.model = replace(
            self.model, matrix=matrix.tocsc(), row_lower=lower, row_upper=upper, row_names=None
        )
        self._scales, self._price = self._scales._replace(rows=scales), Pricing(self.model)

    def tableau_multipliers(self, columns: Ints) -> Iterator[Floats]:
        """For each of these whole columns that is basic, the multipliers that give its tableau row."""
        if columns.size:
            for place in np.flatnonzero(np.isin(self._basic(), columns)):
                yield self._scales.rows * self.highs.getBasisInverseRow(int(place))[1]

    def _basic(self) -> Ints:
        """Return the basic column of each row, which is negative for a slack. Without a basis, none."""
        if self.highs.getNumNz() and self.highs.getBasis().valid:
            status, basic = self.highs.getBasicVariables()
            if status == highspy.HighsStatus.kOk:
                return np.asarray(basic, dtype=np.int64)
        return np.zeros(0, dtype=np.int64)

    def solve(self, optimise: Optimiser) -> Solved:
        """At a limit on the iterations the bound is still valid, but there are no values."""
        highs, scales = self.highs, self._scales
        is_optimal, status = optimise(highs), highs.getModelStatus()
        if status == _Status.kInfeasible:
            _, exists, ray = highs.getDualRay()
            return self._by_ray(scales.rows * ray) if exists else Solved.nothing(self.model)
        solution = highs.getSolution()
        if not (solution.dual_valid and (is_optimal or status == _Status.kIterationLimit)):
            return Solved.nothing(self.model)
        duals, values = scales.rows * solution.row_dual / scales.cost, None
        enough = -1e300
        if is_optimal:
            values = np.minimum(
                np.maximum(scales.columns * solution.col_value, self._lower), self._upper
            )
            cost = float(self.model.costs @ values)
            enough = cost - _TIGHT * max(1.0, abs(cost))
        bound, reduced_costs = self._priced(duals, False, enough)
        return Solved(bound, values, reduced_costs if bound > -np.inf else 0 * reduced_costs, duals)

    def insist(self, optimise: Optimiser) -> Solved:
        """Solve, and if that gives no bound though there is time, try from scratch and then `afresh`."""
        solved = self.solve(optimise)
        if solved.bound == -np.inf and self.highs.getModelStatus() != _Status.kTimeLimit:
            self.highs.clearSolver()
            solved = self.solve(optimise)
        if solved.bound == -np.inf and self.highs.getModelStatus() != _Status.kTimeLimit:
            model = replace(self.model, lower=self._lower, upper=self._upper)
            return next(
                (s for s in afresh(model, self._seed, optimise) if s.bound > -np.inf), solved
            )
        return solved

    def _by_ray(self, ray: Floats) -> Solved:
        shortfall, reduced_costs = self._priced(ray, True, 1e-300)
        if shortfall > 0:
            return Solved(np.inf, None, reduced_costs, ray, shortfall)
        return Solved.nothing(self.model)

    def _priced(self, multipliers: Floats, is_ray: bool, enough: float) -> Priced:
        """If the bound is not enough, refine the multipliers until basic columns price to 0."""
        limits, scales = (self._lower, self._upper), self._scales
        priced = self._price(multipliers, floats(multipliers.size), *limits, is_ray)
        if priced.bound >= enough or not (basic := self._basic()).size:
            return priced
        residuals = np.where(basic < 0, 0.0, (priced.reduced_costs * scales.columns)[basic.clip(0)])
        # A ray has one basic column with a true reduced cost.
        residuals[np.abs(residuals) > 1e-7 * np.abs(multipliers / scales.rows).max()] *= not is_ray
        if not (size := np.abs(residuals).max()):
            return priced
        finer = size * scales.rows * self.highs.getBasisTransposeSolve(residuals / size)[1]
        refined = self._price(multipliers, finer, *limits, is_ray)
        return max(priced, refined, key=lambda each: each.bound)


def afresh(model: MipModel, seed: int, optimise: Optimiser) -> Iterator[Solved]:
    """Yield answers to an LP that has given trouble, each found in another way.

    The fixed columns move to the sides, which takes out the big Ms and penalties that they carry.
    """
    is_fixed, limits = model.lower == model.upper, (model.lower, model.upper)
    given = model.matrix @ np.where(is_fixed, model.lower, 0.0).astype(np.longdouble)
    matrix = model.matrix.copy()
    matrix.data = np.where(np.repeat(is_fixed, np.diff(matrix.indptr)), 0.0, matrix.data)
    matrix.eliminate_zeros()
    is_empty = np.bincount(matrix.indices, minlength=given.size) == 0
    misses = is_empty * excess(given, *loosened_sides(model, 0.5)).clip(0)
    if misses.any():
        ray, row = floats(given.size), misses.argmax()
        ray[row] = 1.0 if given[row] < model.row_lower[row] else -1.0
        shortfall, reduced_costs = Pricing(model)(ray, 0 * ray, *limits, is_ray=True)
        if shortfall > 0:
            yield Solved(np.inf, None, reduced_costs, ray, shortfall)

    def rest_of(lower: Floats, upper: Floats) -> MipModel:
        return replace(
            model,
            costs=np.where(is_fixed, 0.0, model.costs),
            matrix=matrix,
            row_lower=np.where(is_empty, -np.inf, lower - given).astype(float),
            row_upper=np.where(is_empty, np.inf, upper - given).astype(float),
            lower=np.where(is_fixed, 0.0, model.lower),
            upper=np.where(is_fixed, 0.0, model.upper),
        )

    exact, loose = rest_of(model.row_lower, model.row_upper), rest_of(*loosened_sides(model, 0.75))
    for rest in (exact, loose):
        scales = scales_for(rest)
        unscaled = Scales(np.ones_like(scales.rows), np.ones_like(scales.columns), 1.0)
        for own in (with_large_costs(scales, rest), with_large_costs(unscaled, rest), unscaled):
            simplex = Simplex(model, seed, rest, own)
            set_options(
                simplex.highs, primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10
            )
            yield simplex.solve(optimise)
            if (
                simplex.highs.getModelStatus() == _Status.kTimeLimit
                or not simplex.highs.getRunTime()
            ):
                return
