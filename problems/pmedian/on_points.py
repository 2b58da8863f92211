"""The p-median problem on points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reading.points import OnPoints, Points
from .instance import PmedianInstance


class PmedianOnPoints(PmedianInstance, OnPoints):
    def __init__(self, points: Points, p: int) -> None:
        super().__init__(points.costs(), p)
        self.points = points

    def content(self) -> tuple[NDArray[Any], ...]:
        return *self.points.content(), np.array([self.p], dtype=np.int64)
