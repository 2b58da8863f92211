"""The best cost and bound so far, for methods whose search is driven from Python."""

import numpy as np
from numpy.typing import ArrayLike

from ..interface import Run
from .units import instance_value, just_below, rounded_up


class Progress:
    """Costs are minimised. A cost z is `sign * (offset + unit * z)` in the instance.

    With a `unit`, all costs are whole numbers of it.
    """

    def __init__(self, run: Run, unit: float | None, offset: float = 0.0, sign: int = 1) -> None:
        self.run, self.offset, self.sign = run, offset, sign
        self.unit, self.whole = unit or 1.0, unit is not None
        self.cost, self.bound = np.inf, -np.inf
        self.cutoff = np.inf
        """The most that a solution may cost to be better than the best one."""

    def improve(self, cost: float, solution: ArrayLike) -> None:
        """Report a solution that is within the cutoff."""
        self.cost, self.cutoff = cost, just_below(self, cost)
        self.run.report_solution(solution)

    def prove(self, bound: float) -> None:
        """Report a bound on the solutions within the cutoff. Infinity says that there are none."""
        bound = self.cost if bound > self.cutoff else rounded_up(self, bound)
        if bound > self.bound:
            self.bound = bound
            if bound == np.inf:
                self.run.report_infeasible()
            else:
                self.run.report_bound(instance_value(self, bound))

    def is_over(self) -> bool:
        return self.bound >= self.cost or self.run.should_stop()
