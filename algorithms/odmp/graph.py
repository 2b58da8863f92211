"""The graph of replacements, as the kernels see it.

Models are numbered by rising cost, and among equal costs so that each comes before those that can
replace it. A customer (a demanded model) is served by the *first* produced model on its list. So a
choice of models has exactly one assignment, ties or not, and every fixing rule speaks of that one.
"""

import numpy as np
from numpy.typing import NDArray

from ...problems.odmp.order import Masks, replacements
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.struct import Struct
from ..common.lists import list_reader

Indices = NDArray[np.int32]


class Graph(Struct):
    k: int
    masks: Masks  # (models, words)
    models: Ints  # those not known to be out
    own: Ints  # (customers,) the model that each customer is
    starts: Ints  # (customers + 1,) of their arcs, which go to rising models
    targets: Indices  # (arcs,)
    costs: Floats  # (arcs,) the overcost
    owners: Indices  # (arcs,) the customer
    in_starts: Ints  # (models + 1,)
    in_arcs: Indices  # (arcs,) by target
    constant: float = 0.0  # the overcost of the customers that are settled and left out


arcs_into = list_reader("in_starts", "in_arcs")


def new_graph(
    k: int, masks: Masks, models: Ints, own: Ints, owners: Ints, targets: Ints, costs: Floats
) -> Graph:
    """Arcs must be sorted by owner, then target."""
    by_target = np.argsort(targets.astype(np.uint16), kind="stable")
    return Graph(
        k=k,
        masks=masks,
        models=models,
        own=own,
        starts=np.searchsorted(owners, np.arange(own.size + 1)),
        targets=targets.astype(np.int32),
        costs=costs,
        owners=owners.astype(np.int32),
        in_starts=np.concatenate([[0], np.cumsum(np.bincount(targets, minlength=len(masks)))]),
        in_arcs=by_target.astype(np.int32),
    )


def full_graph(k: int, masks: Masks, costs: Floats, demands: Floats) -> Graph:
    """Of models that are in order and differ in their options."""
    own = np.flatnonzero(demands > 0)
    owners, targets = replacements(masks[own], masks)
    overcosts = demands[own][owners] * (costs[targets] - costs[own][owners])
    return new_graph(k, masks, np.arange(costs.size), own, owners, targets, overcosts)
