"""The LP relaxation, warm-started in HiGHS, with bounds that do not rest on its tolerances."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from ...problems import MipModel
from ..common.compiled.arrays import Floats, Ints, floats
from ..common.compiled.jit import kernel
from ..common.highs_model import new_highs, set_options, solve_lp
from .program import Program

INTEGRALITY = 1e-6
_DUAL_NOISE = 1e-6
"""A reduced cost that points to an infinite bound counts as 0 if it is within this share of its terms."""
_LEAF_GAP = 1e-7
_Status = highspy.HighsModelStatus


class Solved(NamedTuple):
    bound: float
    """Infinite if the LP is infeasible, and minus infinity if nothing is known."""
    values: Floats | None
    reduced_costs: Floats
    """Every solution costs at least `bound`, plus these times its distance from the better bounds."""


class Lp:
    def __init__(self, program: Program) -> None:
        self._program, self._run = program, program.run
        self._highs = new_highs(program.model, program.run.seed, relaxed=True)
        set_options(self._highs, presolve="off", solver="simplex", dual_feasibility_tolerance=1e-9)
        self._hold(program.model)
        self._lower, self._upper = program.model.lower.copy(), program.model.upper.copy()
        self._has_cuts = False
        self.count = 0

    @property
    def model(self) -> MipModel:
        """The program's, with the rows that have been added."""
        return self._model

    def _hold(self, model: MipModel) -> None:
        self._model, matrix = model, model.matrix
        self._columns = (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int64),
            np.array(matrix.data, float),
        )
        self._sides = np.array(model.row_lower, float), np.array(model.row_upper, float)

    def add_rows(self, matrix: csr_array, sides: Floats) -> None:
        """The cuts `matrix @ x <= sides`. From now on, an LP is infeasible only if `farkas` proves it."""
        model, below = self._model, np.full(sides.size, -np.inf)
        pattern = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        status = self._highs.addRows(sides.size, below, sides, matrix.nnz, *pattern, matrix.data)
        assert status != highspy.HighsStatus.kError
        self._has_cuts = True
        self._set_rows(
            vstack([model.matrix, matrix]),
            np.append(model.row_lower, below),
            np.append(model.row_upper, sides),
        )

    def remove_rows(self, rows: Ints) -> None:
        """They are in ascending order."""
        if rows.size:
            model, kept = self._model, np.delete(np.arange(self._model.row_lower.size), rows)
            self._highs.deleteRows(rows.size, rows.astype(np.int32))
            self._set_rows(model.matrix.tocsr()[kept], model.row_lower[kept], model.row_upper[kept])

    def _set_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        self._hold(
            replace(
                self._model, matrix=matrix.tocsc(), row_lower=lower, row_upper=upper, row_names=None
            )
        )

    def tableau_multipliers(self, columns: Ints) -> Iterator[Floats]:
        """For each of these columns that is basic, the multipliers that sum the rows to its tableau row."""
        if columns.size and self._model.matrix.nnz:
            _, basic = self._highs.getBasicVariables()
            for place in np.flatnonzero(np.isin(basic, columns)):
                yield np.array(self._highs.getBasisInverseRow(int(place))[1])

    def solve(self, lower: Floats, upper: Floats, iterations: int | None = None) -> Solved:
        """With a limit on the iterations, the bound is still valid, but there may be no values."""
        highs, changed = self._highs, ((lower != self._lower) | (upper != self._upper)).nonzero()[0]
        highs.changeColsBounds(
            changed.size, changed.astype(np.int32), lower[changed], upper[changed]
        )
        self._lower[changed], self._upper[changed] = lower[changed], upper[changed]
        self.count += 1
        nothing = Solved(-np.inf, None, floats(lower.size))
        if self._run.should_stop():
            return nothing
        set_options(highs, simplex_iteration_limit=2**31 - 1 if iterations is None else iterations)
        optimal, status = self._optimise()
        if not optimal and status not in (
            _Status.kInfeasible,
            _Status.kIterationLimit,
            _Status.kTimeLimit,
        ):
            highs.clearSolver()
            optimal, status = self._optimise()
        if status == _Status.kInfeasible:
            return nothing._replace(bound=np.inf)
        solution = highs.getSolution()
        if not (solution.dual_valid and (optimal or status == _Status.kIterationLimit)):
            return nothing
        bound, reduced_costs = self._lagrangian(self._model.costs, np.array(solution.row_dual))
        return Solved(bound, np.array(solution.col_value) if optimal else None, reduced_costs)

    def _optimise(self) -> tuple[bool, Any]:
        optimal, status = solve_in_turns(self._highs, self._program), self._highs.getModelStatus()
        if status == _Status.kInfeasible and self._has_cuts and self.farkas()[0] <= 0:
            return False, _Status.kUnknown
        return optimal, status

    def settle_leaf(self, solved: Solved, bound: float) -> None:
        """Close the subproblem just solved, in which all whole columns are fixed."""
        program, lower, upper = self._program, self._lower.copy(), self._upper.copy()
        if program.model.integer.all():
            program.offer(lower)
        elif not self._closes(solved, bound):
            # A warm start can leave a fixed column in the basis, just off its value.
            self._highs.clearSolver()
            again = self.solve(lower, upper)
            if not self._closes(again, max(bound, again.bound)):
                program.unsettled = min(program.unsettled, bound)

    def _closes(self, solved: Solved, bound: float) -> bool:
        """A gap as small as the LP's rounding errors is taken as closed."""
        program = self._program
        if solved.values is None or not program.offer(solved.values):
            return bound == np.inf or bound > program.cutoff
        return bound >= program.cutoff - _LEAF_GAP * max(1.0, abs(program.cost))

    def farkas(self) -> tuple[float, Floats]:
        """After an infeasible LP: a bound and reduced costs for zero costs. A positive bound is a proof."""
        _, exists, ray = self._highs.getDualRay()
        zeros = floats(self._lower.size)
        if not exists:
            return 0.0, zeros
        return max(
            (self._lagrangian(zeros, sign * np.array(ray)) for sign in (1, -1)), key=lambda x: x[0]
        )

    def _lagrangian(self, costs: Floats, duals: Floats) -> tuple[float, Floats]:
        reduced_costs = np.empty_like(costs)
        bound = _price(
            *self._columns, *self._sides, self._lower, self._upper, costs, duals, reduced_costs
        )
        return bound, reduced_costs if bound > -np.inf else floats(costs.size)


