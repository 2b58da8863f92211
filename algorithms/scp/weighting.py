"""Row weighting local search with tabu memory, after Gao, Yao, Weise and Li (2015).

It stays within a budget. A move makes open rows heavier, covers a random one by its column of most gain
per cost, and drops the columns of least loss per cost until the budget holds. Each cover lowers the budget.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import smallest
from ..common.rng import Rng, below, new_rng
from ..common.tabu import ban, is_tabu
from .matrix import Matrix, Part, columns_of, rows_of

_AGE = 2.0**-32
"""Weights are whole, so this much loss for each move only breaks ties: for the longest unchanged."""
_MOVE_WORK = 100
_GENTLE_WEIGHT = 100.0
_BLOCK = 64
_SPARED = 1e300


class Search(Struct):
    weights: Floats  # (rows,)
    covering: Ints  # (rows,) how many chosen columns cover each
    coverers: Ints  # (rows,) the sum of their indices
    left_by: Ints  # (rows,) the column that was dropped when each last became open
    open_rows: Ints
    open_place: Ints
    num_open: int
    scores: Floats  # (columns,) the weight that a flip would cover or uncover
    value: Floats  # (columns,) one over the cost
    changed: Ints  # (columns,) the move of the last flip
    tabu_until: Ints  # (columns,)
    chosen: Ints
    places: Ints  # (columns,) in `chosen`, or -1
    losses: Floats  # by place, and infinite beyond the last
    least: Floats  # of each block of places
    newest: int = (
        -1
    )  # in a gentle search, the column that was added last: it is spared in the next move
    size: int = 0
    cost: float = 0.0
    budget: float = np.inf
    room: (
        float  # what the budget leaves below the last cover's cost, for the column that a move adds
    )
    cutoff: float = np.inf
    gentle: bool  # whether a move makes one open row heavier, and not all
    rng: Rng
    tenure: int
    iterations: int = 0
    work: int = 0


def new_search(part: Part, gentle: bool, tenure: int, seed: int) -> Search:
    """With no column chosen."""
    weight = _GENTLE_WEIGHT if gentle else 1.0
    rows, columns = part.num_rows, part.num_columns
    return Search(
        weights=np.full(rows, weight),
        covering=ints(rows),
        coverers=ints(rows),
        left_by=np.full(rows, -1),
        open_rows=np.arange(rows),
        open_place=np.arange(rows),
        num_open=rows,
        scores=weight * np.diff(part.matrix.column_starts),
        value=1 / part.matrix.costs,
        changed=ints(columns),
        tabu_until=ints(columns),
        chosen=ints(columns),
        places=np.full(columns, -1),
        losses=np.full(columns + _BLOCK, np.inf),
        least=np.full(columns // _BLOCK + 1, np.inf),
        room=float(part.matrix.costs.min()) if gentle else 0.0,
        gentle=gentle,
        rng=new_rng(seed),
        tenure=tenure,
    )


@kernel
def choose(matrix: Matrix, search: Search, columns: Ints) -> None:
    for column in columns:
        _add(matrix, search, column)
        _push(search, column)


@kernel
def advance(matrix: Matrix, search: Search, last_move: int, most_work: int) -> int:
    """After `IMPROVED` the chosen columns are a cover within the cutoff."""
    pause = search.work + SLICE
    while True:
        if search.num_open == 0:
            if search.cost <= search.cutoff:
                # The sum is made afresh, so that rounding errors do not pile up.
                search.cost = 0.0
                for column in search.chosen[: search.size]:
                    search.cost += matrix.costs[column]
                if search.cost <= search.cutoff:
                    return IMPROVED
            search.budget = min(search.budget, search.cost * (1 - 1e-9) - search.room)
            _drop(matrix, search, _pop(search))
            continue
        _keep_budget(matrix, search)
        if search.work >= most_work or search.iterations >= last_move:
            return FINISHED
        if search.work >= pause:
            return PAUSED
        _move(matrix, search)


@routine
def _move(matrix: Matrix, search: Search) -> None:
    search.iterations += 1
    search.work += _MOVE_WORK
    if not search.gentle:
        for row in search.open_rows[: search.num_open]:
            _make_heavier(matrix, search, row)
    added = _most_gain(matrix, search, _random_open_row(search))
    _add(matrix, search, added)
    if search.gentle and search.num_open > 0:
        _make_heavier(matrix, search, _random_open_row(search))
    if search.num_open > 0 or not search.gentle:
        _keep_budget(matrix, search)
    if search.gentle:
        previous, search.newest = search.newest, added
        if previous >= 0:
            _change_loss(search, previous, 0.0)
    # It is listed only now, so that it was not dropped.
    _push(search, added)


@inline
def _random_open_row(search: Search) -> int:
    return int(search.open_rows[below(search.rng, search.num_open)])


@inline
def _make_heavier(matrix: Matrix, search: Search, row: int) -> None:
    search.weights[row] += 1
    _shift_scores(matrix, search, row, 1.0)


@routine
def _keep_budget(matrix: Matrix, search: Search) -> None:
    while search.size > 0 and search.cost > search.budget:
        _drop(matrix, search, _pop(search))


@routine
def _most_gain(matrix: Matrix, search: Search, row: int) -> int:
    """Among the row's columns that are not tabu, if there are any. Ties go to the longest unchanged.

    In a gentle search, the column that left the row open is tabu too.
    """
    best, most, left_by = -1, -1.0, search.left_by[row] if search.gentle else -1
    for column in columns_of(matrix, row):
        gain = search.scores[column] * search.value[column]
        if gain >= most:
            if column == left_by or is_tabu(search.tabu_until, column, search.iterations):
                gain = 0.0
            if gain > most or (gain == most and search.changed[column] < search.changed[best]):
                best, most = column, gain
    search.work += 2 * columns_of(matrix, row).size
    return best


@inline
def _loss(search: Search, column: int) -> float:
    loss = (search.scores[column] + _AGE * search.changed[column]) * search.value[column]
    return _SPARED if column == search.newest else float(loss)


@inline
def _set_loss(search: Search, place: int, loss: float) -> None:
    block, old = place // _BLOCK, search.losses[place]
    search.losses[place] = loss
    if old == search.least[block] and loss > old:
        search.least[block] = _least_in_block(search, block)
    else:
        search.least[block] = min(search.least[block], loss)


@routine
def _least_in_block(search: Search, block: int) -> float:
    return smallest(search.losses[block * _BLOCK :], _BLOCK)


@routine
def _push(search: Search, column: int) -> None:
    search.chosen[search.size], search.places[column] = column, search.size
    _set_loss(search, search.size, _loss(search, column))
    search.size += 1


@routine
def _pop(search: Search) -> int:
    """Take the column of least loss off the list."""
    last = search.size - 1
    blocks = last // _BLOCK + 1
    loss = smallest(search.least, blocks)
    first = _BLOCK * _find(search.least, blocks, loss)
    place = min(first + _find(search.losses[first:], _BLOCK, loss), last)
    column, moved = search.chosen[place], search.chosen[last]
    search.chosen[place], search.places[moved] = moved, place
    _set_loss(search, place, search.losses[last])
    _set_loss(search, last, np.inf)
    search.size, search.places[column] = last, -1
    search.work += blocks
    return int(column)


@inline
def _find(values: Floats, size: int, value: float) -> int:
    """A loop without an exit is vectorised."""
    found = 0
    for place in range(size):
        found = max(found, place if values[place] == value else 0)
    return found


@inline
def _change_loss(search: Search, column: int, change: float) -> None:
    search.scores[column] += change
    if search.places[column] >= 0:
        _set_loss(search, search.places[column], _loss(search, column))


@routine
def _add(matrix: Matrix, search: Search, column: int) -> None:
    gain = search.scores[column]
    for row in rows_of(matrix, column):
        if search.covering[row] == 0:
            _shift_scores(matrix, search, row, -search.weights[row])
            search.num_open -= 1
            last, place = search.open_rows[search.num_open], search.open_place[row]
            search.open_rows[place], search.open_place[last] = last, place
        elif search.covering[row] == 1:
            _change_loss(search, search.coverers[row], -search.weights[row])
        search.covering[row] += 1
        search.coverers[row] += column
    search.scores[column], search.changed[column] = gain, search.iterations
    search.cost += matrix.costs[column]
    search.work += 8 * rows_of(matrix, column).size


@routine
def _drop(matrix: Matrix, search: Search, column: int) -> None:
    loss = search.scores[column]
    for row in rows_of(matrix, column):
        search.covering[row] -= 1
        search.coverers[row] -= column
        if search.covering[row] == 0:
            _shift_scores(matrix, search, row, search.weights[row])
            search.open_rows[search.num_open], search.open_place[row] = row, search.num_open
            search.num_open += 1
            search.left_by[row] = column
        elif search.covering[row] == 1:
            _change_loss(search, search.coverers[row], search.weights[row])
    search.scores[column], search.changed[column] = loss, search.iterations
    ban(search.tabu_until, column, search.iterations, 1, search.tenure, search.rng)
    search.cost -= matrix.costs[column]
    search.work += 8 * rows_of(matrix, column).size


@inline
def _shift_scores(matrix: Matrix, search: Search, row: int, change: float) -> None:
    for column in columns_of(matrix, row):
        search.scores[column] += change
    search.work += columns_of(matrix, row).size
