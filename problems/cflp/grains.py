"""Demands and capacities as whole numbers, so that whether they fit is never a matter of rounding."""

import math

import numpy as np
from numpy.typing import NDArray

_MOST_GRAINS = 2**40


def in_grains(
    demands: NDArray[np.float64], capacities: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Decimals of up to six places are exact, if the total demand has at most twelve digits in all.

    Other numbers keep twelve digits, in favour of a fit. No capacity is more than the total demand.
    """
    total = math.fsum(demands)
    is_ample = capacities >= total
    amounts = np.concatenate([demands, np.where(is_ample, 0, capacities)])
    for factor in 10.0 ** np.arange(7):
        whole = np.rint(amounts * factor)
        is_exact = (np.abs(amounts * factor - whole) <= 1e-15 * whole).all()
        if is_exact and total * factor < _MOST_GRAINS:
            break
    else:
        scaled = amounts / total * _MOST_GRAINS
        whole = np.where(np.arange(amounts.size) < demands.size, np.floor(scaled), np.ceil(scaled))
    grains = whole.astype(np.int64)
    needs, rooms = np.split(grains // max(1, np.gcd.reduce(grains)), [demands.size])
    return needs, np.where(is_ample, needs.sum(), np.minimum(rooms, needs.sum()))
