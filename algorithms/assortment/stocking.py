"""How much to stock behind given facings.

Each limit on stock has a multiplier. At given multipliers every SKU in every store is on its own, and
takes packs while they gain more than they are charged. Bisection finds multipliers that keep the limits.
"""

from typing import Final

import numpy as np

from ...problems.assortment.chain import (
    BACK_ROOM,
    BUDGET,
    CHAIN_BUDGET,
    CHAIN_TURNOVER,
    HALF,
    LIMITS,
    TURNOVER,
    Chain,
)
from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.struct import Struct

# Worth is rounded up to a 64th of a cent, so that its sums are exact in any order.
_GRAIN: Final = 64.0
_DEAREST: Final = 1e12


class Stocking(Struct):
    curve_starts: Ints
    most_packs: Ints
    profits: Ints
    widths: Ints
    depths: Ints
    most_facings: Ints
    pack_sizes: Ints
    pack_values: Ints
    replenishments: Ints
    limits: Floats
    ratios: Floats
    multipliers: Floats  # like the limits
    loads: Floats  # likewise, but the chain's stand under the first store only
    # What is on show, store after store.
    starts: Ints
    stores: Ints
    skus: Ints
    facings: Ints
    packs: Ints


def new_stocking(chain: Chain) -> Stocking:
    return Stocking(
        curve_starts=chain.curves.starts.copy(),
        most_packs=chain.curves.most_packs.copy(),
        profits=chain.curves.profits.copy(),
        widths=chain.widths.copy(),
        depths=chain.depths.copy(),
        most_facings=chain.most_facings.copy(),
        pack_sizes=chain.packs.copy(),
        pack_values=chain.pack_values.copy(),
        replenishments=chain.replenishments.copy(),
        limits=chain.limits.copy(),
        ratios=chain.ratios.copy(),
        multipliers=floats(*chain.limits.shape),
        loads=floats(*chain.limits.shape),
        starts=ints(0),
        stores=ints(0),
        skus=ints(0),
        facings=ints(0),
        packs=ints(0),
    )


def stock_up(stocking: Stocking, facings: Ints) -> int:
    """Sets packs, multipliers and loads, and returns the profit. The loads show if a limit is broken."""
    stores, skus = (each.copy() for each in np.nonzero(facings))
    stocking.stores, stocking.skus, stocking.facings = stores, skus, facings[stores, skus]
    stocking.starts = np.searchsorted(stores, np.arange(len(facings) + 1))
    stocking.packs = packs = ints(stores.size)
    _fit_all(stocking)
    starts, profits = stocking.curve_starts[stores, skus], stocking.profits
    short = np.flatnonzero(packs < stocking.most_packs[stores, skus])
    gains = profits[(starts + packs)[short] + 1] - profits[(starts + packs)[short]]
    returns = (gains / (1 + stocking.pack_values[skus[short]]))[gains > 0]
    _top_up(stocking, short[gains > 0][np.argsort(-returns, kind="stable")])
    return int(profits[starts + packs].sum())


@kernel
def tabulate(stocking: Stocking, worth: Floats, penalty: float) -> None:
    """By store, SKU and facings, the most profit less charges; -`penalty` if no stock keeps the limits."""
    for store in range(worth.shape[0]):
        for sku in range(worth.shape[1]):
            for facings in range(1, stocking.most_facings[sku] + 1):
                packs = _best_packs(stocking, store, sku, facings)
                net = float(stocking.profits[stocking.curve_starts[store, sku] + packs])
                fewest, fits = _fewest_packs(stocking, sku, facings), True
                for limit in range(LIMITS):
                    use = _use(stocking, limit, store, sku, facings, packs)
                    net -= stocking.multipliers[limit, store] * use
                    if limit != TURNOVER and limit != CHAIN_TURNOVER:
                        least = _use(stocking, limit, store, sku, facings, fewest)
                        fits &= least <= stocking.limits[limit, store]
                worth[store, sku, facings] = np.ceil(net * _GRAIN) / _GRAIN if fits else -penalty


@inline
def _use(stocking: Stocking, limit: int, store: int, sku: int, facings: int, packs: int) -> float:
    if limit == BACK_ROOM:
        behind = packs * stocking.pack_sizes[sku] - facings * stocking.depths[sku]
        return float(max(behind, 0) * stocking.widths[sku])
    value = float(packs * stocking.pack_values[sku])
    if limit in (BUDGET, CHAIN_BUDGET):
        return value
    return value * float(HALF - stocking.ratios[limit, store] * stocking.replenishments[sku])


