"""A plain depth-first tree on checked LPs, for a subproblem on which HiGHS's own cannot be believed."""

from typing import NamedTuple

import numpy as np

from ...common.compiled.arrays import Floats
from .simplex import Optimiser, Simplex

_WHOLE = 1e-13
"""Even a big M cannot make much of this distance from a whole number."""


class Searched(NamedTuple):
    bound: float
    """Without the model's offset."""
    point: Floats | None
    is_complete: bool


def search(simplex: Simplex, optimise: Optimiser, nodes: int) -> Searched:
    """Minimise the simplex's model, within so many nodes. The bound holds however it ends."""
    model, least, cost, point, is_complete = simplex.model, np.inf, np.inf, None, True
    stack = [(-np.inf, np.array(model.lower, float), np.array(model.upper, float))]
    while stack:
        bound, lower, upper = stack.pop()
        enough = np.inf if point is None else cost - 1e-11 * abs(cost)
        values = None
        if bound < enough and (nodes := nodes - 1) >= 0:
            simplex.set_bounds(lower, upper)
            solved = simplex.insist(optimise)
            bound, values = max(bound, solved.bound), solved.values
        if bound >= enough or values is None:
            least, is_complete = min(least, bound), is_complete and bound >= enough
            continue
        distances = model.integer * np.abs(values - np.rint(values))
        if distances.max() <= _WHOLE:
            least, values = min(least, bound), np.where(model.integer, np.rint(values), values)
            if model.costs @ values < cost:
                cost, point = float(model.costs @ values), values + 0.0
            continue
        column, below, above = distances.argmax(), upper.copy(), lower.copy()
        below[column], above[column] = np.floor(values[column]), np.ceil(values[column])
        children = [(bound, lower, below), (bound, above, upper)]
        stack += children if values[column] % 1 > 0.5 else children[::-1]
    return Searched(float(least), point, is_complete)
