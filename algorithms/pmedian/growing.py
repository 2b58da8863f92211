"""The relaxation at the root, whose lists are kept just a little longer than its multipliers need."""

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from ..common.progress import Progress
from .neighbours import Costs
from .relaxation import Relaxation


class GrowingRelaxation(Relaxation):
    def __init__(
        self,
        costs: Costs,
        sites: Ints,
        horizons: Floats,
        start: tuple[Floats, Floats],
        progress: Progress,
    ) -> None:
        """`start` has the multipliers and the shares."""
        self._costs = costs
        lists = costs.neighbours(sites, horizons, costs.most_links)
        self._has_room = np.array_equal(horizons, lists.horizons)
        super().__init__(lists, costs.p, sites, *start, progress)

    def climb(self, most_steps: int) -> None:
        saddle, costs, horizons = self._saddle, self._costs, self.lists.horizons
        is_cramped = (saddle.multipliers > 0.999 * horizons)[horizons < self._progress.cost].any()
        if is_cramped and (self._has_room or self.lists.starts[-1] < costs.most_links // 4):
            is_close = saddle.multipliers > 0.9 * horizons
            wanted = np.where(is_close, 1.5 * horizons + self.floor, horizons)
            # The old lists go first: there may not be room for both.
            saddle.lists = costs.neighbours(self.sites[:0], wanted, 0)
            saddle.lists = costs.neighbours(self.sites, wanted, costs.most_links)
            self._has_room, self.estimate = np.array_equal(wanted, self.lists.horizons), np.inf
        super().climb(most_steps)
