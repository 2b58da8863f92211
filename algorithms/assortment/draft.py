"""Planograms and their stores, as a local search changes them. All values are the buyer's `worth`."""

from copy import copy
from typing import Self

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats
from .buyer import Buyer
from .choice import choose, overlaps
from .design import design

# A descent ends with a round that gains less than this share, or than half of what it still lacks.
_SMALL_GAIN = 1e-4


class Draft:
    def __init__(self, buyer: Buyer, layouts: Ints) -> None:
        self.buyer, self.layouts, self.facings = buyer, layouts.copy(), layouts.sum(axis=1)
        self.value = 0.0
        self.worth = np.array([*map(buyer.worth_to_stores, self.facings)])
        self.uses: Bools = np.zeros(self.worth.T.shape, dtype=np.bool_)
        self.totals = floats(len(layouts), *buyer.worth.shape[1:])
        """By planogram, SKU and facings, the worth to all the stores that use the planogram."""
        self._is_stale = np.ones(len(layouts), dtype=np.bool_)
        self.reassign()

    def copy(self) -> Self:
        other = copy(self)
        vars(other).update(
            {k: v.copy() for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        )
        return other

    def put(self, planogram: int, layout: Ints) -> None:
        self.layouts[planogram], self.facings[planogram] = layout, layout.sum(axis=0)
        self.worth[planogram] = self.buyer.worth_to_stores(self.facings[planogram])
        self._is_stale[[planogram, *self.partners(planogram)]] = True

    def partners(self, planogram: int) -> Ints:
        """Those that share a store with it."""
        used = np.flatnonzero(self.uses[self.uses[:, planogram]].any(axis=0))
        others: Ints = used[used != planogram]
        return others

    def without(self, worth: Floats, planograms: Ints) -> Floats:
        """The worth by SKU and facings, with the SKUs of these planograms ruled out."""
        worth = worth.copy()
        worth[self.facings[planograms].any(axis=0), 1:] = -np.inf
        return worth

    def reassign(self) -> None:
        uses, self.value = choose(self.worth, overlaps(self.facings), self.buyer.chain.modules)
        changes = uses.astype(np.float64) - self.uses
        stores = np.flatnonzero(changes.any(axis=1))
        self.totals += np.tensordot(changes[stores].T, self.buyer.worth[stores], 1)
        self._is_stale |= changes.any(axis=0)
        self.uses = uses

    def descend(self, rng: np.random.Generator, to_beat: float) -> None:
        """In turn, each planogram is designed for its stores, and each store chooses its planograms."""
        skus, before = np.arange(self.facings.shape[1]), -np.inf
        while True:
            for planogram in rng.permutation(np.flatnonzero(self._is_stale)).tolist():
                worth = self.totals[planogram]
                present = worth[skus, self.facings[planogram]].sum()
                allowed = self.without(worth, self.partners(planogram))
                if (layout := design(self.buyer.chain, allowed, max(present, 0))) is not None:
                    self.put(planogram, layout)
                self._is_stale[planogram] = False
            self.reassign()
            least = _SMALL_GAIN * abs(self.value + self.buyer.credit)
            is_flat = self.value - before <= max(least, (to_beat - self.value) / 2)
            if is_flat or not self._is_stale.any() or self.buyer.run.should_stop():
                break
            before = self.value
