"""The LP relaxation, warm-started in HiGHS, with bounds that do not rest on its tolerances."""

from typing import NamedTuple

import highspy
import numpy as np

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
        self._program, self._model, self._run = program, program.model, program.run
        self._highs = new_highs(program.model, program.run.seed, relaxed=True)
        set_options(self._highs, presolve="off", solver="simplex", dual_feasibility_tolerance=1e-9)
        matrix = program.model.matrix
        self._columns = (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int64),
            np.array(matrix.data, float),
        )
        self._sides = np.array(self._model.row_lower, float), np.array(self._model.row_upper, float)
        self._lower, self._upper = program.model.lower.copy(), program.model.upper.copy()
        self.count = 0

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
        optimal, status = solve_lp(highs, self._run), highs.getModelStatus()
        if not optimal and status not in (
            _Status.kInfeasible,
            _Status.kIterationLimit,
            _Status.kTimeLimit,
        ):
            highs.clearSolver()
            optimal, status = solve_lp(highs, self._run), highs.getModelStatus()
        if status == _Status.kInfeasible:
            return nothing._replace(bound=np.inf)
        solution = highs.getSolution()
        if not (solution.dual_valid and (optimal or status == _Status.kIterationLimit)):
            return nothing
        bound, reduced_costs = self._lagrangian(self._model.costs, np.array(solution.row_dual))
        return Solved(bound, np.array(solution.col_value) if optimal else None, reduced_costs)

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
