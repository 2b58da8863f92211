"""Maximising a Lagrangian dual, by a proximal bundle method or by subgradient steps.

The caller keeps the loop, so that it can stop anywhere:

    put the first multipliers in `trial`, and `begin_ascent`
    repeat: evaluate at `trial`, put the subgradient in `gradient`, and `ascend` with the value

`best_value` is always a value that the caller computed. So whatever rounding does to the steps,
it is as valid a bound as the evaluation.
"""

from typing import Final, Literal

import numpy as np

from .bundle import Bundle, add_cut, clear_bundle, find_direction, move_centre, new_bundle
from .compiled.arrays import Floats, floats
from .compiled.jit import copy_into, inline, routine
from .compiled.struct import Struct
from .compiled.vectors import dot

Method = Literal["bundle", "subgradient"]

# What `ascend` returns.
CLIMBING: Final = 0
CUT_OFF: Final = 1
CONVERGED: Final = 2

# A step moves the centre if it gains the first share of what the model promised, and lengthens the
# next steps if it gains the second. Several null steps that overshoot shorten them.
_SERIOUS_SHARE = 0.01
_GOOD_SHARE = 0.5
_PATIENCE = 4


class Ascent(Struct):
    uses_bundle: bool
    bundle: Bundle
    trial: Floats
    gradient: Floats
    best: Floats
    best_value: float = -np.inf
    centre: Floats  # of the bundle method
    centre_value: float = -np.inf
    size: int = 0
    nonnegative_from: int = 2**62  # subgradient steps keep the multipliers from here on at least 0
    iterations: int = 0  # since `begin_ascent`
    length: float = 1.0  # the bundle method's t
    boldness: float = 3.0  # its first step, in Polyak steps
    streak: int = 0  # of serious steps if positive, of null steps or failures if negative
    agility: float = 1.0  # the share of Polyak's step that the subgradient method takes
    stall_limit: int = 10  # failures after which that share is halved
    reach: float = 1.0  # how far above the best value the optimum is thought to be, at the most
    cutoff: float = np.inf
    tolerance: float = 0.0
    promise: float = 0.0  # the gain that the bundle's model promises for the trial point


def new_ascent(method: Method, dimension: int, cuts: int = 100) -> Ascent:
    return Ascent(
        uses_bundle=method == "bundle",
        bundle=new_bundle(dimension, max(cuts, 3) if method == "bundle" else 1),
        trial=floats(dimension),
        gradient=floats(dimension),
        best=floats(dimension),
        centre=floats(dimension),
    )


@routine
def begin_ascent(ascent: Ascent, size: int, cutoff: float, reach: float, tolerance: float) -> None:
    """Start from `trial[:size]`. Stop above `cutoff`, or when `tolerance` is all there is to gain."""
    ascent.size, ascent.cutoff, ascent.reach, ascent.tolerance = size, cutoff, reach, tolerance
    ascent.iterations = ascent.streak = 0
    ascent.best_value = ascent.centre_value = -np.inf
    ascent.agility = 1.0
    clear_bundle(ascent.bundle)


@routine
def preload_cut(ascent: Ascent, value: float) -> None:
    """Before the first bundle step, add a known solution's cut: `gradient`, and its value at `trial`."""
    # Its error is not known until the first point has been evaluated.
    count = ascent.bundle.qp.count
    add_cut(ascent.bundle, ascent.gradient, 0.0, ascent.size)
    if ascent.bundle.qp.count > count:
        ascent.bundle.qp.errors[count] = value


@routine
def ascend(ascent: Ascent, value: float) -> int:
    """Take the value and `gradient` at `trial`, and put the next point there."""
    if not ascent.uses_bundle:
        return ascend_by_subgradient(ascent, value)
    _note_value(ascent, value)
    return CUT_OFF if value > ascent.cutoff else _bundle_step(ascent, value)


@routine
def ascend_by_subgradient(ascent: Ascent, value: float) -> int:
    """`ascend` for a caller that never uses the bundle method, which then need not be compiled."""
    improved = _note_value(ascent, value)
    return CUT_OFF if value > ascent.cutoff else _subgradient_step(ascent, value, improved)


