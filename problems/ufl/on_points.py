"""Facility location on points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reading.points import OnPoints, Points
from .instance import UflInstance


class UflOnPoints(UflInstance, OnPoints):
    """`fixed_costs` is a cost for each point, or one for all."""

    def __init__(self, points: Points, fixed_costs: NDArray[np.float64] | float) -> None:
        super().__init__(np.broadcast_to(fixed_costs, len(points)), points.costs())
        self.points = points
        self._is_uniform = np.ndim(fixed_costs) == 0

    def name_ending(self) -> str:
        cost = repr(float(self.fixed_costs[0])).removesuffix(".0")
        return (f"-f{cost}" if self._is_uniform else "") + super().name_ending()

    def content(self) -> tuple[NDArray[Any], ...]:
        return *self.points.content(), self.fixed_costs
