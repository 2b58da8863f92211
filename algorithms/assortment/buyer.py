"""The buyer's side of both methods: what facings are worth, and the best plan so far."""

import numpy as np

from ...problems.assortment.chain import CARRY, CHAIN_BUDGET, NO_CARRY, Chain
from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..interface import Run
from .design import design
from .stocking import new_stocking, stock_up, tabulate


class Buyer:
    """`worth` has the Lagrangian profit by store, SKU and facings, with the limits on stock priced.

    No plan earns more than the worth of its facings plus `credit`, whatever the multipliers are.
    """

    def __init__(self, chain: Chain, run: Run) -> None:
        self.chain, self.run, self._stocking = chain, run, new_stocking(chain)
        self.profit, self.credit = -np.inf, 0.0
        self.worth = floats(*chain.rules.shape, int(chain.most_facings.max()) + 1)
        self.multipliers = floats(*chain.limits.shape)
        """Those of the best plan."""
        self._latest, self._scarcity = self.multipliers, self.multipliers
        starts, most_packs, profits = chain.curves
        # A rule outweighs all that a SKU can earn in the whole chain, and the room that it takes.
        self._penalty = float(1 + 4 * np.abs(profits[starts + most_packs]).sum(axis=0).max())
        self._penalty *= 1 + int(chain.widths.max() // chain.widths.min())
        self._needed, self._barred = (np.nonzero(chain.rules == r) for r in (CARRY, NO_CARRY))
        self.reprice(self.multipliers)

    def reprice(self, multipliers: Floats) -> None:
        self._stocking.multipliers = multipliers.copy()
        tabulate(self._stocking, self.worth, self._penalty)
        self.worth[self._barred[0], self._barred[1], 1:] = -self._penalty
        self.worth[self._needed[0], self._needed[1], 1:] += self._penalty
        credits = multipliers * np.where(multipliers > 0, self.chain.limits, 0)
        self.credit = float(credits[:CHAIN_BUDGET].sum() + credits[CHAIN_BUDGET:, 0].sum())
        self.credit -= self._penalty * self._needed[0].size

    def latest(self, share: float) -> Floats:
        """The multipliers of the last plan that was stocked.

        Where even the least stock broke a limit there is none, and this share of the plan's mean profit
        for a unit of that limit stands in.
        """
        return self._latest + share * self._scarcity

    def worth_to_stores(self, facings: Ints) -> Floats:
        skus = np.flatnonzero(facings)
        worth: Floats = self.worth[:, skus, facings[skus]].sum(axis=1)
        return worth

    def first_layouts(self) -> Ints:
        """One for every store's first module, one from the other SKUs for every second, and so on."""
        chain = self.chain
        layouts = ints(chain.planograms, chain.shelves, chain.widths.size)
        for tier in range(min(chain.planograms, int(chain.modules.max()))):
            worth = np.tensordot(1.0 * (chain.modules > tier), self.worth, 1)
            worth[layouts.any(axis=(0, 1)), 1:] = -np.inf
            if (layout := design(chain, worth)) is not None:
                layouts[tier] = layout
        return layouts

    def offer(self, layouts: Ints, uses: Bools) -> bool:
        """Stocks the stores, and reports the plan if it is the best yet."""
        if self.profit == -np.inf and self._needed[0].size:
            # The limits on stock may leave room for little but one facing of what must be carried.
            called_for = layouts * (uses.T @ (self.chain.rules == CARRY))[:, None]
            is_first = (called_for > 0) & (called_for.cumsum(axis=1) == called_for)
            self._stock_and_report(is_first.astype(np.int64), uses)
        return self._stock_and_report(layouts, uses)

    def _stock_and_report(self, layouts: Ints, uses: Bools) -> bool:
        chain, stocking, uses = self.chain, self._stocking, uses.copy()
        totals, self._scarcity = layouts.sum(axis=1), np.zeros_like(self._scarcity)
        while True:
            facings = (uses @ totals.astype(np.float64)).astype(np.int64)
            stocking.multipliers = self._latest = self._latest.copy()
            profit = stock_up(stocking, facings)
            is_broken = stocking.loads > chain.limits
            if not is_broken.any():
                break
            if self.run.should_stop():
                return False
            if not self._scarcity.any():
                shares = np.where(np.arange(len(is_broken)) < CHAIN_BUDGET, len(uses), 1)[:, None]
                self._scarcity = is_broken * abs(profit) / shares / np.maximum(stocking.loads, 1)
                self._scarcity[CHAIN_BUDGET:] = self._scarcity[CHAIN_BUDGET:, :1]
            self._cut_down(totals, uses, is_broken)
        # The penalties only steer: a planogram's other SKUs can outweigh one.
        keeps_rules = facings[self._needed].all() and not facings[self._barred].any()
        if profit <= self.profit or not keeps_rules:
            return False
        self.profit, self.multipliers = profit, stocking.multipliers.copy()
        packs = np.zeros_like(facings)
        packs[stocking.stores, stocking.skus] = stocking.packs
        self.run.report_solution(chain.solution(layouts, uses, packs))
        return True

    def _cut_down(self, totals: Ints, uses: Bools, is_broken: Bools) -> None:
        """Stores that break a limit, or else a tenth of all, give up their least valuable planogram."""
        worth = np.where(uses, np.array([*map(self.worth_to_stores, totals)]).T, np.inf)
        stores = np.flatnonzero(is_broken[:CHAIN_BUDGET].any(axis=0))
        if stores.size == 0:
            stores = np.argsort(worth.min(axis=1), kind="stable")[: 1 + len(uses) // 10]
        uses[stores, worth[stores].argmin(axis=1)] = False

    def bound(self) -> float:
        """On every plan: each store gets planograms of its own, and pays a rent for its shelves."""
        chain, count = self.chain, self.worth.shape[2]
        room = np.minimum(chain.modules, chain.planograms) * chain.shelves * chain.shelf_length
        most = chain.most_facings * (chain.widths <= chain.shelf_length)
        lengths, is_allowed = (
            chain.widths[:, None] * np.arange(count),
            np.arange(count) <= most[:, None],
        )
        widths, total, size = np.repeat(chain.widths, count - 1), self.credit, abs(self.credit)
        for own, length in zip(self.worth, room.tolist(), strict=True):
            worth = np.where(is_allowed, own, -np.inf)
            # Any rent gives a bound. This one is what the first facing earns that finds no room.
            gains = np.diff(np.maximum.accumulate(worth, axis=1), axis=1).ravel() / widths
            order = np.argsort(-gains)
            place = np.searchsorted(widths[order].cumsum(), length, side="right")
            rent = gains[order[place]] if place < order.size else 0.0
            share = (worth - rent * lengths).max(axis=1).sum() + rent * length
            total, size = total + share, size + share + rent * lengths.sum()
        return float(np.floor(total + 1e-9 * (size + self._penalty * (1 + self._needed[0].size))))