@inline
def _note_value(ascent: Ascent, value: float) -> bool:
    ascent.iterations += 1
    improved = value > ascent.best_value
    if improved:
        ascent.best_value = value
        copy_into(ascent.best, ascent.trial[: ascent.size])
    return improved


@inline
def _aim(ascent: Ascent) -> float:
    """The gain to aim for: a little more than the cutoff needs, but no more than is within reach."""
    return min(ascent.reach, 1.05 * (ascent.cutoff - ascent.best_value) + 0.1 * ascent.reach)


@routine
def _bundle_step(ascent: Ascent, value: float) -> int:
    bundle, size, gradient = ascent.bundle, ascent.size, ascent.gradient
    gain, error = value - ascent.centre_value, 0.0
    if ascent.iterations == 1:
        for cut in range(bundle.qp.count):
            bundle.qp.errors[cut] = max(0.0, bundle.qp.errors[cut] - value)
        if bundle.qp.count == bundle.qp.errors.size:
            bundle.qp.count -= 1
        ascent.length = ascent.boldness * _aim(ascent) / max(1.0, dot(gradient, gradient, size))
    elif gain > _SERIOUS_SHARE * ascent.promise:
        move_centre(bundle, ascent.length, gain)
        ascent.streak = max(ascent.streak, 0) + 1
        if gain > _GOOD_SHARE * ascent.promise:
            ascent.length *= 2
    else:
        error = gain - ascent.length * dot(gradient, bundle.direction, size)
        ascent.streak = min(ascent.streak, 0) - 1
        if ascent.streak <= -_PATIENCE and error > ascent.promise:
            ascent.length *= 0.7
            ascent.streak = 0
    if ascent.iterations == 1 or gain > _SERIOUS_SHARE * ascent.promise:
        ascent.centre_value = value
        copy_into(ascent.centre, ascent.trial[:size])

    add_cut(bundle, gradient, error, size)
    find_direction(bundle, ascent.length, size)
    ascent.promise = bundle.error + ascent.length * bundle.norm
    for index in range(size):
        ascent.trial[index] = ascent.centre[index] + ascent.length * bundle.direction[index]
    return CONVERGED if outlook(ascent) - ascent.best_value <= ascent.tolerance else CLIMBING


@inline
def outlook(ascent: Ascent) -> float:
    """The most that the bundle's model allows two steps away: a guess, not a bound."""
    if not ascent.uses_bundle:
        return np.inf
    bundle = ascent.bundle
    return ascent.centre_value + bundle.error + 2 * ascent.length * bundle.norm


@routine
def _subgradient_step(ascent: Ascent, value: float, improved: bool) -> int:
    """Polyak's step, along the deflected direction of Camerini, Fratta and Maffioli."""
    size, gradient, direction = ascent.size, ascent.gradient, ascent.bundle.direction
    for index in range(min(size, ascent.nonnegative_from), size):
        if ascent.trial[index] <= 0 and gradient[index] < 0:
            gradient[index] = 0.0
    if dot(gradient, gradient, size) == 0:
        return CONVERGED
    ascent.streak = 0 if improved else ascent.streak - 1
    if ascent.streak <= -ascent.stall_limit:
        ascent.streak, ascent.agility = 0, ascent.agility / 2

    opposition = -dot(gradient, direction, size) if ascent.iterations > 1 else 0.0
    deflection = 1.5 * opposition / dot(direction, direction, size) if opposition > 0 else 0.0
    for index in range(size):
        direction[index] = gradient[index] + deflection * direction[index]
    wanted = ascent.agility * (ascent.best_value + _aim(ascent) - value)
    length = wanted / dot(direction, direction, size)
    for index in range(size):
        ascent.trial[index] += length * direction[index]
    for index in range(min(size, ascent.nonnegative_from), size):
        ascent.trial[index] = max(0.0, ascent.trial[index])
    ascent.bundle.qp.work += size
    return CONVERGED if ascent.agility * _aim(ascent) <= ascent.tolerance else CLIMBING
