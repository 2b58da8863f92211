"""A program's LP relaxation, warm-started from node to node, and what settles a node that it fails on."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from ...problems import MipModel
from ...problems.mip.tolerances import RowCheck, rows_with_continuous
from ..common.compiled.arrays import Floats, Ints
from ..common.highs_model import set_options, solve_lp
from .numerics.simplex import Simplex, Solved, afresh
from .program import Program

INTEGRALITY = 1e-6
_Status = highspy.HighsModelStatus


class Lp:
    def __init__(self, program: Program) -> None:
        self._program, self._run = program, program.run
        self.simplex = Simplex(program.model, program.run.seed)
        self.count = 0

    @property
    def model(self) -> MipModel:
        """The program's, with the rows that have been added."""
        return self.simplex.model

    def solve(self, lower: Floats, upper: Floats, iterations: int | None = None) -> Solved:
        """With a limit on the iterations, the bound is still valid, but there may be no values."""
        simplex = self.simplex
        simplex.set_bounds(lower, upper)
        self.count += 1
        if self._run.should_stop():
            return Solved.nothing(self.model)
        most = 2**31 - 1 if iterations is None else iterations
        set_options(simplex.highs, simplex_iteration_limit=most)
        return (simplex.insist if iterations is None else simplex.solve)(self._optimise)

    def _optimise(self, highs: Any) -> bool:
        """As `solve_lp`, but a long LP pauses for the program's companion."""
        while not solve_lp(highs, self._run, self._program.give_way()):
            if highs.getModelStatus() != _Status.kTimeLimit or self._run.should_stop():
                return False
        return True

    def settle_leaf(self, solved: Solved, bound: float, lower: Floats) -> None:
        """Close the subproblem just solved, in which each whole column is fixed at `lower`.

        If no LP closes its gap, its bound stays the most that the program can prove.
        """
        program, given = self._program, self._program.given
        if program.model.integer.all():
            program.offer(lower)
            return
        if self._closes(solved, bound):
            return
        fixed = np.where(given.integer, lower, 0.0)
        if not rows_with_continuous(given)[RowCheck(given).broken(fixed)].all():
            return
        # Presolve and cuts add margins for rounding, which a big M makes too wide.
        ends = (np.where(given.integer, lower, end) for end in (given.lower, given.upper))
        leaf = replace(given, lower=next(ends), upper=next(ends))
        for again in afresh(leaf, self._run.seed, self._optimise):
            bound = max(bound, again.bound)
            if self._closes(again, bound):
                return
        program.unsettled = min(program.unsettled, bound)

    def _closes(self, solved: Solved, bound: float) -> bool:
        program = self._program
        if solved.values is not None and bound <= program.cutoff:
            program.offer(solved.values)
        return bound == np.inf or bound > program.cutoff


def fractional_columns(program: Program, values: Floats) -> Ints:
    return (program.model.integer & (np.abs(values - np.rint(values)) > INTEGRALITY)).nonzero()[0]
