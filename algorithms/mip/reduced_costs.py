"""Reduced-cost tightening (Linderoth and Ralphs 2006, section 10.2.1.3)."""

import numpy as np

from ..common.compiled.arrays import Floats
from .numerics.simplex import Solved
from .program import Program


def tighten_by_reduced_costs(
    program: Program, solved: Solved, lower: Floats, upper: Floats
) -> None:
    """A whole column can leave its better bound by at most the gap over its reduced cost."""
    columns = (program.model.integer & (np.abs(solved.reduced_costs) > 1e-9)).nonzero()[0]
    costs = solved.reduced_costs[columns]
    steps = np.floor((program.cutoff - solved.bound) / np.abs(costs) * (1 + 1e-9))
    rising, falling = columns[costs > 0], columns[costs < 0]
    upper[rising] = np.minimum(upper[rising], lower[rising] + steps[costs > 0])
    lower[falling] = np.maximum(lower[falling], upper[falling] - steps[costs < 0])


class RootCosts:
    """The root's reduced costs hold in the whole tree, and say more with each better solution."""

    def __init__(self, program: Program, solved: Solved, lower: Floats, upper: Floats) -> None:
        self._program, self._solved, self._cutoff = program, solved, np.inf
        self._lower, self._upper = lower.copy(), upper.copy()

    def tighten(self, lower: Floats, upper: Floats) -> bool:
        """Apply them to a node's bounds. False if that leaves it empty."""
        if self._program.cutoff < self._cutoff:
            self._cutoff = self._program.cutoff
            # The bounds that the reduced costs are measured from never move.
            tighten_by_reduced_costs(self._program, self._solved, self._lower, self._upper)
        np.maximum(lower, self._lower, out=lower)
        np.minimum(upper, self._upper, out=upper)
        return bool((lower <= upper).all())
