"""A subproblem's LP by primal-dual steps, in the manner of Chambolle and Pock (2011).

With openings y in [0, 1] whose sum lies within the subproblem's limits, the LP is the saddle point of

    L(y, mu) = sum_j mu_j + sum_i reduced_i(mu) y_i.

A step moves y against the reduced costs, and then mu along each customer's lack of coverage. Both
start from the parent's, so a node takes about ten steps, and there is no QP to solve.

For any mu, each solution costs at least sum_j mu_j plus its facilities' reduced costs. That also holds
for an average of such inequalities, which cancels the steps' zigzag. The bound comes from that average.
Nothing else here has to be exact.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, Singles, floats, ints, singles
from ..common.compiled.jit import inline, routine, summing
from ..common.compiled.struct import Struct
from .links import (
    LARGEST,
    count_payers,
    rounded_down,
    sum_coverage,
    sum_payments,
)
from .relaxation import FREE, OPEN, Relaxation

# The multipliers' first step, as a share of their mean. It shrinks as the openings' step grows.
_SHORT_FIRST_STEP = 0.2
_LONG_FIRST_STEP = 0.5
_DECAY = 0.95
# The product of the two steps, in units of the estimated limit of stability. Beyond 1.5 they diverge.
_STEP_PRODUCT = 1.2
_COUNT_STEP_PRODUCT = 0.7
_EXTRAPOLATION = 0.7
_NEWEST_WEIGHT = 0.35
_COUNT_TOLERANCE = 0.2
_MOST_NEWTON_STEPS = 8
_USED = 0.02
"""The least opening that counts when steps are sized."""


class PrimalDual(Struct):
    """Arrays "by place" follow `free`. A customer is *active* unless an open facility caps its multiplier."""

    relaxation: Relaxation  # for its data, subproblem and counters
    links: Singles  # (facilities, padded customers)
    multipliers: Singles  # (padded customers,)
    caps: Singles  # (padded customers,) the cheapest link to a facility fixed open
    coverage: Singles  # (padded customers,)
    free: Ints
    num_free: int = 0
    num_open: int = 0
    open_cost: float = 0.0
    fewest: int = 0  # of the free facilities
    most: int = 0
    fixed: Floats  # by place
    openings: Floats  # by place
    targets: Floats  # by place: the openings after a step, before they are shifted and clipped
    reduced: Floats  # by place, averaged
    payers: Floats  # by place: the active customers that pay a used facility
    used: Ints
    weights: Singles  # of the `used`
    count: float = 1.0  # the sum that the openings aim at, with the facilities fixed open
    mean_multiplier: float = 1.0  # of the active customers
    norm: float = 1.0  # squared, of the matrix of who pays whom, leaving out its mean
    mean_norm: float = 1.0  # squared, of that mean, for each used facility
    first_step: float = _SHORT_FIRST_STEP
    steps: int = 0
    length: float = 0.0  # of the multipliers' step
    base: float = 0.0  # averaged: the multipliers' sum and the open facilities' costs
    price: float = 0.0  # averaged: the multiplier of the limit on the count
    magnitude: float = 0.0  # the largest sum of the sizes of a step's terms
    bound: float = 0.0
    estimate: float = 0.0  # of the LP's value


def new_primal_dual(relaxation: Relaxation) -> PrimalDual:
    links = rounded_down(relaxation.data.costs)
    facilities, width = links.shape
    return PrimalDual(
        relaxation=relaxation,
        links=links,
        multipliers=singles(width),
        caps=singles(width),
        coverage=singles(width),
        free=ints(facilities),
        fixed=floats(facilities),
        openings=floats(facilities),
        targets=floats(facilities),
        reduced=floats(facilities),
        payers=floats(facilities),
        used=ints(facilities + 4),
        weights=singles(facilities + 4),
    )


def choose_first_step(lp: PrimalDual, root_multipliers: Floats) -> None:
    """Long if customers already pay most facilities that they can use, as in a covering problem.

    No further link then holds a multiplier back, and one may have far to go before a node is pruned.
    """
    data = lp.relaxation.data
    paid = np.count_nonzero(data.costs < np.minimum(root_multipliers, data.alone))
    share = paid / np.count_nonzero(data.costs <= data.alone)
    lp.first_step = _SHORT_FIRST_STEP + (_LONG_FIRST_STEP - _SHORT_FIRST_STEP) * share**2


@routine
def load_subproblem(lp: PrimalDual, multipliers: Floats, openings: Floats) -> bool:
    """Take in the relaxation's subproblem and a start. False if its limits cannot be met."""
    relaxation, caps, free = lp.relaxation, lp.caps, lp.free
    status, fixed = relaxation.status, relaxation.data.fixed
    for customer in range(multipliers.size):
        caps[customer] = LARGEST
    num_free, lp.num_open, lp.open_cost = 0, 0, 0.0
    for facility in range(status.size):
        free[num_free] = facility
        num_free += status[facility] == FREE
        if status[facility] == OPEN:
            lp.num_open += 1
            lp.open_cost += fixed[facility]
            row = lp.links[facility]
            for customer in range(caps.size):
                link, cap = row[customer], caps[customer]
                caps[customer] = link if link < cap else cap
    for place in range(num_free):
        lp.fixed[place], lp.openings[place] = fixed[free[place]], openings[free[place]]
    for customer in range(multipliers.size):
        lp.multipliers[customer] = _clip(np.float32(multipliers[customer]), caps[customer])
    lp.num_free = num_free
    lp.fewest = max(0, relaxation.fewest - lp.num_open)
    lp.most = min(num_free, relaxation.most - lp.num_open)
    relaxation.work += 3 * status.size + (lp.num_open + 8) * caps.size // 16
    _restart(lp)
    return lp.fewest <= lp.most


