"""A formula in conjunctive normal form, with hard and weighted soft clauses."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import LARGEST_EXACT, Instance, as_indices, fix_columns
from ..mip_model import MipModel

MAX_WEIGHT = 2**63
MAX_VARIABLES = 10**7

Clause = Sequence[int]
"""Literals as in DIMACS: 3 is the third variable, and -3 its negation."""


class Formula(Instance):
    """What `maxsat` and `boop` share. A solution has 0 or 1 for each variable.

    Clause k is `literals[starts[k]:starts[k + 1]]`. The first `num_hard` are hard, and the others
    have the `weights`. Clauses may be empty, repeated or always true.
    """

    def __init__(
        self,
        num_variables: int,
        hard: Iterable[Clause] = (),
        soft: Iterable[tuple[int, Clause]] = (),
    ) -> None:
        clauses, soft = list(hard), list(soft)
        self.num_variables, self.num_hard = int(num_variables), len(clauses)
        if not 1 <= num_variables <= MAX_VARIABLES:
            raise InputError(f"A formula must have from 1 to {MAX_VARIABLES:,} variables.")
        if not all(
            isinstance(weight, Integral) and 0 <= int(weight) <= MAX_WEIGHT for weight, _ in soft
        ):
            raise InputError("Weights must be whole numbers from 0 to 2^63.")
        clauses += [clause for _, clause in soft]
        literals = np.array([literal for clause in clauses for literal in clause])
        if literals.size and not (
            literals.dtype.kind in "iu"
            and 0 < abs(literals).min() <= abs(literals).max() <= num_variables
        ):
            raise InputError(f"Literals must be whole numbers from ±1 to ±{num_variables}.")
        self.literals = literals.astype(np.int64)
        self.starts = np.cumsum([0, *map(len, clauses)], dtype=np.int64)
        self.weights = np.array([int(weight) for weight, _ in soft], dtype=np.uint64)
        for array in self.content()[1:]:
            array.setflags(write=False)

    @cached_property
    def clause_of(self) -> NDArray[np.int64]:
        """The clause of each entry of `literals`."""
        return np.repeat(np.arange(self.starts.size - 1), np.diff(self.starts))

    def soft_clauses_satisfied(self, solution: ArrayLike) -> NDArray[np.bool_]:
        """Raises `InvalidSolutionError` unless all hard clauses are satisfied."""
        if isinstance(solution, np.ndarray) and solution.dtype == np.bool_:
            solution = solution.astype(np.int8)
        values = as_indices(solution, 2, "truth value")
        if values.size != self.num_variables:
            raise MalformedSolutionError(
                f"it has {values.size} entries for {self.num_variables} variables"
            )
        satisfied = np.zeros(self.starts.size - 1, dtype=np.bool_)
        satisfied[self.clause_of[values[abs(self.literals) - 1] == (self.literals > 0)]] = True
        for clause in np.flatnonzero(~satisfied[: self.num_hard]):
            literals = self.literals[self.starts[clause] : self.starts[clause + 1]]
            raise InvalidSolutionError(f"the hard clause {literals.tolist()[:20]} is falsified")
        return satisfied[self.num_hard :]

    def falsified_weight_model(self) -> MipModel:
        """The variables' columns come first. A soft unit clause is a cost on its variable, and any
        other soft clause has a column that is 1 where it is falsified."""
        from scipy.sparse import csc_array

        count, lengths = self.num_variables, np.diff(self.starts)
        is_soft = np.arange(lengths.size) >= self.num_hard
        weights = np.append(np.zeros(self.num_hard), self.weights.astype(np.float64))
        units = np.flatnonzero(is_soft & (lengths == 1))
        relaxed = np.flatnonzero(is_soft & (lengths != 1))
        unit_literals = self.literals[self.starts[units]]
        costs = np.bincount(abs(unit_literals) - 1, -np.sign(unit_literals) * weights[units], count)

        entries = np.append(np.sign(self.literals), np.ones(relaxed.size))
        rows = np.append(self.clause_of, relaxed)
        columns = np.append(abs(self.literals) - 1, count + np.arange(relaxed.size))
        size, kept = count + relaxed.size, np.flatnonzero(~is_soft | (lengths != 1))
        matrix = csc_array((entries, (rows, columns)), shape=(lengths.size, size))[kept]
        matrix.eliminate_zeros()
        negated = np.bincount(self.clause_of[self.literals < 0], minlength=lengths.size)
        return MipModel(
            sense="min",
            costs=np.append(costs, weights[relaxed]),
            matrix=matrix,
            row_lower=np.asarray(1.0 - negated[kept], dtype=np.float64),
            row_upper=np.full(kept.size, np.inf),
            lower=np.zeros(size),
            upper=np.ones(size),
            integer=np.ones(size, dtype=np.bool_),
            offset=float(weights[units][unit_literals > 0].sum()),
        )

    def _with_pure_literals(self, model: MipModel) -> MipModel:
        """Fix each column that neither a clause nor its cost would have otherwise."""
        # Larger weights can cancel wrongly in the costs.
        if sum(self.weights.tolist()) >= LARGEST_EXACT:
            return model
        entries, costs = model.matrix.tocoo(), self.objective.sign * model.costs
        may_fall, may_rise = costs >= 0, costs <= 0
        may_fall[entries.col[entries.data > 0]] = False
        may_rise[entries.col[entries.data < 0]] = False
        return fix_columns(
            model, zero=np.flatnonzero(may_fall), one=np.flatnonzero(may_rise & ~may_fall)
        )

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return (columns[: self.num_variables] > 0.5).astype(np.int8)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        falsified = ~self.soft_clauses_satisfied(solution)
        has_column = np.diff(self.starts[self.num_hard :]) != 1
        return np.append(np.asarray(solution, dtype=np.float64), falsified[has_column])

    def content(self) -> tuple[NDArray[Any], ...]:
        sizes = np.array([self.num_variables, self.num_hard], dtype=np.int64)
        return sizes, self.starts, self.literals, self.weights
