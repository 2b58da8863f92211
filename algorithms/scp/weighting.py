"""Row weighting local search with tabu memory, after Gao, Yao, Weise and Li (2015).

It stays below the best cost. A move covers a random open row by its column of most gain per cost,
drops the columns of least loss per cost until the cost is low enough, and makes each open row heavier.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng
from ..common.tabu import ban, is_tabu
from .matrix import Matrix, columns_of, rows_of
from .root import Root

_SAMPLE = 100
"""In a cover with more than twice as many columns, this many are drawn to find one to drop."""


class Search(Struct):
    weights: Floats  # (rows,)
    covering: Ints  # (rows,) how many chosen columns cover each
    coverers: Ints  # (rows,) the sum of their indices
    open_rows: Ints
    open_place: Ints
    num_open: int
    scores: Floats  # (columns,) the weight that a flip would cover or uncover
    value: Floats  # (columns,) one over the cost
    changed: Ints  # (columns,) the move of the last flip
    tabu_until: Ints  # (columns,)
    chosen: Ints
    size: int = 0
    cost: float = 0.0
    cutoff: float = np.inf
    rng: Rng
    tenure: int
    iterations: int = 0
    work: int = 0


def core_growth(round: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8 and so on: small cores mostly, and in the end every column."""
    return (round + 1) & -(round + 1)


def search_core(root: Root, per_row: int, moves: int, seed: int, tenure: int = 3) -> int:
    """Search a core from the best cover, and fix columns by what is found. Returns the moves made."""
    progress, part = root.progress, root.core(per_row)
    start = progress.best_in(part)
    rows, columns = part.num_rows, part.num_columns
    search = Search(
        weights=np.ones(rows),
        covering=ints(rows),
        coverers=ints(rows),
        open_rows=np.arange(rows),
        open_place=np.arange(rows),
        num_open=rows,
        scores=np.diff(part.matrix.column_starts).astype(np.float64),
        value=1 / part.matrix.costs,
        changed=ints(columns),
        tabu_until=ints(columns),
        chosen=ints(columns),
        rng=new_rng(seed),
        tenure=tenure,
    )
    event = PAUSED
    while event != FINISHED and not progress.is_over():
        search.cutoff = progress.cutoff - part.base
        event = _advance(part.matrix, search, start, moves)
        start = start[:0]
        if event == IMPROVED:
            progress.offer(part, search.chosen[: search.size])
    root.fix()
    return search.iterations


@kernel
def _advance(matrix: Matrix, search: Search, start: Ints, end: int) -> int:
    for column in start:
        _add(matrix, search, column)
    pause, added = search.work + SLICE, -1
    while True:
        while search.size > 0 and search.cost > search.cutoff:
            _drop(matrix, search, _least_loss(search, added))
        if search.num_open == 0:
            # The sum is made afresh, so that rounding errors do not pile up.
            search.cost = 0.0
            for column in search.chosen[: search.size]:
                search.cost += matrix.costs[column]
            if search.cost <= search.cutoff:
                return IMPROVED
            continue
        if search.iterations >= end:
            return FINISHED
        if search.work >= pause:
            return PAUSED
        for row in search.open_rows[: search.num_open]:
            search.weights[row] += 1
            _shift_scores(matrix, search, row, 1.0)
        search.iterations += 1
        added = _most_gain(matrix, search, search.open_rows[below(search.rng, search.num_open)])
        _add(matrix, search, added)


@routine
def _most_gain(matrix: Matrix, search: Search, row: int) -> int:
    """Among the row's columns that are not tabu, if there are any. Ties go to the longest unchanged."""
    best, most = -1, -1.0
    for column in columns_of(matrix, row):
        gain = search.scores[column] * search.value[column]
        gain = 0.0 if is_tabu(search.tabu_until, column, search.iterations) else gain
        if gain > most or (gain == most and search.changed[column] < search.changed[best]):
            best, most = column, gain
    return best


@routine
def _least_loss(search: Search, added: int) -> int:
    """A place among the chosen columns, and not that of the one just added if there is another."""
    best, least, sampled = 0, np.inf, search.size > 2 * _SAMPLE
    for index in range(_SAMPLE if sampled else search.size):
        place = below(search.rng, search.size) if sampled else index
        column = search.chosen[place]
        loss = search.scores[column] * search.value[column]
        if loss <= least and column != added:
            older = search.changed[column] < search.changed[search.chosen[best]]
            if loss < least or older:
                best, least = place, loss
    search.work += 2 * min(search.size, 2 * _SAMPLE)
    return best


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
            search.scores[search.coverers[row]] -= search.weights[row]
        search.covering[row] += 1
        search.coverers[row] += column
    search.scores[column], search.changed[column] = gain, search.iterations
    search.chosen[search.size] = column
    search.size += 1
    search.cost += matrix.costs[column]


@routine
def _drop(matrix: Matrix, search: Search, place: int) -> None:
    column = search.chosen[place]
    loss = search.scores[column]
    for row in rows_of(matrix, column):
        search.covering[row] -= 1
        search.coverers[row] -= column
        if search.covering[row] == 0:
            _shift_scores(matrix, search, row, search.weights[row])
            search.open_rows[search.num_open], search.open_place[row] = row, search.num_open
            search.num_open += 1
        elif search.covering[row] == 1:
            search.scores[search.coverers[row]] += search.weights[row]
    search.scores[column], search.changed[column] = loss, search.iterations
    ban(search.tabu_until, column, search.iterations, 1, search.tenure, search.rng)
    search.size -= 1
    search.chosen[place] = search.chosen[search.size]
    search.cost -= matrix.costs[column]


@inline
def _shift_scores(matrix: Matrix, search: Search, row: int, change: float) -> None:
    for column in columns_of(matrix, row):
        search.scores[column] += change
    search.work += columns_of(matrix, row).size
