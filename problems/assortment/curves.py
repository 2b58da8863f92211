"""The expected profit of stocking a SKU in a store: (9.1) to (9.4) of Daruka and Palekar.

Stock sells at the full price, then at the sale price, then at the clearance price, and the rest is
thrown away. With S(l) the demand at the first l prices together, the chapter's recursion unrolls to

    revenue(q) = sum over l of (price(l) - price(l + 1)) E[min(q, S(l))],

which is concave. Its sums start at 0 here: as printed, they lose the markdowns when nothing has sold.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .fields import Floats, Ints

_MOST_POINTS = 50_000_000


class Curves(NamedTuple):
    """With n packs, up to `most_packs[store, sku]`, the profit is `profits[starts[store, sku] + n]` cents."""

    starts: Ints
    most_packs: Ints
    profits: Ints


def expected_sales(stock: Floats, means: Floats, dispersions: Floats) -> Floats:
    """E[min(stock, demand)]. Demand is Poisson, or with a dispersion normal and cut off at 0."""
    from scipy.special import ndtr, pdtrc

    def loss(z: Floats) -> Floats:
        values: Floats = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)
        return values

    sales = np.zeros(means.shape)
    poisson, normal = (means > 0) & (dispersions == 0), means * dispersions > 0
    units, mean = stock[poisson], means[poisson]
    below = np.where(units > 1, 1 - pdtrc(np.maximum(units - 2, 0), mean), 0)
    sales[poisson] = mean * below + units * pdtrc(units - 1, mean)
    units, mean = stock[normal], means[normal]
    deviation = np.sqrt(mean * dispersions[normal])
    sales[normal] = deviation * (loss(-mean / deviation) - loss((units - mean) / deviation))
    return sales


def profit_curves(skus: Mapping[str, Floats], demands: Floats) -> Curves:
    """Each pack's gain is rounded to a cent. A curve ends at its peak, or where all facings are filled."""
    # Stores with the same forecast share a curve.
    levels, ranks = np.unique(demands, return_inverse=True)
    keys = np.arange(demands.shape[1]) * levels.size + ranks.reshape(demands.shape)
    distinct, curve_of = np.unique(keys, return_inverse=True)
    sku = {name: values[distinct // levels.size] for name, values in skus.items()}
    shares = [np.ones(distinct.size), sku["sale demand"], sku["clearance demand"]]
    means = np.cumsum(shares, axis=0) * levels[distinct % levels.size]
    steps = -np.diff([sku["price"], sku["sale price"], sku["clearance price"]], axis=0, append=0)
    outlays = sku["pack"] * (sku["cost"] + sku["holding cost"] / (2 * sku["replenishments"]))
    filling = np.ceil(sku["max facings"] / sku["pack"])
    if (means[-1] / sku["pack"]).sum() > _MOST_POINTS or (means[-1] / sku["pack"]).max() > 2e5:
        raise InputError("The demands come to too many packs. Count in a larger unit.")

    active = np.arange(distinct.size)
    points: list[tuple[Ints, Floats]] = []
    revenues, gains = np.zeros(distinct.size), np.full(distinct.size, np.inf)
    profits, most_packs = np.zeros(distinct.size), np.zeros(distinct.size, dtype=np.int64)
    while active.size:
        count = len(points) + 1
        stock = np.tile(count * sku["pack"][active], (3, 1))
        sales = expected_sales(stock, means[:, active], np.tile(sku["dispersion"][active], (3, 1)))
        revenue = (steps[:, active] * sales).sum(axis=0)
        gain = np.rint(100 * (revenue - revenues[active] - outlays[active]))
        # The model and the searches rely on concavity, which a rounding error must not break.
        gains[active], revenues[active] = np.minimum(gain, gains[active]), revenue
        active = active[(gains[active] > 0) | (count <= filling[active])]
        profits[active] += gains[active]
        most_packs[active] = count
        points.append((active, profits[active]))

    starts = np.cumsum(most_packs + 1) - most_packs - 1
    table = np.zeros(int((most_packs + 1).sum()), dtype=np.int64)
    for count, (curves, values) in enumerate(points, 1):
        table[starts[curves] + count] = values
    curve_of = curve_of.reshape(demands.shape)
    return Curves(starts[curve_of], most_packs[curve_of], table)
