"""Depth-first search of a small part, inside one kernel: take a column, and then delete it.

A `tableau` proposes each node's multipliers. What prunes and fixes is their Lagrangian value, which is
computed in float64 from the matrix itself. So an error in the tableau costs time, and never a cover.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, Singles, floats, ints, singles
from ..common.compiled.jit import fill, kernel, routine, summing
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from .matrix import DELETED, FREE, TAKEN, Matrix, Part, columns_of, rows_of
from .relaxation import ROUNDING
from .tableau import (
    PIVOTED,
    STUCK,
    Tableau,
    exchange,
    new_tableau,
    remove_column,
    remove_row,
    saved_size,
    settle,
    start,
    step,
)

_DRIFT = 1e-3
"""A tableau is made anew when its objective is above the true bound by this share."""
_PIVOTS_PER_VARIABLE = 3
_MOST_STORED = 128
"""The store has room for at most this many tableaux of the full size."""

# What the search does next.
_REBUILD: Final = 0
_SOLVE: Final = 1
_BACKTRACK: Final = 2


class Subtree(Struct):
    tableau: Tableau
    state: Bytes  # (columns,)
    covering: Ints  # (rows,) how many taken columns cover each
    num_open: int
    cost: float = 0.0  # of the taken columns
    bound: float = 0.0  # of the present node
    cutoff: float = np.inf
    reduced_costs: Floats
    trail: Ints  # the decided columns, in order
    trail_size: int = 0
    # For each taken column, the node that deletes it instead.
    depth: int = 0
    marks: Ints  # the column's place on the trail
    costs: Floats
    bounds: Floats
    objectives: Floats
    shapes: Ints  # (depths, 2) of the tableau; a height of -1 if the store had no room for it
    tops: Ints  # where that tableau starts in the store
    store: Singles
    places: Ints
    phase: int = _REBUILD
    fresh: bool = False  # whether the tableau was made at this node
    pivots_left: int = 0
    nodes: int = 0


def new_subtree(part: Part, store_bytes: int) -> Subtree:
    """All its costs and bounds leave out the part's base."""
    rows, columns, tableau = part.num_rows, part.num_columns, new_tableau(part.matrix)
    return Subtree(
        tableau=tableau,
        state=part.undecided(),
        covering=ints(rows),
        num_open=rows,
        reduced_costs=floats(columns),
        trail=ints(columns),
        marks=ints(columns),
        costs=floats(columns),
        bounds=floats(columns),
        objectives=floats(columns),
        shapes=ints(columns, 2),
        tops=ints(columns + 1),
        store=singles(min(store_bytes // 4, _MOST_STORED * tableau.cells.size)),
        places=ints(rows),
    )


def least_bound(search: Subtree) -> float:
    """Of the nodes that are left. Bounds rise with the depth."""
    return float(search.bounds[0]) if search.depth else search.bound


@kernel
def advance(matrix: Matrix, search: Subtree, most_nodes: int) -> int:
    """After `IMPROVED` the taken columns are a cover. `FINISHED` says that no better one is left."""
    tableau = search.tableau
    pause = tableau.work + SLICE
    while tableau.work < pause and search.nodes < most_nodes:
        if search.phase == _BACKTRACK:
            if search.depth == 0:
                return FINISHED
            _delete_instead(matrix, search)
        elif search.num_open == 0 or search.cost > search.cutoff:
            search.phase = _BACKTRACK
            if search.cost <= search.cutoff:
                return IMPROVED
        elif search.phase == _REBUILD:
            _rebuild(matrix, search)
        else:
            _work_on_node(matrix, search, pause)
    return PAUSED


@routine
def _rebuild(matrix: Matrix, search: Subtree) -> None:
    """Only this finds a node infeasible."""
    search.phase = _BACKTRACK
    for row in range(search.covering.size):
        if search.covering[row] == 0 and _free_column(matrix, search, row) < 0:
            return
    tableau = search.tableau
    start(tableau, matrix, search.state, search.covering, search.places)
    tableau.objective = search.cost
    _begin_solving(search, True)


@routine
def _free_column(matrix: Matrix, search: Subtree, row: int) -> int:
    for column in columns_of(matrix, row):
        if search.state[column] == FREE:
            return int(column)
    return -1


@routine
def _begin_solving(search: Subtree, fresh: bool) -> None:
    search.phase, search.fresh = _SOLVE, fresh
    search.pivots_left = _PIVOTS_PER_VARIABLE * (search.tableau.height + search.tableau.width)


@routine
def _work_on_node(matrix: Matrix, search: Subtree, pause: int) -> None:
    """Pivot until the pause, or else end the node by pruning or branching."""
    tableau, status = search.tableau, PIVOTED
    # A little beyond the cutoff, since the true bound may be a little lower.
    enough = search.cutoff * (1 + 1e-4)
    while status == PIVOTED and tableau.objective <= enough and search.pivots_left > 0:
        if tableau.work >= pause:
            return
        status = step(tableau)
        search.pivots_left -= 1
    bound = _lagrangian_bound(matrix, search)
    if bound > search.cutoff:
        search.phase = _BACKTRACK
    elif not search.fresh and (status == STUCK or bound < (1 - _DRIFT) * tableau.objective):
        search.phase = _REBUILD
    else:
        tableau.objective, search.bound = bound, max(bound, search.bound)
        _delete_dear_columns(search, bound)
        _take(matrix, search, _branching_column(matrix, search))


@routine
def _lagrangian_bound(matrix: Matrix, search: Subtree) -> float:
    """The multipliers are the reduced costs of the open rows' surpluses. Sets `reduced_costs`."""
    tableau, state, reduced_costs = search.tableau, search.state, search.reduced_costs
    fill(reduced_costs, 0.0)
    total = search.cost
    for place in range(tableau.width):
        row = tableau.nonbasic[place] - state.size
        multiplier = tableau.scale * tableau.reduced_costs[place]
        if row >= 0 and search.covering[row] == 0 and 0 < multiplier < np.inf:
            total += multiplier
            for column in columns_of(matrix, row):
                reduced_costs[column] -= multiplier
            tableau.work += columns_of(matrix, row).size
    magnitude = _add_costs(matrix.costs, state, reduced_costs)
    tableau.work += 500 + state.size // 2
    # The cutoff is in the margin for the sake of fixing: a reduced cost may be as large.
    return total - magnitude - ROUNDING * (total + magnitude + abs(search.cutoff))


@summing
def _add_costs(costs: Floats, state: Bytes, reduced_costs: Floats) -> float:
    """Returns the size of the free columns' negative sums."""
    magnitude = 0.0
    for column in range(state.size):
        reduced = reduced_costs[column] + costs[column]
        reduced_costs[column] = reduced
        magnitude += -reduced if (reduced < 0) & (state[column] == FREE) else 0.0
    return magnitude


@routine
def _delete_dear_columns(search: Subtree, bound: float) -> None:
    tableau = search.tableau
    for place in range(tableau.width - 1, -1, -1):
        column = tableau.nonbasic[place]
        if column < search.state.size and bound + search.reduced_costs[column] > search.cutoff:
            _decide(search, column, DELETED)
            remove_column(tableau, place)


@routine
def _decide(search: Subtree, column: int, state: int) -> None:
    search.state[column], search.trail[search.trail_size] = state, column
    search.trail_size += 1


@routine
def _branching_column(matrix: Matrix, search: Subtree) -> int:
    """A dear column that the LP uses about two thirds of, and that is hard to move: its row is short.

    Failing that, any of an open row, or -1 if it has none.
    """
    tableau, best, most = search.tableau, -1, 0.0
    for row in range(tableau.height):
        column, value = tableau.basic[row], min(float(tableau.values[row]), 0.9999)
        if column < search.state.size and value > 1e-3:
            score = (
                value * value * (1 - value) * matrix.costs[column] / (1e-3 + tableau.squares[row])
            )
            if score > most:
                best, most = column, score
    if best < 0:
        for row in range(search.covering.size):
            if search.covering[row] == 0:
                return _free_column(matrix, search, row)
    return best


@routine
def _take(matrix: Matrix, search: Subtree, column: int) -> None:
    if column < 0:
        search.phase = _BACKTRACK
        return
    tableau, depth = search.tableau, search.depth
    top, size = search.tops[depth], saved_size(tableau)
    fits = top + size <= search.store.size
    if fits:
        exchange(tableau, search.store[top:], True)
    # Each tableau starts on a cache line.
    search.tops[depth + 1] = top + ((size + 15) // 16 * 16 if fits else 0)
    search.shapes[depth, 0], search.shapes[depth, 1] = tableau.height if fits else -1, tableau.width
    search.marks[depth], search.costs[depth] = search.trail_size, search.cost
    search.bounds[depth], search.objectives[depth] = search.bound, tableau.objective
    search.depth += 1
    _decide(search, column, TAKEN)
    search.cost += matrix.costs[column]
    for row in rows_of(matrix, column):
        search.num_open -= search.covering[row] == 0
        search.covering[row] += 1
    _enter_child(search, column, 1)


@routine
def _delete_instead(matrix: Matrix, search: Subtree) -> None:
    """Go back to the last column that was taken."""
    search.depth -= 1
    tableau, depth = search.tableau, search.depth
    for column in search.trail[search.marks[depth] : search.trail_size]:
        search.state[column] = FREE
    search.trail_size = search.marks[depth]
    column = search.trail[search.trail_size]
    for row in rows_of(matrix, column):
        search.covering[row] -= 1
        search.num_open += search.covering[row] == 0
    _decide(search, column, DELETED)
    search.cost, search.bound = search.costs[depth], search.bounds[depth]
    if search.bound > search.cutoff:
        return
    tableau.height, tableau.width = max(search.shapes[depth, 0], 0), search.shapes[depth, 1]
    tableau.objective = search.objectives[depth]
    if tableau.height:
        exchange(tableau, search.store[search.tops[depth] :], False)
    _enter_child(search, column, 0)


@routine
def _enter_child(search: Subtree, column: int, value: int) -> None:
    tableau = search.tableau
    search.nodes += 1
    for place in range(tableau.height - 1, -1, -1):
        row = tableau.basic[place] - search.state.size
        if row >= 0 and search.covering[row] > 0:
            remove_row(tableau, place)
    if settle(tableau, column, value):
        _begin_solving(search, False)
    else:
        search.phase = _REBUILD
