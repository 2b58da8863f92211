"""Column generation (the chapter's figure 4.5), stabilised by a box on the duals and by smoothing.

The box is Marsten, Hogan and Blankenship's, and the smoothing Wentges's. Every bound is the Lagrangian
one of some multipliers, and so does not rest on the master's tolerances.
"""

import numpy as np

from ...common.compiled.arrays import Floats, floats
from .master import Master
from .relaxation import Relaxation, Relaxed

SMOOTHING = 0.5
_WIDTHS = 0.01 * 4.0 ** np.arange(6)
"""Of the boxes that are tried in turn, in typical costs."""
_CONVERGED = 1e-10


class Generation:
    def __init__(self, relaxation: Relaxation, smoothing: float) -> None:
        self._relaxation, self._split, self._smoothing = relaxation, relaxation.split, smoothing
        self.master = Master(relaxation)
        self._limits, self._is_root = (self._split.model.lower, self._split.model.upper), True
        self.bound, self.centre = -np.inf, floats(0)
        """The best bound of the last problem, and its multipliers."""

    def solve(self, centre: Floats, limits: tuple[Floats, Floats] | None = None) -> Floats | None:
        """The master's solution in the model's columns, if it comes to that.

        Without `limits` on the columns this is the root, whose bounds are reported as they come.
        """
        model, master = self._split.model, self.master
        self._limits, self._is_root = limits or (model.lower, model.upper), limits is None
        self.bound, self.centre = -np.inf, centre
        master.restrict(*self._limits)
        master.add(self._evaluate(centre), all_new=True)
        for width in _WIDTHS:
            master.confine(self.centre, width)
            if not self._converge():
                return None
            if (point := master.point()) is not None:
                return point
        if not self._find_feasibility():
            return None
        master.confine(self.centre, np.inf)
        return master.point() if self._converge() else None

    def _evaluate(self, multipliers: Floats) -> Relaxed:
        relaxed = self._relaxation.evaluate(self._relaxation.costs, multipliers, *self._limits)
        self._note(relaxed.bound, multipliers)
        return relaxed

    def _note(self, bound: float, multipliers: Floats) -> None:
        if bound > self.bound:
            self.bound, self.centre = bound, multipliers
            if self._is_root:
                self._split.prove_at_root(bound)

    def _converge(self) -> bool:
        """Returns whether the master has been solved over all columns, as far as that matters."""
        split, master = self._split, self.master
        while not split.is_hopeless(self.bound) and split.take_turn() and master.solve():
            point, value = master.point(), master.value
            if point is not None:
                split.meet(point)
                if split.whole and not self._is_root and np.ceil(self.bound) >= value - 1e-6:
                    return True
            if value - self.bound <= _CONVERGED * min(abs(value) + 1, 100 * split.scale):
                return True
            # A smoothed point that yields no column for the master has raised the bound.
            for weight in (self._smoothing, 0.0) if self._smoothing else (0.0,):
                relaxed = self._evaluate(weight * self.centre + (1 - weight) * master.multipliers)
                if split.is_hopeless(self.bound):
                    return False
                if master.add(relaxed):
                    break
            else:
                return True
        return False

    def _find_feasibility(self) -> bool:
        """Minimise the artificial columns alone. Without costs, a positive bound proves infeasibility."""
        split, master, relaxation = self._split, self.master, self._relaxation
        nothing, is_feasible = floats(relaxation.costs.size), False
        master.use_costs(nothing)
        master.confine(0 * self.centre, 1.0)
        while split.take_turn() and master.solve():
            if is_feasible := master.point() is not None:
                break
            relaxed = relaxation.evaluate(nothing, master.multipliers, *self._limits)
            if relaxed.bound > 1e-7 * split.scale:
                self._note(np.inf, self.centre)
                break
            if not master.add(relaxed):
                break
        master.use_costs(relaxation.costs)
        return is_feasible
