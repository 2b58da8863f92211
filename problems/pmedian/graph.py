"""Distances in an undirected graph."""

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

MAX_VERTICES = 10_000


def shortest_paths(
    vertices: int, ends: NDArray[np.int64], costs: NDArray[np.float64]
) -> NDArray[np.float64]:
    """`ends` has each edge's two vertices, from 0. Of repeated edges the last counts, as Beasley rules."""
    from scipy.sparse import csgraph, csr_array

    low, high = np.sort(ends, axis=1).T
    _, from_the_end = np.unique((low * vertices + high)[::-1], return_index=True)
    last = costs.size - 1 - from_the_end
    graph = csr_array((costs[last], (low[last], high[last])), shape=(vertices, vertices))
    _, components = csgraph.connected_components(graph, directed=False)
    for vertex in np.flatnonzero(components != components[0]):
        raise InputError(f"no path leads from vertex 1 to vertex {vertex + 1}.")
    distances: NDArray[np.float64] = csgraph.shortest_path(graph, "D", directed=False)
    return distances
