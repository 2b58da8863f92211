"""The model of a proximal bundle method (Kiwiel 1990; Frangioni 1996), for maximising.

Each cut says f(centre + d) <= f(centre) + error + g'd. The next step maximises the least of these
less |d|^2 / 2t. It is t times the convex combination of the g that `simplex_qp` finds.
"""

import numpy as np

from .compiled.arrays import Floats, Ints, floats, ints
from .compiled.jit import copy_into, inline, routine
from .compiled.struct import Struct
from .compiled.vectors import add_multiple, dot
from .simplex_qp import SimplexQp, new_simplex_qp, solve_qp

_QP_ACCURACY = 0.01
_IDLE_STEPS = 8
"""A cut that has had no weight for this many steps gives its place to the next new one."""


class Bundle(Struct):
    qp: SimplexQp
    gradients: Floats  # (capacity, dimension)
    last_used: Ints  # (capacity,)
    steps: int = 0
    direction: Floats  # the combined gradient
    error: float = 0.0  # the combined error
    norm: float = 0.0  # the direction's squared length


def new_bundle(dimension: int, capacity: int) -> Bundle:
    return Bundle(
        qp=new_simplex_qp(capacity),
        gradients=floats(capacity, dimension),
        last_used=ints(capacity),
        direction=floats(dimension),
    )


@inline
def clear_bundle(bundle: Bundle) -> None:
    bundle.qp.count = bundle.qp.num_active = 0


@routine
def add_cut(bundle: Bundle, gradient: Floats, error: float, size: int) -> None:
    qp, stalest = bundle.qp, 0
    for cut in range(qp.count):
        if bundle.last_used[cut] < bundle.last_used[stalest]:
            stalest = cut
    full = qp.count == qp.errors.size
    if qp.count > 0 and bundle.last_used[stalest] < bundle.steps - (0 if full else _IDLE_STEPS):
        _store(bundle, stalest, gradient, error, size)
        return
    if full:
        if qp.num_active == 0:
            # Only preloaded cuts so far, and no room for more.
            return
        _aggregate(bundle, size)
    qp.count += 1
    _store(bundle, qp.count - 1, gradient, error, size)


@routine
def _store(bundle: Bundle, cut: int, gradient: Floats, error: float, size: int) -> None:
    qp = bundle.qp
    copy_into(bundle.gradients[cut], gradient[:size])
    for other in range(qp.count):
        qp.gram[cut, other] = qp.gram[other, cut] = dot(bundle.gradients[other], gradient, size)
    qp.errors[cut], bundle.last_used[cut] = max(error, 0.0), bundle.steps
    qp.work += qp.count * size // 4


@routine
def _aggregate(bundle: Bundle, size: int) -> None:
    """Every cut is in use: keep their combination, which preserves convergence, and the heaviest."""
    qp = bundle.qp
    keep = qp.slopes
    for cut in range(qp.count):
        keep[cut] = 0.0
    for place in range(qp.num_active):
        keep[qp.active[place]] = qp.weights[place]
    count, qp.count, qp.num_active = qp.count, 0, 0
    for cut in range(count):
        if keep[cut] * count > 0.5 and qp.count < count - 2:
            qp.count += 1
            _store(bundle, qp.count - 1, bundle.gradients[cut], qp.errors[cut], size)
    qp.count += 1
    _store(bundle, qp.count - 1, bundle.direction, bundle.error, size)


@routine
def move_centre(bundle: Bundle, length: float, gain: float) -> None:
    """Restate the errors for the centre `length` times `direction` further on, better by `gain`."""
    qp = bundle.qp
    for place in range(qp.num_active):
        add_multiple(qp.errors, length * qp.weights[place], qp.gram[qp.active[place]], qp.count)
    for cut in range(qp.count):
        qp.errors[cut] = max(0.0, qp.errors[cut] - gain)
    bundle.error = max(0.0, bundle.error + length * bundle.norm - gain)


@routine
def find_direction(bundle: Bundle, length: float, size: int) -> None:
    """Solve the master problem for t = `length`. The model then promises error + t norm."""
    qp, direction = bundle.qp, bundle.direction
    solve_qp(qp, 1.0 / length, _QP_ACCURACY)
    bundle.steps += 1
    bundle.error = 0.0
    for index in range(size):
        direction[index] = 0.0
    for place in range(qp.num_active):
        cut, weight = qp.active[place], qp.weights[place]
        add_multiple(direction, weight, bundle.gradients[cut], size)
        bundle.error += weight * qp.errors[cut]
        bundle.last_used[cut] = bundle.steps
    bundle.norm = dot(direction, direction, size)
    qp.work += qp.num_active * size // 4
    if not np.isfinite(bundle.norm):
        # The factor has broken down. An empty step is harmless, and ends the ascent.
        for index in range(size):
            direction[index] = 0.0
        bundle.error = bundle.norm = 0.0
