"""Tabu search on weighted violations and cost.

Its moves are the tight and lifting moves of Lin, Zou and Cai (2024), and the jumps of Luteberget and
Sartor (2023). At a local minimum the weights of the violated rows rise, or the cost's if there is
none. A compound move follows a first change with the repairs of the rows that it breaks.
"""

import numpy as np

from ...common.compiled.arrays import Floats, Ints, floats, ints
from ...common.compiled.jit import fill, inline, kernel, routine
from ...common.compiled.struct import Struct
from ...common.rng import Rng, below, uniform
from .point import (
    Members,
    Point,
    assign,
    gain,
    lifting_change,
    new_members,
    set_member,
    tight_change,
    violation,
    within_bounds,
)

_LONGEST_CHAIN = 12
_LARGEST_WEIGHT = 1e30
_LARGEST_VALUE = 1e12
_JUMP_ROWS = 12
_ROW_SCAN = 1000
"""The most entries of a row that are looked at for one move."""


class Walk(Struct):
    point: Point
    rng: Rng
    best: Floats
    moved: Members  # the columns in which the point may differ from `best`
    cutoff: float = np.inf  # the most that a better solution may cost
    precision: float = 0.0  # by how much it must be better, at least
    improved: bool = False
    iterations: int = 0
    # For each column, the iteration from which it may rise, and fall, again.
    may_rise: Ints
    may_fall: Ints
    last_moved: Ints
    # The style of the search.
    tenure: int = 10
    sample: int = 50
    chain: int = 0
    growth: float = 1.0  # of the weights' increment, so that old increments fade
    increment: float = 1.0
    # The best candidate so far.
    column: int = -1
    change: float = 0.0
    score: float = 0.0
    chain_columns: Ints
    chain_values: Floats
    chain_length: int = 0


def new_walk(point: Point, rng: Rng) -> Walk:
    count = point.values.size
    return Walk(
        point=point,
        rng=rng,
        best=floats(count),
        moved=new_members(count),
        may_rise=ints(count),
        may_fall=ints(count),
        last_moved=ints(count),
        chain_columns=ints(_LONGEST_CHAIN + 1),
        chain_values=floats(_LONGEST_CHAIN + 1),
    )


@kernel
def note_all_moved(walk: Walk) -> None:
    """After Python has set the point's values."""
    for column in range(walk.best.size):
        set_member(walk.moved, column, True)
    fill(walk.may_rise, 0)
    fill(walk.may_fall, 0)


@kernel
def advance(walk: Walk, work: int, iterations: int) -> None:
    """Until the point's work or the iterations reach these counts, or the first solution is found."""
    point, is_first = walk.point, walk.cutoff == np.inf
    while point.work < work:
        if point.broken.count == 0 and point.cost <= walk.cutoff:
            _keep(walk)
            if is_first:
                return
        if walk.iterations >= iterations:
            return
        walk.iterations += 1
        point.work += 30
        _step(walk)


@routine
def _keep(walk: Walk) -> None:
    point, moved = walk.point, walk.moved
    while moved.count:
        column = moved.items[moved.count - 1]
        walk.best[column] = point.values[column]
        set_member(moved, column, False)
    walk.cutoff = point.cost - max(walk.precision, 1e-9 * abs(point.cost))
    walk.improved = True
    if point.cost_weight == 0:
        point.cost_weight = walk.increment