@inline
def _clip(multiplier: np.float32, cap: np.float32) -> np.float32:
    """Within the cap nobody pays an open facility, whose reduced cost is then its fixed cost."""
    multiplier = multiplier if multiplier > np.float32(0) else np.float32(0)
    return multiplier if multiplier < cap else cap


@routine
def _restart(lp: PrimalDual) -> None:
    """Forget the averages, and take long steps again."""
    lp.steps, lp.length = 0, lp.first_step * lp.mean_multiplier
    lp.base = lp.price = lp.estimate = lp.magnitude = 0.0
    for place in range(lp.num_free):
        lp.reduced[place] = 0.0


@routine
def step(lp: PrimalDual) -> None:
    """Afterwards `bound` holds, and rises by the size of `reduced - price` for going against its sign."""
    if lp.steps > 0:
        _move_multipliers(lp)
    weight = max(_NEWEST_WEIGHT, 1 / (1 + 0.5 * lp.steps))
    length = _STEP_PRODUCT / (lp.length * lp.norm)
    sum_payments(lp.links, lp.free[: lp.num_free], lp.multipliers, lp.targets)
    base = lp.open_cost + _total(lp.multipliers)
    value, count, magnitude = _take_reduced_costs(lp, weight, length)
    shift, at_limit = _find_shift(lp, length, length * value / (count + 1e-9))
    # A price is valid whatever its value, as long as it is a number.
    price = shift / length if abs(shift) < LARGEST * length else 0.0
    lp.base += weight * (base - lp.base)
    lp.price += weight * (price * at_limit - lp.price)
    lp.estimate += weight * (base + value + price * (lp.count - lp.num_open - count) - lp.estimate)
    lp.magnitude = max(lp.magnitude, base + magnitude)
    limit = lp.fewest if lp.price > 0 else lp.most
    lp.bound = lp.base + lp.price * limit + _move_openings(lp, shift) - rounding_error(lp)
    lp.steps += 1
    lp.relaxation.evaluations += 1
    lp.relaxation.work += (lp.num_free + 20) * (lp.caps.size + 128) // 32


@inline
def rounding_error(lp: PrimalDual) -> float:
    """More than float64 can have added to the bound. An average forgets old errors geometrically."""
    terms = lp.caps.size + lp.fixed.size + 32
    return float(2.0**-51 * terms * (lp.magnitude + 2 * abs(lp.price) * lp.num_free))


@summing
def _total(values: Singles) -> float:
    total = 0.0
    for index in range(values.size):
        total += np.float64(values[index])
    return total


@summing
def _take_reduced_costs(lp: PrimalDual, weight: float, length: float) -> tuple[float, float, float]:
    """Turn the payments in `targets` into targets. Returns the sums of reduced y, of y and of sizes."""
    fixed, openings, targets, averages = lp.fixed, lp.openings, lp.targets, lp.reduced
    value = count = magnitude = 0.0
    for place in range(lp.num_free):
        cost, payment, opening = fixed[place], targets[place], openings[place]
        reduced = cost - payment
        averages[place] += weight * (reduced - averages[place])
        targets[place] = opening - length * reduced
        value += reduced * opening
        count += opening
        magnitude += cost + payment
    return value, count, magnitude


