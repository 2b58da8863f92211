"""Finding the unit of which all costs are whole multiples, so that bounds can be rounded up."""

import numpy as np

from .arrays import Floats


def common_unit(costs: Floats) -> float | None:
    """The greatest common divisor of costs that are whole, or decimals of up to six places.

    A decimal counts if it is as close as float64 can come, give or take a few roundings: a relative
    1e-15, where a proof of optimality for fractional costs allows 1e-9.
    """
    largest = float(np.abs(costs).max(initial=0.0))
    for places in range(7):
        factor = 10.0**places
        if places > 0 and largest * factor > 2**40:
            break
        # A sample settles most cases without a pass over a large matrix.
        if all(_is_whole(part * factor, places) for part in (costs.ravel()[:200], costs)):
            whole = np.rint(costs * factor).astype(np.int64).ravel()
            divisor = np.gcd.reduce(whole[:200])
            divisor = 1 if divisor == 1 else np.gcd.reduce(whole)
            return max(int(divisor), 1) / factor
    return None


def _is_whole(values: Floats, places: int) -> bool:
    return bool((np.abs(values - np.rint(values)) <= (places > 0) * 1e-15 * np.abs(values)).all())
