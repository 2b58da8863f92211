"""An instance as the facility location kernels see it."""

import math

import numpy as np

from ...problems.pmedian import PmedianInstance
from ..common.units import common_unit
from ..ufl.data import Data, new_data


def to_data(instance: PmedianInstance) -> Data:
    """In place of `alone` stands the distance at which a customer can expect to be served."""
    nearest, unit = instance.distances.min(axis=0), common_unit(instance.distances)
    costs = instance.distances - nearest
    costs = costs if unit is None else np.rint(costs / unit)
    rank = min(instance.num_sites - 1, instance.num_sites // instance.p)
    usual, fixed = np.partition(costs, rank, axis=0)[rank].copy(), np.zeros(instance.num_sites)
    return new_data(fixed, costs, usual, fixed < 0, math.fsum(nearest), unit)
