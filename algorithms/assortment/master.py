"""The buyer's problem (9.5) to (9.18) on given planograms, with the stock priced into their worth."""

import numpy as np
from scipy.optimize import linprog

from ...problems import MipModel
from ...problems.assortment.chain import Chain
from ...problems.assortment.rows import Rows
from ..common.compiled.arrays import Floats, Ints, floats


def store_duals(worth: Floats, facings: Ints, modules: int) -> tuple[float, Floats]:
    """Of (9.15) and (9.16) in one store's LP: the charge for a module, and for each SKU.

    The chapter's pricing ignores (9.17) and (9.18), and without those the LP falls apart by store.
    """
    skus, charges = np.flatnonzero(facings.any(axis=0)), floats(facings.shape[1])
    matrix = np.vstack([np.ones(worth.size), facings.T[skus] > 0])
    scale = max(1.0, np.abs(worth).max())
    result = linprog(-worth / scale, matrix, np.append(modules, np.ones(skus.size)))
    if not result.success:
        raise RuntimeError(f"A store's LP has no answer: {result.message}")
    duals = -scale * result.ineqlin.marginals
    charges[skus] = duals[1:]
    return float(duals[0]), charges


def integer_master(chain: Chain, worth: Floats, facings: Ints) -> MipModel:
    """A column for each planogram, and then one for each planogram and store."""
    count, stores = worth.shape
    chosen, uses, rows = np.arange(count), count + np.arange(worth.size).reshape(count, -1), Rows()
    rows.add(rows.new((1,), chain.planograms), chosen)
    rows.add(rows.new((stores,), chain.modules), uses)
    linked = rows.new(uses.shape, 0)
    rows.add(linked, uses)
    rows.add(linked, chosen[:, None], -1)
    once = rows.new((facings.shape[1], stores), np.where(chain.modules > 1, 1, np.inf))
    planograms, skus = np.nonzero(facings)
    rows.add(once[skus], uses[planograms])
    profits = np.append(np.zeros(count), np.maximum(worth, 0))
    upper = np.append(np.ones(count), worth > 0).astype(np.float64)
    return rows.maximising(profits, upper, np.ones(profits.size, dtype=np.bool_))
