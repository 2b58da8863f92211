"""The bundle method's master problem: minimise x'Qx / 2 + s e'x over the unit simplex.

Q is the cuts' Gram matrix and e their errors. This is a primal active-set method that keeps its
weights and its Cholesky factor from one problem to the next. It factors Q + 11' + a tiny ridge on
the active set. The ones change nothing on the simplex, and with the ridge they keep the factor
regular when cuts are dependent: the step then runs far along the dependence, until one drops out.
"""

import numpy as np

from .compiled.arrays import Floats, Ints, floats, ints
from .compiled.jit import inline, routine
from .compiled.struct import Struct
from .compiled.vectors import add_multiple, dot

_RIDGE = 1e-11


class SimplexQp(Struct):
    gram: Floats  # (capacity, capacity)
    errors: Floats  # (capacity,)
    count: int = 0  # cuts 0 to count - 1 exist
    active: Ints  # the cuts of positive weight
    weights: Floats  # in the order of `active`
    num_active: int = 0
    factor: Floats  # lower triangular, with the reciprocal on the diagonal
    ones_solved: Floats  # the factor's inverse applied to the ones
    target: Floats  # the optimum over the active set, signs aside
    slopes: Floats  # (capacity,) the objective's gradient
    work: int = 0


def new_simplex_qp(capacity: int) -> SimplexQp:
    return SimplexQp(
        gram=floats(capacity, capacity),
        errors=floats(capacity),
        active=ints(capacity),
        weights=floats(capacity),
        factor=floats(capacity, capacity),
        ones_solved=floats(capacity),
        target=floats(capacity),
        slopes=floats(capacity),
    )


@routine
def solve_qp(qp: SimplexQp, scale: float, accuracy: float) -> None:
    """Optimise until no cut's slope is below the active ones' by this share of their size."""
    if qp.num_active == 0:
        _activate(qp, qp.count - 1)
        qp.weights[0] = 1.0
    for _ in range(4 * qp.count + 10):
        size = qp.num_active
        qp.work += size * (size + qp.count) // 4 + 40
        _solve_on_active_set(qp, scale)
        step, blocking = 1.0, -1
        for place in range(size):
            weight, target = qp.weights[place], qp.target[place]
            if target < 0 and weight < step * (weight - target):
                step, blocking = weight / (weight - target), place
        for place in range(size):
            qp.weights[place] += step * (qp.target[place] - qp.weights[place])
        if blocking >= 0:
            _deactivate(qp, blocking)
            if step == 0 and blocking == size - 1:
                # The cut that has just entered leaves at once: rounding errors have taken over.
                return
            continue
        entering = _steepest_cut(qp, scale, accuracy)
        if entering < 0:
            return
        _activate(qp, entering)


@inline
def _solve_on_active_set(qp: SimplexQp, scale: float) -> None:
    size, factor, target, ones = qp.num_active, qp.factor, qp.target, qp.ones_solved
    # Only differences of errors matter, and leaving the rest out saves digits.
    least = qp.errors[qp.active[0]]
    for row in range(size):
        error = scale * (qp.errors[qp.active[row]] - least)
        target[row] = (error - dot(factor[row], target, row)) * factor[row, row]
    level = (1.0 + dot(ones, target, size)) / dot(ones, ones, size)
    for row in range(size):
        target[row] = level * ones[row] - target[row]
    for row in range(size - 1, -1, -1):
        target[row] *= factor[row, row]
        add_multiple(target, -target[row], factor[row], row)


@inline
def _steepest_cut(qp: SimplexQp, scale: float, accuracy: float) -> int:
    slopes, count = qp.slopes, qp.count
    for cut in range(count):
        slopes[cut] = scale * qp.errors[cut]
    for place in range(qp.num_active):
        add_multiple(slopes, qp.weights[place], qp.gram[qp.active[place]], count)
    level = 0.0
    for place in range(qp.num_active):
        level += qp.weights[place] * slopes[qp.active[place]]
        slopes[qp.active[place]] = np.inf
    best, lowest = -1, level - accuracy * abs(level) - 1e-13
    for cut in range(count):
        if slopes[cut] < lowest:
            best, lowest = cut, slopes[cut]
    return best


@routine
def _activate(qp: SimplexQp, cut: int) -> None:
    size, factor = qp.num_active, qp.factor
    new = factor[size]
    for row in range(size):
        entry = qp.gram[cut, qp.active[row]] + 1.0
        new[row] = (entry - dot(factor[row], new, row)) * factor[row, row]
    diagonal = qp.gram[cut, cut] + 1.0
    new[size] = 1.0 / np.sqrt(max(diagonal - dot(new, new, size), 0.0) + _RIDGE * diagonal)
    qp.ones_solved[size] = (1.0 - dot(new, qp.ones_solved, size)) * new[size]
    qp.active[size], qp.weights[size] = cut, 0.0
    qp.num_active += 1


@routine
def _deactivate(qp: SimplexQp, place: int) -> None:
    """Remove a row of the factor, and make the rest triangular again by Givens rotations."""
    size = qp.num_active = qp.num_active - 1
    factor, ones = qp.factor, qp.ones_solved
    for row in range(place, size):
        qp.active[row], qp.weights[row] = qp.active[row + 1], qp.weights[row + 1]
        above, below = factor[row], factor[row + 1]
        for column in range(row + 2):
            above[column] = below[column]
    for column in range(place, size):
        first, second = factor[column, column], 1.0 / factor[column, column + 1]
        reciprocal = factor[column, column] = 1.0 / np.sqrt(first * first + second * second)
        cosine, sine = first * reciprocal, second * reciprocal
        for row in range(column + 1, size):
            left, right = factor[row, column], factor[row, column + 1]
            factor[row, column] = cosine * left + sine * right
            factor[row, column + 1] = cosine * right - sine * left
        left, right = ones[column], ones[column + 1]
        ones[column], ones[column + 1] = cosine * left + sine * right, cosine * right - sine * left
