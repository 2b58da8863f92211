"""The link costs in single precision, and the passes over them that `primal_dual` makes.

Twice as many links fit a vector register and the cache. Costs are rounded down, so a bound for
them holds for the true ones.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Floats, Ints, Singles, singles
from ..common.compiled.jit import fill, inline, routine, summing

LARGEST: Final = 1e30
"""Of a link or a multiplier, so that their sums cannot overflow."""

_ZERO: Final = np.float32(0)
_ONE: Final = np.float32(1)
_BLOCK = 64


def padded(customers: int) -> int:
    """Rows are whole blocks long, which spares their loops a scalar end. The padding costs nothing."""
    return -(-customers // _BLOCK) * _BLOCK


def rounded_down(costs: Floats) -> Singles:
    links = singles(costs.shape[0], padded(costs.shape[1]))
    real = links[:, : costs.shape[1]]
    np.minimum(costs, LARGEST, out=real, casting="same_kind")
    np.nextafter(real, _ZERO, out=real, where=real > costs)
    return links


@routine
def sum_payments(links: Singles, facilities: Ints, multipliers: Singles, payments: Floats) -> None:
    """For each of these facilities, at least sum_j max(0, mu_j - c_ij)."""
    # No term is negative, so in any order each rounding loses at most a relative 2^-24 of the sum.
    margin, last = np.float64(1 / (1 - 2.0**-24 * (multipliers.size + 2))), facilities.size - 1
    for place in range(0, last + 1, 4):
        second, third, fourth = min(place + 1, last), min(place + 2, last), min(place + 3, last)
        sums = _four_payments(
            links[facilities[place]],
            links[facilities[second]],
            links[facilities[third]],
            links[facilities[fourth]],
            multipliers,
        )
        payments[place], payments[second] = margin * sums[0], margin * sums[1]
        payments[third], payments[fourth] = margin * sums[2], margin * sums[3]


@summing
def _four_payments(
    a: Singles, b: Singles, c: Singles, d: Singles, multipliers: Singles
) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    first = second = third = fourth = _ZERO
    for customer in range(multipliers.size):
        multiplier = multipliers[customer]
        first += _excess(multiplier, a[customer])
        second += _excess(multiplier, b[customer])
        third += _excess(multiplier, c[customer])
        fourth += _excess(multiplier, d[customer])
    return first, second, third, fourth


@inline
def _excess(multiplier: np.float32, link: np.float32) -> np.float32:
    """Apart from the sum, whose freedom to reorder must not reach this subtraction."""
    excess = multiplier - link
    return excess if excess > _ZERO else _ZERO


@routine
def sum_coverage(
    links: Singles, facilities: Ints, weights: Singles, multipliers: Singles, coverage: Singles
) -> None:
    """For each customer, the weight of the facilities that it pays. They must come in fours."""
    fill(coverage, 0.0)
    for place in range(0, facilities.size, 4):
        a, b = links[facilities[place]], links[facilities[place + 1]]
        c, d = links[facilities[place + 2]], links[facilities[place + 3]]
        first, second = weights[place], weights[place + 1]
        third, fourth = weights[place + 2], weights[place + 3]
        for customer in range(multipliers.size):
            multiplier, total = multipliers[customer], coverage[customer]
            total = total + first if a[customer] < multiplier else total
            total = total + second if b[customer] < multiplier else total
            total = total + third if c[customer] < multiplier else total
            coverage[customer] = total + fourth if d[customer] < multiplier else total


@summing
def count_payers(row: Singles, multipliers: Singles) -> float:
    count = _ZERO
    for customer in range(multipliers.size):
        count += _ONE if row[customer] < multipliers[customer] else _ZERO
    return float(count)
