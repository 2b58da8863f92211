"""The referee's flows. They come from an LP, which shares no code with the algorithms' own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .graph import Floats, Graph, Ints


def cheapest_flows(graph: Graph, costs: Floats, is_open: NDArray[np.bool_]) -> Ints | None:
    """The units on each lane that meet all demand through the open facilities, if any do."""
    # HiGHS takes differences below 1e-7 for ties. A power of two loses no digit.
    positive = costs[costs > 0]
    factor = min(1 / positive.min(), 1e15 / positive.max()) if positive.size else 1.0
    return _solve(graph, costs * 2.0 ** int(np.log2(max(1.0, factor))), is_open, True)


def most_delivered(graph: Graph, is_open: NDArray[np.bool_]) -> int:
    delivers = ~graph.is_facility[graph.heads]
    flows = _solve(graph, -delivers.astype(np.float64), is_open, False)
    assert flows is not None
    return int(flows[delivers].sum())


def _solve(graph: Graph, costs: Floats, is_open: NDArray[np.bool_], in_full: bool) -> Ints | None:
    """A vertex of this LP is whole, so the answer is checked without any tolerance."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_array

    is_facility, count = graph.is_facility, graph.layers.size
    is_present = is_open | ~is_facility
    used = np.flatnonzero(is_present[graph.tails] & is_present[graph.heads])
    flows = np.zeros(costs.size, dtype=np.int64)
    if used.size == 0:
        return None if in_full else flows
    tails, heads, limits = graph.tails[used], graph.heads[used], graph.limits[used]
    # A row for each node's inflow less its outflow, and then one for its outflow.
    rows, columns = np.concatenate([heads, tails, count + tails]), np.tile(np.arange(used.size), 3)
    entries = np.repeat([1.0, -1.0, 1.0], used.size)
    matrix = csc_array((entries, (rows, columns)), shape=(2 * count, used.size))
    least = np.where(graph.layers == 0, -np.inf, graph.demands * in_full)
    lower = np.concatenate([least, np.full(count, -np.inf)])
    upper = np.concatenate([graph.demands, graph.capacities])
    result: Any = milp(
        costs[used],
        bounds=Bounds(0, limits),
        constraints=LinearConstraint(matrix, lower, upper),
        options={"presolve": False},
    )
    if result.status == 2:
        return None
    if result.status == 0:
        flows[used] = amounts = np.rint(result.x)
        sums = matrix @ amounts
        if ((lower <= sums) & (sums <= upper)).all() and (amounts.clip(0, limits) == amounts).all():
            return flows
    raise RuntimeError(f"The LP for the flows has no exact answer: {result.message}")
