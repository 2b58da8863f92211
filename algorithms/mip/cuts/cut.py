"""What a separator finds."""

from typing import NamedTuple

import numpy as np

from ...common.compiled.arrays import Bools, Floats, Ints

LEAST_VIOLATION = 1e-3


class Cut(NamedTuple):
    """coefficients @ x[columns] <= side"""

    columns: Ints
    coefficients: Floats
    side: float


def cut_on_literals(columns: Ints, complemented: Bools, weights: Floats, limit: float) -> Cut:
    """From weights @ z <= limit, where z is x or, if complemented, 1 - x. A column may come twice."""
    distinct, places = np.unique(columns, return_inverse=True)
    coefficients = np.bincount(places, np.where(complemented, -weights, weights)).astype(np.float64)
    used = coefficients != 0
    return Cut(distinct[used], coefficients[used], float(limit - weights[complemented].sum()))
