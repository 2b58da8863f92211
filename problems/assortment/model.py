"""A compact MIP model. The chapter has none: its master takes the planograms as data."""

import math
from dataclasses import replace

import numpy as np

from ..mip_model import MipModel
from .chain import BACK_ROOM, BUDGET, CARRY, CHAIN_BUDGET, LIMITS, NO_CARRY, Chain
from .fields import Floats, Ints
from .rows import Rows


class Columns:
    """The numbers of the model's columns. The whole ones come first."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self.count = chain, 0
        (stores, skus), planograms = chain.rules.shape, chain.planograms
        self.layouts = self._new(planograms, chain.shelves, skus)
        self.uses = self._new(stores, planograms)
        self.carries = self._new(planograms, skus)
        # One for each pack on each curve. The curves are concave, so they fill in order.
        self.segments = self._new(int(chain.curves.most_packs.sum()))
        self.whole = self.count
        self.pairs = np.array(np.triu_indices(planograms if chain.modules.max() > 1 else 0, 1))
        self.meet = self._new(self.pairs.shape[1])
        self.totals = self._new(planograms, skus)
        self.facings = self._new(stores, skus)
        self.cramped = np.flatnonzero(np.isfinite(chain.limits[BACK_ROOM]))
        self.behind = self._new(self.cramped.size, skus)
        # The facings that a store has from a planogram.
        self.given = self._new(stores, planograms, skus)

    def _new(self, *shape: int) -> Ints:
        self.count += math.prod(shape)
        return np.arange(self.count - math.prod(shape), self.count).reshape(shape)

    def segment_places(self) -> tuple[Ints, Ints, Ints]:
        """Each segment's store and SKU, and the packs before it."""
        counts = self._chain.curves.most_packs
        pairs = np.repeat(np.arange(counts.size), counts.ravel())
        before = np.arange(pairs.size) - (np.cumsum(counts) - counts.ravel())[pairs]
        return pairs // counts.shape[1], pairs % counts.shape[1], before

    def solution(self, values: Floats) -> Ints:
        whole = np.rint(values[: self.whole]).astype(np.int64)
        counts = self._chain.curves.most_packs
        packs = np.add.reduceat(whole[self.segments], np.cumsum(counts) - counts.ravel())
        return self._chain.solution(
            whole[self.layouts], whole[self.uses], packs.reshape(counts.shape)
        )

    def values(self, layouts: Ints, uses: Ints, stock: Ints) -> Floats:
        chain, values, totals = self._chain, np.zeros(self.count), layouts.sum(axis=1)
        stores, skus, before = self.segment_places()
        facings = uses @ totals
        values[self.layouts], values[self.uses], values[self.carries] = layouts, uses, totals > 0
        values[self.segments] = before < (stock // chain.packs)[stores, skus]
        values[self.meet] = (uses.T @ uses)[tuple(self.pairs)] > 0
        values[self.totals], values[self.facings] = totals, facings
        values[self.behind] = np.maximum(stock - facings * chain.depths, 0)[self.cramped]
        values[self.given] = uses[:, :, None] * totals
        return values


def build_model(chain: Chain) -> MipModel:
    columns, rows = Columns(chain), Rows()
    _design(chain, columns, rows)
    _assign(chain, columns, rows)
    profits, upper = np.zeros(columns.count), np.ones(columns.count)
    profits[columns.segments] = _stock(chain, columns, rows)
    for block in (columns.layouts, columns.totals, columns.facings, columns.given):
        upper[block] = chain.most_facings
    upper[columns.facings[chain.rules == NO_CARRY]] = 0
    upper[columns.behind] = (chain.curves.most_packs * chain.packs)[columns.cramped]
    return rows.maximising(profits, upper, np.arange(columns.count) < columns.whole)


def _design(chain: Chain, columns: Columns, rows: Rows) -> None:
    """(9.20) to (9.22)."""
    shelves = rows.new(columns.layouts.shape[:2], chain.shelf_length)
    rows.add(shelves[:, :, None], columns.layouts, chain.widths)
    totals = rows.new(columns.totals.shape, 0, is_equation=True)
    rows.add(totals[:, None], columns.layouts)
    rows.add(totals, columns.totals, -1)
    carried = rows.new(columns.totals.shape, 0)
    rows.add(carried, columns.totals)
    rows.add(carried, columns.carries, -chain.most_facings)


def _assign(chain: Chain, columns: Columns, rows: Rows) -> None:
    """(9.14) to (9.16). `given` is the product of `uses` and `totals`."""
    given, uses, most = columns.given, columns.uses, chain.most_facings
    rows.add(rows.new(chain.modules.shape, chain.modules)[:, None], uses)
    at_most = rows.new(given.shape, 0)
    rows.add(at_most, given)
    rows.add(at_most, columns.totals, -1)
    at_least = rows.new(given.shape, most)
    rows.add(at_least, given, -1)
    rows.add(at_least, columns.totals)
    rows.add(at_least, uses[:, :, None], most)
    # One row for a store and planogram does for all SKUs, and also keeps the LP within the shelves.
    only_if_used = rows.new(uses.shape, 0)
    rows.add(only_if_used[:, :, None], given, chain.widths)
    rows.add(only_if_used, uses, -chain.shelves * chain.shelf_length)
    facings = rows.new(columns.facings.shape, 0, is_equation=True)
    rows.add(facings[:, None], given)
    rows.add(facings, columns.facings, -1)
    # Two planograms that meet in a store have no SKU in common.
    for members, sign, side in ((uses[chain.modules > 1], -1, 1), (columns.carries.T, 1, 2)):
        block = rows.new((len(members), columns.meet.size), side)
        rows.add(block, columns.meet, sign)
        for planograms in columns.pairs:
            rows.add(block, members[:, planograms])
    needed = columns.facings[chain.rules == CARRY]
    rows.add(rows.new(needed.shape, -1), needed, -1)


def _stock(chain: Chain, columns: Columns, rows: Rows) -> Ints:
    """(9.5) to (9.13). Returns the segments' gains."""
    (stores, skus, before), segments = columns.segment_places(), columns.segments
    shown = rows.new(segments.shape, 0)
    rows.add(shown, segments)
    rows.add(shown, columns.facings[stores, skus], -1)
    filled = rows.new(columns.facings.shape, 0)
    rows.add(filled, columns.facings)
    rows.add(filled[stores, skus], segments, -np.minimum(chain.packs, chain.most_facings)[skus])

    back_rooms = chain.limits[BACK_ROOM]
    housed = rows.new(columns.facings.shape, np.where(back_rooms < np.inf, 0, np.inf)[:, None])
    rows.add(housed[stores, skus], segments, chain.packs[skus])
    rows.add(housed, columns.facings, -chain.depths)
    rows.add(housed[columns.cramped], columns.behind, -1)
    room = rows.new(back_rooms.shape, back_rooms)
    rows.add(room[columns.cramped, None], columns.behind, chain.widths)

    for limit in range(BUDGET, LIMITS):
        sides = chain.limits[limit, : 1 if limit >= CHAIN_BUDGET else None]
        if np.isfinite(sides).any():
            uses = chain.pack_uses(limit, stores, skus)
            # Smaller coefficients leave the solvers' tolerances less to bend.
            unit = max(1, int(np.gcd.reduce(uses.astype(np.int64))))
            block = rows.new(sides.shape, np.floor(sides / unit))
            rows.add(block[stores % sides.size], segments, uses / unit)
    points = chain.curves.starts[stores, skus] + before
    gains: Ints = chain.curves.profits[points + 1] - chain.curves.profits[points]
    return gains


def reduced(chain: Chain, model: MipModel) -> MipModel:
    """Without the SKUs that are too wide, or that lose money everywhere and that nothing calls for."""
    columns, upper, (starts, _, profits) = Columns(chain), model.upper.copy(), chain.curves
    is_allowed = chain.rules != NO_CARRY
    is_useful = ((profits[starts + 1] > 0) & is_allowed | (chain.rules == CARRY)).any(axis=0)
    # A SKU that is often replenished can make up for others in a stock-to-sales ratio.
    is_useful |= chain.ratios.any()
    most = np.minimum(chain.most_facings, chain.shelf_length // chain.widths) * is_useful
    upper[columns.layouts] = most
    upper[columns.given] *= (is_allowed & (most > 0))[:, None]
    return replace(model, upper=upper)
