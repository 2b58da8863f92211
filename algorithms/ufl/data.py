"""An instance as the kernels see it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems.ufl import UflInstance
from ..common.compiled.arrays import Bools, Bytes, Floats
from ..common.compiled.struct import Struct
from ..common.units import common_unit


class Data(Struct):
    """No cost is negative, each customer's cheapest link costs 0, and units are whole if possible.

    Costs too large for any optimal solution all become one moderate value, so that sums keep their
    precision and the unit does not depend on them. The optimal solutions stay the same.
    """

    fixed: Floats  # (facilities,)
    costs: Floats  # (facilities, customers)
    order: NDArray[np.int32]  # (customers, facilities) by rising cost
    sorted_costs: Floats  # (customers, facilities)
    alone: Floats  # (customers,) the least that serving only this customer would cost
    subsidised: Bytes  # (facilities,) those of negative fixed cost, which every solution includes
    sign: int = 1
    offset: float
    unit: float
    whole: bool
    scale: float  # the typical cost, never 0: steps and tolerances are relative to it


def to_data(instance: UflInstance) -> Data:
    cheapest = instance.costs.min(axis=0)
    fixed, costs = np.maximum(instance.fixed_costs, 0.0), instance.costs - cheapest
    alone = (costs + fixed[:, None]).min(axis=0)
    # Giving each customer its own facility is a solution, so what costs more is never optimal.
    dearest = alone.sum() * (1 + 1e-9)
    sensible = instance.costs if costs.max() <= dearest else instance.costs[costs <= dearest]
    unit = common_unit(instance.fixed_costs[fixed <= dearest], sensible)
    ceiling = 2 * dearest + (unit or 1.0)
    for array in (fixed, costs, alone):
        array[array > dearest] = ceiling
        if unit is not None:
            np.rint(np.divide(array, unit, out=array), out=array)

    offset = math.fsum([*cheapest, *np.minimum(instance.fixed_costs, 0.0)])
    return new_data(fixed, costs, alone, instance.fixed_costs < 0, offset, unit)


def new_data(
    fixed: Floats,
    costs: Floats,
    alone: Floats,
    subsidised: Bools,
    offset: float,
    unit: float | None,
) -> Data:
    """From costs that are already shifted and in units."""
    by_customer = costs.T.copy()
    order = by_customer.argsort(axis=1).astype(np.int32)
    by_customer.sort(axis=1)
    return Data(
        fixed=fixed,
        costs=costs,
        order=order,
        sorted_costs=by_customer,
        alone=alone,
        subsidised=subsidised.astype(np.int8),
        offset=offset,
        unit=unit or 1.0,
        whole=unit is not None,
        scale=alone.mean() or 1.0,
    )


def to_solution(data: Data, is_open: NDArray[Any]) -> NDArray[Any]:
    return np.flatnonzero((is_open != 0) | (data.subsidised != 0))


def bytes_held(data: Data) -> int:
    """By the instance, this data, and the temporary arrays that made it."""
    return 6 * data.costs.nbytes