@inline
def _fewest_packs(stocking: Stocking, sku: int, facings: int) -> int:
    size = int(stocking.pack_sizes[sku])
    return 1 if facings <= size else (facings + size - 1) // size


@inline
def _best_packs(stocking: Stocking, store: int, sku: int, facings: int) -> int:
    """By binary search, since the profit less the charges is concave."""
    charge, rent = 0.0, stocking.multipliers[BACK_ROOM, store]
    for limit in range(BUDGET, LIMITS):
        charge += stocking.multipliers[limit, store] * _use(stocking, limit, store, sku, facings, 1)
    start = stocking.curve_starts[store, sku]
    low, high = _fewest_packs(stocking, sku, facings), int(stocking.most_packs[store, sku])
    while low < high:
        middle = (low + high) >> 1
        room = _use(stocking, BACK_ROOM, store, sku, facings, middle + 1)
        room -= _use(stocking, BACK_ROOM, store, sku, facings, middle)
        gain = stocking.profits[start + middle + 1] - stocking.profits[start + middle]
        if gain > charge + rent * room:
            low = middle + 1
        else:
            high = middle
    return low


@routine
def _keeps(stocking: Stocking, limit: int, first: int, stop: int, multiplier: float) -> bool:
    """Restocks these stores at this multiplier. Returns whether they are within the limit."""
    load = 0.0
    for store in range(first, stop):
        stocking.multipliers[limit, store] = multiplier
        for place in range(stocking.starts[store], stocking.starts[store + 1]):
            sku, facings = stocking.skus[place], stocking.facings[place]
            packs = _best_packs(stocking, store, sku, facings)
            stocking.packs[place] = packs
            load += _use(stocking, limit, store, sku, facings, packs)
    return bool(load <= stocking.limits[limit, first])


@routine
def _fit(stocking: Stocking, limit: int, first: int, stop: int, may_fall: bool) -> None:
    """About the least multiplier that keeps the limit, or 0 if none does."""
    old = stocking.multipliers[limit, first]
    if _keeps(stocking, limit, first, stop, 0.0 if may_fall else old):
        return
    low, high, step = 0.0, np.inf, 1.05 if old > 0 else 4.0
    trial, precision = old if old > 0 else 0.1, 1.02 if stop == first + 1 else 1.001
    while high > low * precision and 1 / _DEAREST < trial < _DEAREST:
        if _keeps(stocking, limit, first, stop, trial):
            high = trial
        else:
            low = trial
        trial = low * step if high == np.inf else high / step if low == 0 else np.sqrt(low * high)
        step = min(step * step, 100.0)
    _keeps(stocking, limit, first, stop, high if high < np.inf else 0.0)


@kernel
def _fit_all(stocking: Stocking) -> None:
    """One limit after another. Since that can break an earlier one, two rounds follow that only raise."""
    count = stocking.limits.shape[1]
    for turn in range(3):
        for limit in range(LIMITS):
            span = 1 if limit < CHAIN_BUDGET else count
            for first in range(0, count, span):
                # The very first call stocks each store, even if it has no limit at all.
                if stocking.limits[limit, first] < np.inf or turn + limit == 0:
                    _fit(stocking, limit, first, first + span, turn == 0)


@kernel
def _top_up(stocking: Stocking, order: Ints) -> None:
    """Adds up the loads, and then fills what the limits leave with one more pack for these places."""
    for limit in range(LIMITS):
        for store in range(stocking.loads.shape[1]):
            stocking.loads[limit, store] = 0.0
    for step in range(stocking.packs.size + order.size):
        is_extra = step >= stocking.packs.size
        place = order[step - stocking.packs.size] if is_extra else step
        store, sku, facings = stocking.stores[place], stocking.skus[place], stocking.facings[place]
        old = stocking.packs[place] if is_extra else 0
        new, fits = stocking.packs[place] + is_extra, True
        for is_final in (False, True):
            for limit in range(LIMITS):
                owner = store if limit < CHAIN_BUDGET else 0
                more = _use(stocking, limit, store, sku, facings, new)
                more -= _use(stocking, limit, store, sku, facings, old)
                if is_final and fits:
                    stocking.loads[limit, owner] += more
                    stocking.packs[place] = new
                elif is_extra and more > 0:
                    fits &= stocking.loads[limit, owner] + more <= stocking.limits[limit, owner]
