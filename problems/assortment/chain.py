"""An instance in whole numbers, with money in cents: what the model and the algorithms work on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..instance import LARGEST_EXACT
from .curves import Curves, profit_curves
from .fields import Floats, Ints

# The limits on stock: three of each store, and two of the whole chain.
BACK_ROOM: Final = 0
BUDGET: Final = 1
TURNOVER: Final = 2
CHAIN_BUDGET: Final = 3
CHAIN_TURNOVER: Final = 4
LIMITS: Final = 5

HALF: Final = 500
"""The average stock, in thousandths of the stock."""

CARRY: Final = 1
NO_CARRY: Final = -1


@dataclass(frozen=True)
class Chain:
    planograms: int
    shelves: int
    shelf_length: int
    widths: Ints
    depths: Ints
    most_facings: Ints
    packs: Ints
    pack_values: Ints
    replenishments: Ints
    modules: Ints
    rules: Ints
    limits: Floats
    """By limit and store, infinite where there is none. The chain's are repeated for each store."""
    ratios: Floats
    """Likewise the stock-to-sales ratios, in thousandths, and 0 where there is none."""
    curves: Curves

    def pack_uses(self, limit: int, stores: Ints, skus: Ints) -> Floats:
        """What a pack counts towards a budget, or towards a turnover row (9.9) or (9.11)."""
        if limit in (BUDGET, CHAIN_BUDGET):
            return self.pack_values[skus].astype(np.float64)
        excess = HALF - self.ratios[limit, stores] * self.replenishments[skus]
        uses: Floats = self.pack_values[skus] * excess
        return uses

    def solution(self, layouts: Ints, uses: NDArray[Any], packs: Ints) -> Ints:
        """From facings by planogram, shelf and SKU; 0 or 1 by store and planogram; packs by store and SKU."""
        parts = layouts.ravel(), uses.ravel(), (packs * self.packs).ravel()
        return np.concatenate(parts, dtype=np.int64)


def in_whole_numbers(
    settings: Mapping[str, Floats],
    skus: Mapping[str, Floats],
    stores: Mapping[str, Floats],
    demands: Floats,
    rules: Ints,
) -> Chain:
    def whole(values: Floats) -> Ints:
        return np.rint(values).astype(np.int64)

    limits, ratios = np.zeros((2, LIMITS, len(demands)))
    limits[BACK_ROOM] = stores["back room"]
    for budget, turnover, given in (
        (BUDGET, TURNOVER, stores),
        (CHAIN_BUDGET, CHAIN_TURNOVER, settings),
    ):
        is_set = np.isfinite(given["stock to sales"])
        limits[budget] = np.rint(100 * given["budget"])
        limits[turnover] = np.where(is_set, 0, np.inf)
        ratios[turnover] = np.where(is_set, np.rint(1000 * given["stock to sales"]), 0)
    chain = Chain(
        planograms=int(settings["planograms"][0]),
        shelves=int(settings["shelves"][0]),
        shelf_length=int(settings["shelf length"][0]),
        widths=whole(skus["width"]),
        depths=whole(skus["depth"]),
        most_facings=whole(skus["max facings"]),
        packs=whole(skus["pack"]),
        pack_values=whole(100 * skus["price"] * skus["pack"]),
        replenishments=whole(skus["replenishments"]),
        modules=whole(stores["modules"]),
        rules=rules,
        limits=limits,
        ratios=ratios,
        curves=profit_curves(skus, demands),
    )
    turned = np.maximum(HALF, ratios.max() * chain.replenishments) if ratios.any() else HALF
    cents = 100 * (skus["price"] * turned + skus["cost"] + skus["holding cost"]) * chain.packs
    if chain.curves.most_packs.sum(axis=0) @ cents >= LARGEST_EXACT:
        raise InputError("The stock is worth too much to be added up exactly. Use a larger unit.")
    return chain
