"""The Boolean optimisation problem of Davoine, Hammer and Vizvári."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..maxsat.formula import Clause, Formula
from ..mip_model import MipModel
from ..objective import Objective


class BoopInstance(Formula):
    """Satisfy all hard clauses at the most profit.

    Each soft clause is one literal, and its weight is the profit of making that literal true.
    """

    problem = "boop"

    def __init__(
        self,
        num_variables: int,
        hard: Iterable[Clause] = (),
        soft: Iterable[tuple[int, Clause]] = (),
    ) -> None:
        super().__init__(num_variables, hard, soft)
        if (np.diff(self.starts[self.num_hard :]) != 1).any():
            raise InputError("Each soft clause must be a single literal.")

    @property
    def objective(self) -> Objective:
        return Objective("max", integral=True)

    def evaluate(self, solution: ArrayLike) -> float:
        return int(sum(self.weights[self.soft_clauses_satisfied(solution)].tolist()))

    def mip_model(self) -> MipModel:
        model = self.falsified_weight_model()
        negated = self.literals[self.starts[self.num_hard] :] < 0
        offset = float(sum(self.weights[negated].tolist()))
        return replace(model, sense="max", costs=-model.costs, offset=offset)

    def reduced_mip_model(self) -> MipModel:
        return self._with_pure_literals(self.mip_model())

    def value_of_falsified(self, weight: float) -> float:
        """The profit of an assignment that falsifies this much, which is what MaxSAT solvers print."""
        total: int = sum(self.weights.tolist())
        return total - weight
