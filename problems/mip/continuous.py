"""Two questions about a model that an LP answers."""

import numpy as np
from numpy.typing import NDArray

from ..mip_model import MipModel

Floats = NDArray[np.float64]


def has_improving_ray(model: MipModel) -> bool:
    """Whether some direction keeps every row and bound, and improves the objective."""
    costs = model.costs * (1 if model.sense == "min" else -1)
    endless = (costs > 0) & np.isinf(model.lower) | (costs < 0) & np.isinf(model.upper)
    if not endless.any():
        return False
    from scipy.optimize import Bounds, LinearConstraint, milp

    def recession(side: Floats) -> Floats:
        return np.where(np.isinf(side), side, 0.0)

    box = Bounds(np.maximum(recession(model.lower), -1), np.minimum(recession(model.upper), 1))
    rows = LinearConstraint(model.matrix, recession(model.row_lower), recession(model.row_upper))
    scaled = np.clip(1e4 * costs / np.abs(costs[endless]).min(), -1e12, 1e12)
    ray = milp(scaled, bounds=box, constraints=rows).x
    if ray is None or costs @ ray >= -1e-11 * (np.abs(costs) @ np.abs(ray)):
        return False
    # The less it gains, the more exactly it must keep the rows.
    share = min(1e-9, -0.01 * (costs @ ray) / (np.abs(costs) @ np.abs(ray)))
    activity, noise = model.matrix @ ray, share * (abs(model.matrix) @ np.abs(ray))
    return bool(((activity >= rows.lb - noise) & (activity <= rows.ub + noise)).all())


def best_completion(model: MipModel, values: Floats) -> Floats | None:
    """These values of the whole columns, with the best of the continuous ones, if any will do."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    box = Bounds(*(np.where(model.integer, values, side) for side in (model.lower, model.upper)))
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    best = milp(model.costs * (1 if model.sense == "min" else -1), bounds=box, constraints=rows).x
    return None if best is None else np.where(model.integer, values, best.clip(box.lb, box.ub))
