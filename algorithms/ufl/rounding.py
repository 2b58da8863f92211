"""What the LP-based methods share: a start, incumbents from fractional openings, and a safe bound."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats
from ..common.compiled.jit import kernel
from ..common.compiled.slices import SLICE
from ..common.progress import Progress
from ..interface import Run
from .data import Data, to_solution
from .erlenkotter import DualAscent, begin_dual_ascent, new_dual_ascent, sweep
from .opening import Opening, flip, flip_change, keep_if_best, new_opening, reset
from .relaxation import new_relaxation


class Bounds(Progress):
    def __init__(self, data: Data, run: Run) -> None:
        super().__init__(run, data.unit if data.whole else None, data.offset)
        self._data, self._opening = data, new_opening(data, with_swaps=False)

    @property
    def best(self) -> Bytes:
        return self._opening.best

    def start(self) -> Floats:
        """A first solution and bound from a dual ascent. Returns its multipliers."""
        data = self._data
        ascent, fresh = new_dual_ascent(new_relaxation(data), np.zeros(data.alone.size)), True
        while _ascend(ascent, fresh) and not self.run.should_stop():
            fresh = False
        self.offer((ascent.slack <= ascent.tiny).astype(np.float64))
        self.price(ascent.multipliers)
        return ascent.multipliers

    def offer(self, openings: Floats) -> None:
        """Open as many facilities as the openings add up to, the largest first, and descend by flips."""
        is_open = np.zeros(openings.size, dtype=np.int8)
        is_open[np.argsort(-openings, kind="stable")[: max(1, round(openings.sum()))]] = 1
        fresh = True
        while _descend(self._opening, is_open, fresh) and not self.run.should_stop():
            fresh = False
        if self._opening.best_cost < self.cost:
            self.improve(self._opening.best_cost, to_solution(self._data, self.best))

    def price(self, multipliers: Floats) -> tuple[Floats, float]:
        """Each facility's reduced cost, and the Lagrangian bound, which is valid for any multipliers."""
        reduced = self._data.fixed + np.minimum(self._data.costs - multipliers, 0.0).sum(axis=1)
        value = multipliers.sum() + np.minimum(reduced, 0.0).sum()
        magnitude = np.abs(multipliers).sum() * (2 + (reduced < 0).sum())
        self.prove(max(0.0, value - 2.0**-48 * magnitude))
        return reduced, float(value)


@kernel
def _ascend(ascent: DualAscent, fresh: bool) -> bool:
    """A slice of dual ascent. Returns whether there is more to do."""
    if fresh:
        begin_dual_ascent(ascent)
    end = ascent.relaxation.work + SLICE
    while sweep(ascent, -1):
        if ascent.relaxation.work > end:
            return True
    return False


@kernel
def _descend(opening: Opening, start: Bytes, fresh: bool) -> bool:
    """A slice of steepest descent. Returns whether there is more to do."""
    if fresh:
        reset(opening, start)
    end = opening.work + SLICE
    while opening.work < end:
        keep_if_best(opening)
        best, chosen = -1e-11 * opening.data.scale, -1
        for facility in range(start.size):
            if flip_change(opening, facility) < best:
                best, chosen = flip_change(opening, facility), facility
        if chosen < 0:
            return False
        flip(opening, chosen)
    return True
