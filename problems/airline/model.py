"""The integer program: a flow for each fleet, and each market carried once at most."""

import numpy as np

from ..mip_model import MipModel
from .network import Network


def build_model(network: Network) -> MipModel:
    """A column for each arc. A market that only one arc serves needs no row."""
    from scipy.sparse import csc_array

    size, nodes = network.costs.size, network.supplies.size
    is_shared = np.bincount(network.markets.ravel(), minlength=network.num_markets + 1) > 1
    is_shared[-1] = False
    serving, slots = np.nonzero(is_shared[network.markets])
    sides = nodes + (np.cumsum(is_shared) - 1)[network.markets[serving, slots]]
    rows = np.concatenate([network.tails, network.heads, sides])
    columns = np.concatenate([np.arange(size), np.arange(size), serving])
    values = np.repeat([1.0, -1.0, 1.0], [size, size, serving.size])
    shared = int(is_shared.sum())
    return MipModel(
        sense="max",
        costs=(-network.costs).astype(np.float64),
        offset=float(-network.offset),
        matrix=csc_array((values, (rows, columns)), shape=(nodes + shared, size)),
        row_lower=np.concatenate([network.supplies, np.full(shared, -np.inf)]),
        row_upper=np.concatenate([network.supplies, np.ones(shared)]),
        lower=np.zeros(size),
        upper=network.capacities.astype(np.float64),
        integer=np.ones(size, dtype=np.bool_),
    )
