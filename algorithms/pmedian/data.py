"""An instance as the facility location kernels see it."""

import math

import numpy as np

from ...problems.pmedian import PmedianInstance
from ...problems.pmedian.on_points import PmedianOnPoints
from ..common.units import common_unit
from ..ufl.data import Data, new_data


def to_data(instance: PmedianInstance, for_bounds: bool = False) -> Data:
    """In place of `alone` stands the distance at which a customer can expect to be served.

    A largest distance that outweighs all others together forbids its links. Unless bounds are wanted,
    it is lowered to one that still does, so that move costs keep their precision. That keeps the
    order of the solutions, though not their values.
    """
    distances = instance.distances
    is_largest = distances == distances.max()
    others = float(np.abs(distances[~is_largest]).max(initial=0.0))
    outweighing = 4 * others * instance.num_customers
    forbidding = 0 < outweighing < distances.max()
    if forbidding and not for_bounds:
        distances = np.minimum(distances, outweighing)
    nearest, unit = distances.min(axis=0), common_unit(distances)
    costs = distances - nearest
    costs = costs if unit is None else np.rint(costs / unit)
    rank = min(instance.num_sites - 1, instance.num_sites // instance.p)
    usual, fixed = np.partition(costs, rank, axis=0)[rank].copy(), np.zeros(instance.num_sites)
    if forbidding:
        usual = np.minimum(usual, others / (unit or 1.0))
    return new_data(fixed, costs, usual, fixed < 0, math.fsum(nearest), unit)


def without_a_matrix(instance: PmedianInstance) -> str | None:
    """The `objection` of the algorithms that need this data."""
    reason = instance.points.why_no_matrix() if isinstance(instance, PmedianOnPoints) else None
    return reason and f"{reason}; pmedian/annealing and pmedian/bundle need none"
