"""Points that hold only within a solver's own tolerances, and how to keep it from finding them again."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...problems import MipModel
from ...problems.mip.tolerances import RowCheck, excess, rows_with_continuous

Floats = NDArray[np.float64]

TIGHT = 1e-9
"""The least tolerance on rows and whole columns that all solvers take."""
_LOOSEST = 1e-5


def needs_tolerance(model: MipModel, found: Floats, rounded: Floats) -> bool:
    """Whether the rounded point misses the model, though a solver may take the one it found for feasible.

    If the check refuses any other point, the fault is the solver's or the model's.
    """

    def misses(point: Floats) -> Floats:
        rows = excess(model.matrix @ point, model.row_lower, model.row_upper)
        return np.append(rows, excess(point, model.lower, model.upper))

    if (misses(rounded) <= TIGHT / 10).all():
        return False
    sizes = np.maximum(np.abs(found), 1.0)
    return bool((misses(found) <= _LOOSEST * np.append(1 + abs(model.matrix) @ sizes, sizes)).all())


def without_point(model: MipModel, point: Floats) -> MipModel | None:
    """Return the model with a row that cuts off this point and no solution, if one is at hand.

    In a broken row of whole columns, one of them must move in the direction that mends it.
    """
    from scipy.sparse import csc_array, vstack

    broken = RowCheck(model).broken(point)
    for row in broken[~rows_with_continuous(model)[broken]]:
        entries = model.matrix.tocsr()[[row]].toarray()[0]
        harm = np.sign(entries) * (1 if entries @ point > model.row_upper[row] else -1)
        can_fall, can_rise = point - 1 >= model.lower - 1e-6, point + 1 <= model.upper + 1e-6
        harm *= np.where(harm > 0, can_fall, can_rise)
        if not (can_fall & can_rise)[harm != 0].any():
            return replace(
                model,
                matrix=vstack([model.matrix, csc_array(harm[None])], format="csc"),
                row_lower=np.append(model.row_lower, -np.inf),
                row_upper=np.append(model.row_upper, harm @ point - 1),
                row_names=None,
            )
    return None
