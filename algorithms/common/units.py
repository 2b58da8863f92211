"""Costs as kernels see them: shifted, and if possible in whole units, so that bounds round up."""

from typing import Protocol

import numpy as np

from ...problems.objective import OPTIMALITY_TOLERANCE
from .arrays import Floats
from .jit import inline


class Scaled(Protocol):
    """A cost z of this data is `sign * (offset + unit * z)` in the instance."""

    sign: int
    offset: float
    unit: float
    whole: bool


def common_unit(*arrays: Floats) -> float | None:
    """The greatest common divisor of costs that are whole, or decimals of up to six places.

    A decimal counts if it is as close as float64 can come, give or take a few roundings: a relative
    1e-15, where a proof of optimality for fractional costs allows 1e-9.
    """
    largest = max(max(-array.min(initial=0.0), array.max(initial=0.0)) for array in arrays)
    # Samples settle most cases without a pass over a large matrix.
    parts = [*(array.ravel()[:200] for array in arrays), *(array.ravel() for array in arrays)]
    for places in range(7):
        factor = 10.0**places
        if largest * factor >= (2**42 if places else 2**53):
            break
        if all(_is_whole(part * factor if places else part, places) for part in parts):
            divisor = 0
            for part in parts:
                if divisor != 1:
                    whole = np.rint(part * factor).astype(np.int64)
                    divisor = int(np.gcd.reduce(whole, initial=divisor))
            return max(divisor, 1) / factor
    return None


def _is_whole(values: Floats, places: int) -> bool:
    if places == 0:
        return bool((values == np.rint(values)).all())
    return bool((np.abs(values - np.rint(values)) <= 1e-15 * np.abs(values)).all())


def typical_cost(positive: Floats) -> float:
    """The median, leaving out what look like huge stand-ins for a forbidden choice."""
    if positive.size == 0:
        return 1.0
    sample = np.sort(positive[:: 1 + positive.size // 5000])
    sample = sample[sample <= 1e4 * sample[sample.size // 20]]
    return float(sample[sample.size // 2])


def instance_value(data: Scaled, cost: float) -> float:
    """Of a bound. Where the offset nearly cancels it, the lost digits are taken off."""
    value = data.offset + data.unit * cost
    exact = data.whole and data.unit % 1 == data.offset % 1 == 0
    if abs(data.offset) > 1e4 * abs(value) and not (exact and abs(data.offset) < 2**52):
        value -= 2.0**-50 * abs(data.offset)
    return data.sign * value


@inline
def just_below(data: Scaled, cost: float) -> float:
    """The most that a solution may cost to count as better than one of this cost."""
    if cost == np.inf:
        return cost
    step = 1.0 if data.whole else 0.5 * OPTIMALITY_TOLERANCE * max(1.0, abs(data.offset + cost))
    return cost - max(step, 2.0**-52 * abs(cost))


@inline
def rounded_up(data: Scaled, bound: float) -> float:
    """A lower bound, strengthened if costs are whole."""
    return float(np.ceil(bound)) if data.whole else bound
