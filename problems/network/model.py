"""The MIP models. The facilities' columns come first, and then each lane's flow."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..mip_model import MipModel
from .graph import Floats, Graph, Ints


class _Rows:
    """Blocks of rows, each given as its sides and its terms (rows, columns, coefficients)."""

    def __init__(self) -> None:
        self.count = 0
        self.sides: list[NDArray[Any]] = []
        self.terms: list[NDArray[Any]] = []

    def add(
        self,
        is_wanted: NDArray[np.bool_],
        lower: ArrayLike,
        upper: ArrayLike,
        *terms: tuple[Ints, Ints, ArrayLike],
    ) -> None:
        places = self.count + np.cumsum(is_wanted) - 1
        self.count += int(is_wanted.sum())
        self.sides.append(np.array(np.broadcast_arrays(lower, upper, is_wanted))[:2, is_wanted])
        for rows, columns, values in terms:
            entries = np.array(np.broadcast_arrays(places[rows], columns, values))
            self.terms.append(entries[:, is_wanted[rows] & (entries[2] != 0)])


def build_model(graph: Graph, fixed_costs: Floats, costs: Floats, strong: bool) -> MipModel:
    """Flow is conserved, and passes a facility only if that is open, within its tightened capacity.

    The strong model adds Guignard and Spielberg's rows (3.4) and those of their section 4.1.
    """
    from scipy.sparse import csc_array

    graph = graph.tightened()
    layers, tails, heads, is_facility = graph.layers, graph.tails, graph.heads, graph.is_facility
    capacities, limits = graph.capacities / graph.scale, graph.limits / graph.scale
    demands, facilities = graph.demands / graph.scale, np.flatnonzero(is_facility)
    opening, lanes = np.cumsum(is_facility) - 1, np.arange(tails.size)
    flow, own = facilities.size + lanes, opening[facilities]

    rows = _Rows()
    rows.add(layers > 0, demands, demands, (heads, flow, 1.0), (tails, flow, -1.0))
    rows.add(
        is_facility, -np.inf, 0, (tails, flow, 1.0), (facilities, own, -capacities[facilities])
    )
    if strong:
        is_narrow = (limits > 0) & (limits < capacities[tails])
        rows.add(is_narrow, -np.inf, 0, (lanes, flow, 1.0), (lanes, opening[tails], -limits))
        # Each customer and each open facility has an open supplier, and supplies an open node.
        suppliers, itself = (heads, opening[tails], 1.0 * (limits > 0)), (facilities, own, -1.0)
        rows.add(demands > 0, 1, np.inf, suppliers)
        rows.add(is_facility & (layers > 0), 0, np.inf, suppliers, itself)
        successors = tails, opening[heads], 1.0 * (limits > 0)
        rows.add(layers < graph.depth - 1, 0, np.inf, successors, itself)
        # Each layer passes the whole demand.
        each, total = np.ones(graph.depth, dtype=np.bool_), graph.total_demand / graph.scale
        rows.add(each, total, np.inf, (layers[facilities], own, capacities[facilities]))
        rows.add(each, graph.fewest_open(), np.inf, (layers[facilities], own, 1.0))

    size, terms, sides = facilities.size + lanes.size, np.hstack(rows.terms), np.hstack(rows.sides)
    return MipModel(
        sense="min",
        costs=np.concatenate([fixed_costs[facilities], costs]),
        matrix=csc_array((terms[2], tuple(terms[:2].astype(np.int64))), shape=(rows.count, size)),
        row_lower=sides[0].copy(),
        row_upper=sides[1].copy(),
        lower=np.zeros(size),
        upper=np.concatenate([np.ones(facilities.size), limits]),
        integer=np.arange(size) < facilities.size,
        whole_optimum=graph.scale == 1,
    )