@routine
def _find_shift(lp: PrimalDual, length: float, shift: float) -> tuple[float, bool]:
    """What to add to all targets, by Newton's method from this guess, and whether a limit forces it.

    All customers feel a change of the openings' sum, so it would bound the length of every step. It
    gets a shorter step of its own, and the shift makes the openings add up to the result.
    """
    old = lp.count - lp.num_open
    give = _COUNT_STEP_PRODUCT / (lp.length * lp.mean_norm * length)
    low, high, wanted, count = -np.inf, np.inf, old, old
    for _ in range(_MOST_NEWTON_STEPS):
        total, slope = _shifted_sum(lp.targets, lp.num_free, shift)
        wanted = old - give * (old - total + slope * shift) / (slope + give)
        count = min(max(wanted, lp.fewest), lp.most)
        low, high = (shift, high) if count > total else (low, shift)
        shift += (count - total) / slope
        if abs(count - total) < _COUNT_TOLERANCE:
            break
        if not low < shift < high and high - low < np.inf:
            shift = (low + high) / 2
    lp.count = count + lp.num_open
    return shift, count != wanted


@inline
def _share(value: float) -> float:
    value = value if value > 0.0 else 0.0
    return value if value < 1.0 else 1.0


@summing
def _shifted_sum(targets: Floats, size: int, shift: float) -> tuple[float, float]:
    total = slope = 0.0
    for place in range(size):
        opening = _share(targets[place] + shift)
        total += opening
        slope += 1.0 if opening == targets[place] + shift else 0.0
    return total, max(slope, 1.0)


@summing
def _move_openings(lp: PrimalDual, shift: float) -> float:
    """`targets` get the extrapolated openings. Returns the free facilities' part of the bound."""
    openings, targets, reduced, price, total = lp.openings, lp.targets, lp.reduced, lp.price, 0.0
    for place in range(lp.num_free):
        opening, saving = _share(targets[place] + shift), reduced[place] - price
        targets[place] = opening + _EXTRAPOLATION * (opening - openings[place])
        openings[place] = opening
        total += saving if saving < 0.0 else 0.0
    return total


@routine
def _move_multipliers(lp: PrimalDual) -> None:
    multipliers, coverage, caps, count = lp.multipliers, lp.coverage, lp.caps, 0
    for place in range(lp.num_free):
        lp.used[count], lp.weights[count] = lp.free[place], lp.targets[place]
        count += lp.targets[place] != 0
    for place in range(count, count + 4):
        lp.used[place], lp.weights[place] = 0, 0.0
    sum_coverage(lp.links, lp.used[: (count + 3) & -4], lp.weights, multipliers, coverage)
    length = np.float32(lp.length)
    for customer in range(multipliers.size):
        moved = multipliers[customer] + length * (np.float32(1) - coverage[customer])
        multipliers[customer] = _clip(moved, caps[customer])
    lp.length = max(_DECAY * lp.length, 1e-9 * lp.mean_multiplier)
    lp.relaxation.work += count * caps.size // 32


@routine
def size_steps(lp: PrimalDual) -> None:
    """Count the `payers`, and from them estimate how long the steps near this point may be.

    A random 0-1 matrix with a ones in a row and b in a column has, apart from its mean, a norm of
    about sqrt(a) + sqrt(b).
    """
    active = lp.coverage
    customers, total = _keep_active(lp.multipliers, lp.caps, active)
    facilities, links = 0, 0.0
    for place in range(lp.num_free):
        lp.payers[place] = 0.0
        if lp.openings[place] > _USED:
            lp.payers[place] = count_payers(lp.links[lp.free[place]], active)
            facilities, links = facilities + 1, links + lp.payers[place]
    lp.relaxation.work += facilities * (active.size + 128) // 16
    if customers > 0:
        lp.mean_multiplier = max(total / customers, 1e-9 * lp.relaxation.data.scale)
    if links > 0:
        in_row, in_column = max(1.0, links / facilities), max(1.0, links / customers)
        lp.norm = (np.sqrt(in_row) + np.sqrt(in_column)) ** 2
        lp.mean_norm = in_row**2 / customers


@summing
def _keep_active(multipliers: Singles, caps: Singles, active: Singles) -> tuple[float, float]:
    """Copy the active customers' multipliers, and 0 for the others. Returns their number and sum."""
    count = total = np.float32(0)
    for customer in range(multipliers.size):
        kept = multipliers[customer] if multipliers[customer] < caps[customer] else np.float32(0)
        active[customer] = kept
        count += np.float32(1) if kept > np.float32(0) else np.float32(0)
        total += kept
    return float(count), float(total)