def solve_in_turns(highs: Any, program: Program) -> bool:
    """As `solve_lp`, but a long LP pauses for the program's companion."""
    while not solve_lp(highs, program.run, program.give_way()):
        if highs.getModelStatus() != _Status.kTimeLimit or program.run.should_stop():
            return False
    return True


@kernel
def _price(
    starts: Ints,
    rows: Ints,
    coefficients: Floats,
    row_lower: Floats,
    row_upper: Floats,
    lower: Floats,
    upper: Floats,
    costs: Floats,
    duals: Floats,
    reduced_costs: Floats,
) -> float:
    """The bound that any row multipliers give (Neumaier and Shcherbina 2004), less its rounding error."""
    bound = magnitude = 0.0
    for row in range(duals.size):
        side = row_lower[row] if duals[row] > 0 else row_upper[row]
        if abs(side) == np.inf:
            duals[row] = side = 0.0
        bound += duals[row] * side
        magnitude += abs(duals[row] * side)
    for column in range(costs.size):
        reduced, size = costs[column], 0.0
        for entry in range(starts[column], starts[column + 1]):
            reduced -= duals[rows[entry]] * coefficients[entry]
            size += abs(duals[rows[entry]] * coefficients[entry])
        end = lower[column] if reduced > 0 else upper[column]
        if abs(end) == np.inf:
            if abs(reduced) > _DUAL_NOISE * (abs(costs[column]) + size) + 1e-10:
                return -np.inf
            reduced = end = 0.0
        reduced_costs[column] = reduced
        bound += reduced * end
        magnitude += (size + abs(costs[column])) * abs(end)
    return bound - 1e-14 * magnitude


def fractional_columns(program: Program, values: Floats) -> Ints:
    return (program.model.integer & (np.abs(values - np.rint(values)) > INTEGRALITY)).nonzero()[0]
