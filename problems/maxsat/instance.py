"""Weighted partial maximum satisfiability."""

from numpy.typing import ArrayLike

from ..mip_model import MipModel
from ..objective import Objective
from .formula import Formula


class MaxsatInstance(Formula):
    """Satisfy all hard clauses, and falsify the least weight of soft ones."""

    problem = "maxsat"

    @property
    def objective(self) -> Objective:
        return Objective("min", integral=True)

    def evaluate(self, solution: ArrayLike) -> float:
        return int(sum(self.weights[~self.soft_clauses_satisfied(solution)].tolist()))

    def mip_model(self) -> MipModel:
        return self.falsified_weight_model()

    def reduced_mip_model(self) -> MipModel:
        return self._with_pure_literals(self.mip_model())
