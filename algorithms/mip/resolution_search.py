"""Chvátal's Resolution Search (1997), on a warm-started LP."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems import Instance
from ...problems.parameters import parameter
from ..common.compiled.arrays import Floats, Ints
from ..common.path_family import Clause, PathFamily
from ..common.resolution import (
    ResolutionParams,
    resolution_search,
    zero_one_clause,
    zero_one_nogoods,
    zero_one_values,
)
from ..interface import Algorithm, Run
from .companion import accompany, heuristic_share
from .linear import Lp, fractional_columns
from .numerics.simplex import Solved
from .program import Program, needs_binary_integers


@dataclass(frozen=True)
class Params(ResolutionParams):
    waning: Literal["duals", "lp"] = parameter(
        "duals",
        "free fixings by their reduced costs alone, or then try each by an LP, as Chvátal does",
    )
    heuristic_share: float = heuristic_share()


def solve(instance: Instance, params: Params, run: Run) -> None:
    program = Program(instance, run)
    if (program.model.lower > program.model.upper).any():
        program.prove(np.inf)
        return
    accompany(program, instance, params.heuristic_share, params.node_limit)
    obstacle = _Obstacle(program, params)
    resolution_search([2] * obstacle.columns.size, obstacle, params, program)


class _Obstacle:
    def __init__(self, program: Program, params: Params) -> None:
        self._program, self._params, self._lp, model = program, params, Lp(program), program.model
        self.columns = np.flatnonzero(model.integer & (model.lower < model.upper))

    def __call__(self, family: PathFamily) -> list[Clause]:
        """The waxing phase fixes one more variable at a time, until the LP gives a nogood."""
        program, (variables, values) = self._program, zero_one_values(family)
        while not program.is_over():
            fixed, to = np.array(variables, dtype=np.int64), np.array(values, dtype=np.int64)
            solved = self._solve(fixed, to)
            if not variables:
                program.prove(solved.bound)
            if solved.values is not None and not fractional_columns(program, solved.values).size:
                program.offer(solved.values)
            if nogoods := self._nogoods(fixed, to, solved):
                is_pruned = solved.bound > program.cutoff or solved.bound == np.inf
                return [self._wane(nogoods[0])] if is_pruned else nogoods
            if len(variables) == self.columns.size:
                self._lp.settle_leaf(
                    solved, max(solved.bound, program.bound), self._limits(fixed, to)[0]
                )
                return [zero_one_clause(fixed, to)]
            shares = (
                np.zeros(self.columns.size)
                if solved.values is None
                else solved.values[self.columns]
            )
            doubt = (np.minimum(shares, 1 - shares) + 1e-9) * (
                1e-9 + np.abs(program.model.costs[self.columns])
            )
            doubt[fixed] = -np.inf
            variables.append(int(doubt.argmax()))
            values.append(int(shares[variables[-1]] > 0.5))
        return []

    def _limits(self, variables: Ints, values: Ints) -> tuple[Floats, Floats]:
        lower, upper = self._program.model.lower.copy(), self._program.model.upper.copy()
        lower[self.columns[variables]] = upper[self.columns[variables]] = values
        return lower, upper

    def _solve(self, variables: Ints, values: Ints) -> Solved:
        solved = self._lp.solve(*self._limits(variables, values))
        self._program.run.report_counters(lps=self._lp.count)
        return solved

    def _nogoods(self, variables: Ints, values: Ints, solved: Solved) -> list[Clause]:
        excess = solved.shortfall or solved.bound - self._program.cutoff
        return zero_one_nogoods(variables, values, solved.reduced_costs[self.columns], excess)

    def _wane(self, clause: Clause) -> Clause:
        """Free each fixing but the last, from the latest back, if the LP stays beyond the cutoff."""
        kept = list(clause)
        for predicate in reversed(clause[:-1] if self._params.waning == "lp" else []):
            rest = [other for other in kept if other != predicate]
            variables, values = np.array(rest).T
            bound = self._solve(variables, values - 1).bound
            if bound > self._program.cutoff or bound == np.inf:
                kept = rest
        return kept


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    uses_a_model=True,
    objection=needs_binary_integers,
    revision="0.3.0",
    summary="Chvátal's Resolution Search, for programs whose integer variables are 0-1",
)
