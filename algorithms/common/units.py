"""Costs as kernels see them: shifted, and if possible in whole units, so that bounds round up."""

from typing import Protocol

import numpy as np

from ...problems.objective import OPTIMALITY_TOLERANCE
from .compiled.arrays import Bools, Floats
from .compiled.jit import inline

_MOST_CANCELLING = 1e5


class Scaled(Protocol):
    """A cost z of this data is `sign * (offset + unit * z)` in the instance."""

    sign: int
    offset: float
    unit: float
    whole: bool


def common_unit(*arrays: Floats, cancelling: float = 0.0) -> float | None:
    """The greatest common divisor of costs that are whole, or decimals of up to six places.

    A decimal counts if it is as close as float64 can come, give or take a few roundings: a relative
    1e-15, where a proof of optimality for fractional costs allows 1e-9. That margin is lost
    where large terms cancel, so decimals do not count then. `cancelling` is how much of a solution's
    terms can cancel for other reasons than these costs' signs.
    """
    lowest = min(array.min(initial=0.0) for array in arrays)
    highest = max(array.max(initial=0.0) for array in arrays)
    if lowest < 0 < highest:
        cancelling += min(
            sum(array[sign * array > 0].sum() * sign for array in arrays) for sign in (1, -1)
        )
    largest = max(-lowest, highest)
    # Samples settle most cases without a pass over a large matrix.
    parts = [*(array.ravel()[:200] for array in arrays), *(array.ravel() for array in arrays)]
    for places in range(7 if cancelling <= _MOST_CANCELLING else 1):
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


def typical_cost(costs: Floats, is_largest: Bools) -> float:
    """The median of the positive costs, leaving out what look like stand-ins for a forbidden choice.

    Those are the ones marked as the instance's largest cost, if it is far above all others, and any
    that are huge beside the small ones.
    """
    others = costs[~is_largest].max(initial=0.0)
    forbidding = 0 < 10 * others < costs[is_largest].max()
    positive = costs[(costs > 0) & ~(is_largest & forbidding)]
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
