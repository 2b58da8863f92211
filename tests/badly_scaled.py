"""Small models with numbers from 1e-6 to 1e10, and their optima in exact arithmetic."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
from scipy.sparse import csc_array

from boundbench.problems import MipModel
from boundbench.problems.mip.brute_force import decomposed

exactly = np.vectorize(Fraction, otypes=[object])


def _power(rng, low=-6, high=10, size=None):
    return 10.0 ** rng.integers(low, high + 1, size)


def _costs(rng, count):
    """In any unit, each in its own, with a penalty, or nearly tied."""
    plain = rng.integers(-9, 20, count) * 1.0
    kinds = (
        plain * _power(rng, high=9),
        (plain + rng.random(count)) * _power(rng, high=9),
        plain * _power(rng, high=9, size=count),
        np.where(rng.random(count) < 0.3, _power(rng, 7), plain * _power(rng, high=1)),
        np.sign(plain) * _power(rng, 6) + rng.integers(-3, 4, count),
        np.sign(plain) * (1 + 1e-7 * rng.integers(-3, 4, count)) * _power(rng, 0, 4),
    )
    return kinds[rng.integers(len(kinds))]


def _row(rng, point, units):
    """Its coefficients and sides. The point meets it, is just inside, or is just outside."""
    count, kind = point.size, rng.integers(5)
    plain = rng.integers(-6, 20, count) * (rng.random(count) < 0.7) * 1.0
    unit = _power(rng, high=9)
    row = (
        plain * unit,
        plain * (1 + rng.random(count)) * unit,
        plain * _power(rng, high=9, size=count),
        plain * _power(rng, 6, 9) + (plain != 0) * rng.integers(-2, 3, count),
        plain,
    )[kind] / units
    row = np.where(np.abs(row) < 1e-7, 0.0, row.clip(-1e11, 1e11))
    step = np.abs(row * units).max() * rng.choice([0.3, 0.05, 1e-5, 1e-7])
    room = rng.choice([0, 0, step, step, step, 1, -1, -step])
    activity, sense = row @ point, rng.integers(7)
    if sense == 0:
        return row, activity, activity
    return (row, -np.inf, activity + room) if sense % 2 else (row, activity - room, np.inf)


def model(seed):
    """The whole columns come first. Two in three models have continuous ones, and big-M rows."""
    rng = np.random.default_rng([seed, 33])
    continuous = (0, 1, 2, 0, 2, 3)[seed % 6]
    whole = rng.integers(1, 10 - 2 * continuous)
    count, integer = whole + continuous, np.arange(whole + continuous) < whole
    units = np.where(integer | (rng.random(count) < 0.4), 1.0, _power(rng, -3, 9))
    lower, upper = np.zeros(count), np.where(integer, 1.0, 8 * units)
    if seed % 5 == 0:
        lower[0], upper[0] = -1, 2
    point = np.where(integer, rng.integers(0, 2, count), rng.integers(0, 17, count) / 2 * units)
    costs, switches = _costs(rng, count), []
    for column in range(whole, count):
        if rng.random() < 0.6:
            row, switch = np.zeros(count), rng.integers(whole)
            big = min(1e10, upper[column] * _power(rng, 0))
            row[[switch, column]], point[switch] = (-big, 1), 1
            switches.append((row, -np.inf, 0.0))
        if costs[column] >= 0 and rng.random() < 0.5:
            upper[column] = np.inf
    rows = switches + [_row(rng, point, units) for _ in range(rng.integers(1, 5))]
    matrix, row_lower, row_upper = map(np.array, zip(*rows, strict=True))
    sense, sign = ("max", -1) if seed % 7 < 2 else ("min", 1)
    return MipModel(
        sense, sign * costs, csc_array(matrix), row_lower, row_upper, lower, upper, integer
    )


def equalities(seed):
    """No number of its rows is extreme, but its columns are unbounded and its costs are far apart."""
    rng, integer = np.random.default_rng([seed, 34]), np.arange(8) < 6
    point = np.where(integer, rng.integers(0, 2, 8), rng.integers(0, 40, 8) / 4)
    matrix = rng.integers(-9999, 10**4, (3, 8)) * 2.0 ** rng.integers(-13, 4, (3, 8))
    matrix *= rng.random((3, 8)) < 0.6
    costs, sides = rng.choice([1e-6, 1, 1e10], 8) * rng.integers(1, 9, 8), matrix @ point
    ends = sides, sides + np.array([0, 0, np.inf]), np.zeros(8), np.where(integer, 1, np.inf)
    return MipModel("min", costs, csc_array(matrix), *ends, integer)


def _inverse(square):
    size = len(square)
    table = np.hstack([square, exactly(np.eye(size))])
    for step in range(size):
        pivots = [row for row in range(step, size) if table[row, step]]
        if not pivots:
            return None
        table[[step, pivots[0]]] = table[[pivots[0], step]]
        pivot = table[step] / table[step, step]
        table -= np.outer(table[:, step], pivot)
        table[step] = pivot
    return table[:, size:]


def exact_optimum(model):
    """By every vertex of the continuous columns, for each value of the whole ones. None if infeasible."""
    whole, sign = model.integer, 1 if model.sense == "min" else -1
    rows = np.vstack([model.matrix.toarray(), np.eye(whole.size)[~whole]])
    sides = np.concatenate(
        [model.row_upper, model.upper[~whole], -model.row_lower, -model.lower[~whole]]
    )
    rows, sides = (
        exactly(np.vstack([rows, -rows])[sides < np.inf]),
        exactly(sides[sides < np.inf]),
    )
    ranges = map(range, model.lower[whole].astype(int), model.upper[whole].astype(int) + 1)
    points, costs = np.array([*product(*ranges)], dtype=object), sign * exactly(model.costs)
    rooms, fixed_costs, values = sides - points @ rows[:, whole].T, points @ costs[whole], []
    if whole.all():
        values = list(fixed_costs[(rooms >= 0).all(axis=1)])
    for tight in map(
        list, combinations(range(sides.size), (~whole).sum()) if not whole.all() else ()
    ):
        if (inverse := _inverse(rows[tight][:, ~whole])) is not None:
            vertices = rooms[:, tight] @ inverse.T
            fits = (vertices @ rows[:, ~whole].T <= rooms).all(axis=1)
            values += list(fixed_costs[fits] + vertices[fits] @ costs[~whole])
    return sign * float(min(values)) if values else None


@cache
def solved_case(seed):
    """The instance, with its rows dealt to blocks, and its optimum."""
    chosen = (equalities if seed % 7 == 6 else model)(seed)
    return decomposed(chosen, seed), exact_optimum(chosen)
