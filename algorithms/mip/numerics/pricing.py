"""The bound that any row multipliers give (Neumaier and Shcherbina 2004), whatever found them.

Sums are kept in two floats (Ogita, Rump and Oishi 2005), so that a big M that cancels costs no digits.
"""

from typing import NamedTuple

import numpy as np

from ....problems import MipModel
from ....problems.mip.tolerances import FEASIBILITY_TOLERANCE, ROUNDING_SHARE, rows_with_continuous
from ...common.compiled.arrays import Floats, Ints, floats
from ...common.compiled.jit import inline, kernel
from ...common.compiled.struct import Struct

_LAST_DIGITS = 2.0**-46
_UNSEEN = 1e-9
"""Of the least cost. No larger reduced cost counts as 0, however large its terms are."""


class Priced(NamedTuple):
    """Every solution costs at least `bound`, plus the reduced costs times its distance from the
    better bounds. For a ray all costs are 0, so a positive bound shows that there is no solution.
    """

    bound: float
    reduced_costs: Floats


class _Objective(Struct):
    """Costs, with the rows that are priced into them."""

    costs: Floats
    noise: float
    starts: Ints
    rows: Ints
    coefficients: Floats
    row_lower: Floats
    row_upper: Floats


class Pricing:
    """A positive multiplier belongs to a row's lower side. Each has a second part, with further digits.

    One that points to an infinite side counts as 0. So does a reduced cost that points to an infinite
    bound, if it is within the last digits of its terms.
    """

    def __init__(self, model: MipModel) -> None:
        matrix, costs = model.matrix, np.array(model.costs, float)
        columns = {
            "starts": matrix.indptr.astype(np.int64),
            "rows": matrix.indices.astype(np.int64),
            "coefficients": np.array(matrix.data, float),
        }
        lower, upper = np.array(model.row_lower, float), np.array(model.row_upper, float)
        noise = _UNSEEN * float(np.abs(costs[costs != 0]).min(initial=np.inf))
        self._with_costs = _Objective(
            costs=costs, noise=noise, row_lower=lower, row_upper=upper, **columns
        )
        lower, upper = loosened_sides(model, 0.5)
        self._without = _Objective(
            costs=0 * costs, noise=np.inf, row_lower=lower, row_upper=upper, **columns
        )

    def __call__(
        self, multipliers: Floats, finer: Floats, lower: Floats, upper: Floats, is_ray: bool = False
    ) -> Priced:
        """A ray must also rule out the points that miss a row by a solver's usual tolerance."""
        objective, reduced_costs = self._without if is_ray else self._with_costs, floats(lower.size)
        return Priced(
            _price(objective, multipliers, finer, lower, upper, reduced_costs), reduced_costs
        )


def loosened_sides(model: MipModel, share: float) -> tuple[Floats, Floats]:
    """Return the sides, with this share of the check's tolerance on the rows with continuous columns."""
    shares = share * rows_with_continuous(model)

    def raised(sides: Floats) -> Floats:
        sizes = np.where(np.isinf(sides), 0.0, np.abs(sides))
        return np.asarray(sides + shares * (FEASIBILITY_TOLERANCE + ROUNDING_SHARE * sizes))

    return -raised(-model.row_lower), raised(model.row_upper)


@kernel
def _price(
    objective: _Objective,
    multipliers: Floats,
    finer: Floats,
    lower: Floats,
    upper: Floats,
    reduced_costs: Floats,
) -> float:
    total = rest = magnitude = largest = 0.0
    for row in range(multipliers.size):
        is_lower = multipliers[row] + finer[row] > 0
        side = objective.row_lower[row] if is_lower else objective.row_upper[row]
        if abs(side) == np.inf:
            multipliers[row] = finer[row] = 0.0
        elif multipliers[row] != 0 or finer[row] != 0:
            total, rest = _add_product(total, rest, multipliers[row], side)
            total, rest = _add_product(total, rest, finer[row], side)
            magnitude += (abs(multipliers[row]) + abs(finer[row])) * abs(side)
            largest = max(largest, abs(multipliers[row]))
    is_endless = False
    for column in range(lower.size):
        high, low, size = objective.costs[column], 0.0, abs(objective.costs[column])
        for entry in range(objective.starts[column], objective.starts[column + 1]):
            row, coefficient = objective.rows[entry], objective.coefficients[entry]
            if multipliers[row] != 0:
                high, low = _add_product(high, low, -multipliers[row], coefficient)
            if finer[row] != 0:
                high, low = _add_product(high, low, -finer[row], coefficient)
            size += (abs(multipliers[row]) + abs(finer[row])) * abs(coefficient)
        reduced = reduced_costs[column] = high + low
        end, other = (
            (lower[column], upper[column]) if reduced > 0 else (upper[column], lower[column])
        )
        if abs(end) < np.inf:
            total, rest = _add_product(total, rest, high, end)
            total, rest = _add_product(total, rest, low, end)
            magnitude += size * abs(end)
        elif abs(reduced) > min(_LAST_DIGITS * size + 1e-26 * largest, objective.noise):
            is_endless = True
        else:
            reduced_costs[column] = 0.0
        # Rounding may have given it the wrong sign.
        if abs(reduced) <= 1e-20 * size and abs(other) < np.inf:
            magnitude += size * abs(other)
    terms = 2.0 * (multipliers.size + lower.size + 1)
    bound = total + rest - 2.0**-49 * abs(total + rest) - 2.0**-103 * terms * terms * magnitude
    return -np.inf if is_endless or not abs(bound) < np.inf else bound


@inline
def _add_product(high: float, low: float, first: float, second: float) -> tuple[float, float]:
    """Add first times second to high + low. What rounding takes from `high` goes to `low`."""
    product, (a, b), (c, d) = first * second, _halves(first), _halves(second)
    error = b * d - (((product - a * c) - b * c) - a * d)
    total = high + product
    part = total - high
    return total, low + (error + ((high - (total - part)) + (product - part)))


@inline
def _halves(number: float) -> tuple[float, float]:
    """Return two floats of 26 bits whose sum it is, so that their products are exact (Dekker 1971)."""
    spread = 134217729.0 * number
    high = spread - (spread - number)
    return high, number - high