@routine
def _step(walk: Walk) -> None:
    point, broken = walk.point, walk.point.broken
    _forget_candidate(walk)
    if broken.count == 0:
        _consider_lifting(walk)
        if walk.column >= 0:
            _commit(walk)
            return
    rows = min(broken.count, 5)
    for _ in range(rows):
        _consider_row(walk, broken.items[below(walk.rng, broken.count)], walk.sample // rows + 1)
    if point.cost_weight > 0 and point.cost > walk.cutoff:
        _consider_costly(walk, walk.sample // (2 if rows else 1))
    if walk.column >= 0 and walk.score > 0:
        _commit(walk)
        return
    if walk.column >= 0:
        _consider_jumps(walk, walk.column, walk.change)
        if walk.score > 0:
            _commit(walk)
            return
    if walk.chain and walk.column >= 0 and _try_chain(walk):
        return
    _raise_weights(walk)
    _forget_candidate(walk)
    if broken.count:
        _consider_row(walk, broken.items[below(walk.rng, broken.count)], walk.sample)
    else:
        _consider_costly(walk, walk.sample // 4 + 1)
    if walk.column >= 0 and not (walk.chain and _try_chain(walk)):
        _commit(walk)


@inline
def _forget_candidate(walk: Walk) -> None:
    walk.column, walk.score = -1, -np.inf


@routine
def _consider(walk: Walk, column: int, change: float) -> bool:
    """Whether the move is allowed. Of equal ones, that of the column that has rested longest wins."""
    if (walk.may_rise if change > 0 else walk.may_fall)[column] > walk.iterations:
        return False
    if abs(change) < 1e-9 or abs(walk.point.values[column] + change) > _LARGEST_VALUE:
        return False
    for link in range(walk.chain_length):
        if walk.chain_columns[link] == column:
            return False
    score = gain(walk.point, column, change)
    if score > walk.score or (
        score == walk.score > -np.inf and walk.last_moved[column] < walk.last_moved[walk.column]
    ):
        walk.column, walk.change, walk.score = column, change, score
    return True


@routine
def _consider_row(walk: Walk, row: int, most: int) -> None:
    """Tight moves, from a random entry on, in strides that reach every entry of a long row."""
    point, matrix = walk.point, walk.point.matrix
    first, length = matrix.row_starts[row], matrix.row_starts[row + 1] - matrix.row_starts[row]
    place = below(walk.rng, length)
    stride = 1 if length <= most or length % 7919 == 0 else 7919 % length
    for _ in range(min(length, _ROW_SCAN)):
        change = tight_change(point, row, first + place)
        if change != 0 and _consider(walk, matrix.row_columns[first + place], change):
            most -= 1
            if most == 0:
                return
        point.work += 2
        place += stride
        place -= length * (place >= length)


@routine
def _consider_jumps(walk: Walk, column: int, change: float) -> None:
    """The column's best value in this direction is at a bound, or where one of its rows meets a side."""
    point, matrix = walk.point, walk.point.matrix
    if matrix.integer[column] and matrix.upper[column] - matrix.lower[column] <= 1:
        return
    first, count = (
        matrix.column_starts[column],
        matrix.column_starts[column + 1] - matrix.column_starts[column],
    )
    _consider(walk, column, within_bounds(point, column, change * np.inf))
    for turn in range(min(count, _JUMP_ROWS)):
        entry = first + (turn if count <= _JUMP_ROWS else below(walk.rng, count))
        row, slope = matrix.column_rows[entry], matrix.column_values[entry]
        for side in (matrix.row_lower[row], matrix.row_upper[row]):
            jump = (side - point.activities[row]) / slope
            if matrix.integer[column]:
                # To the side on which the row holds.
                rises = (side == matrix.row_lower[row]) == (slope > 0)
                jump = np.ceil(jump - 1e-9) if rises else np.floor(jump + 1e-9)
            if jump * change > 0 and abs(side) < np.inf:
                _consider(walk, column, within_bounds(point, column, jump))


@routine
def _consider_costly(walk: Walk, most: int) -> None:
    """A unit step that lowers the cost, or for a column with a wide range the one to the cutoff."""
    point, costly = walk.point, walk.point.costly
    for turn in range(min(costly.count, most)):
        column = costly.items[turn if costly.count <= most else below(walk.rng, costly.count)]
        cost = point.matrix.costs[column]
        size = max(point.cost - walk.cutoff, 0.0) / abs(cost)
        if point.matrix.integer[column]:
            size = max(np.ceil(size), 1.0) if uniform(walk.rng) < 0.3 else 1.0
        else:
            # Steps of the precision alone would creep.
            size += (1e-3 + abs(point.values[column])) * uniform(walk.rng) ** 4
        _consider(walk, column, within_bounds(point, column, -size if cost > 0 else size))


@routine
def _consider_lifting(walk: Walk) -> None:
    point, costly, most = walk.point, walk.point.costly, 4 * walk.sample
    for turn in range(min(costly.count, most)):
        column = costly.items[turn if costly.count <= most else below(walk.rng, costly.count)]
        change = lifting_change(point, column)
        saving = -point.matrix.costs[column] * change
        is_tabu = (walk.may_rise if change > 0 else walk.may_fall)[column] > walk.iterations
        if saving > max(walk.score, 0.0) and (not is_tabu or point.cost - saving <= walk.cutoff):
            walk.column, walk.change, walk.score = column, change, saving


@routine
def _commit(walk: Walk) -> None:
    _ban(walk, walk.column, walk.change)
    assign(walk.point, walk.column, _moved_value(walk))


@inline
def _moved_value(walk: Walk) -> float:
    matrix, column = walk.point.matrix, walk.column
    value = walk.point.values[column] + walk.change
    return float(min(max(value, matrix.lower[column]), matrix.upper[column]))


@inline
def _ban(walk: Walk, column: int, change: float) -> None:
    until = walk.iterations + 2 + below(walk.rng, walk.tenure)
    (walk.may_fall if change > 0 else walk.may_rise)[column] = until
    walk.last_moved[column] = walk.iterations
    set_member(walk.moved, column, True)


@routine
def _try_chain(walk: Walk) -> bool:
    """The candidate, and then the best repair of a row that the chain has broken, until it has gained.

    If it never does, all is undone and the candidate stays.
    """
    point, first = walk.point, (walk.column, walk.change, walk.score)
    total = 0.0
    while walk.column >= 0:
        column = walk.column
        walk.chain_columns[walk.chain_length] = column
        walk.chain_values[walk.chain_length] = point.values[column]
        walk.chain_length += 1
        total += walk.score
        assign(point, column, _moved_value(walk))
        if total > 1e-9 * walk.increment or walk.chain_length > min(walk.chain, _LONGEST_CHAIN):
            break
        _forget_candidate(walk)
        for link in range(walk.chain_length - 1, -1, -1):
            row = _heaviest_broken_row(point, walk.chain_columns[link])
            if row >= 0:
                _consider_row(walk, row, walk.sample)
                break
    has_gained = total > 1e-9 * walk.increment
    while walk.chain_length:
        walk.chain_length -= 1
        column, value = walk.chain_columns[walk.chain_length], walk.chain_values[walk.chain_length]
        if has_gained:
            _ban(walk, column, point.values[column] - value)
        else:
            assign(point, column, value)
    walk.column, walk.change, walk.score = first
    return has_gained


@routine
def _heaviest_broken_row(point: Point, column: int) -> int:
    matrix, heaviest, most = point.matrix, -1, 0.0
    for entry in range(matrix.column_starts[column], matrix.column_starts[column + 1]):
        row = matrix.column_rows[entry]
        if point.broken.places[row] >= 0:
            load = point.weights[row] * (1 + violation(matrix, row, point.activities[row]))
            if load > most:
                heaviest, most = row, load
    return heaviest


@routine
def _raise_weights(walk: Walk) -> None:
    point, broken = walk.point, walk.point.broken
    for place in range(broken.count):
        point.weights[broken.items[place]] += walk.increment
    point.work += broken.count
    if broken.count == 0:
        point.cost_weight += walk.increment
    walk.increment *= walk.growth
    if walk.increment > _LARGEST_WEIGHT:
        for row in range(point.weights.size):
            point.weights[row] = max(point.weights[row] / walk.increment, 1e-6)
        if point.cost_weight > 0:
            point.cost_weight = max(point.cost_weight / walk.increment, 1e-6)
        walk.increment = 1.0
