"""The dual simplex method on a dense tableau, which shrinks as columns are decided.

Each basic variable is its value plus its row of the tableau times the nonbasic variables. Variable j is
column j, and variable `columns + i` is the surplus of row i. No column needs an upper bound.

All is float32, so nothing here proves anything: it only proposes multipliers and fractional columns.
"""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ..common.compiled.arrays import Bytes, Ints, Singles, ints, singles
from ..common.compiled.jit import copy_into, fill, inline, routine
from ..common.compiled.struct import Struct
from .lanes import LANES, eliminate
from .matrix import FREE, Matrix, rows_of

# What `step` returns.
PIVOTED: Final = 0
OPTIMAL: Final = 1
STUCK: Final = 2

_INFEASIBLE = np.float32(1e-4)
_LEAST_PIVOT = np.float32(1e-3)
_TIE = np.float32(2e-6)
"""Added to each reduced cost in the ratio test, so that near ties go to the larger pivot."""
_NOISE = np.float32(1e-6)
"""Smaller factors count as 0. Their products would become denormal, which is slow."""
_DEAREST = 1e9
_ZERO, _ONE = np.float32(0), np.float32(1)


class Tableau(Struct):
    cells: Singles  # (blocks, columns, LANES)
    flat: Singles  # the same memory, as (blocks, columns * LANES)
    height: int = 0
    width: int = 0
    basic: Ints  # (rows,)
    values: Singles
    squares: Singles  # the squared length of each row
    nonbasic: Ints  # (columns,)
    reduced_costs: Singles  # in units of `scale`
    scale: float
    objective: float = 0.0
    pivot_row: Singles
    pivot_column: Singles
    keys: Singles
    key_bits: NDArray[np.int32]  # the same memory
    work: int = 0


def new_tableau(matrix: Matrix) -> Tableau:
    blocks, columns = -((1 - matrix.row_starts.size) // LANES), matrix.costs.size
    keys = singles(max(blocks * LANES, columns))
    cells = singles(blocks * columns * LANES)
    return Tableau(
        cells=cells.reshape(blocks, columns, LANES),
        flat=cells.reshape(blocks, -1),
        basic=ints(blocks * LANES),
        values=singles(blocks * LANES),
        squares=singles(blocks * LANES),
        nonbasic=ints(columns),
        reduced_costs=singles(columns),
        scale=float(np.median(matrix.costs)),
        pivot_row=singles(columns),
        pivot_column=singles(blocks * LANES),
        keys=keys,
        key_bits=keys.view(np.int32),
    )


@routine
def start(tableau: Tableau, matrix: Matrix, state: Bytes, covering: Ints, places: Ints) -> None:
    """The basis of the surpluses, for the free columns and the open rows. `places` is overwritten."""
    height = width = 0
    for row in range(covering.size):
        places[row] = height
        if covering[row] == 0:
            tableau.basic[height] = state.size + row
            tableau.values[height], tableau.squares[height] = -1, 0
            height += 1
    for column in range(state.size):
        if state[column] == FREE:
            tableau.nonbasic[width] = column
            tableau.reduced_costs[width] = min(matrix.costs[column] / tableau.scale, _DEAREST)
            for block in range(_blocks(height)):
                fill(tableau.cells[block, width], 0)
            for row in rows_of(matrix, column):
                if covering[row] == 0:
                    tableau.cells[places[row] // LANES, width, places[row] % LANES] = 1
                    tableau.squares[places[row]] += 1
            width += 1
    tableau.height, tableau.width = height, width
    tableau.work += height * width // 8


@inline
def _blocks(height: int) -> int:
    return (height + LANES - 1) // LANES


@routine
def step(tableau: Tableau) -> int:
    """The row that leaves is the steepest edge: the lengths come with each pivot at no cost."""
    values, squares, keys = tableau.values, tableau.squares, tableau.keys
    for row in range(tableau.height):
        steepness = values[row] * values[row] / (_ONE + squares[row])
        keys[row] = steepness if values[row] < -_INFEASIBLE else _ZERO
    row = _largest_key(tableau, tableau.height)
    if row < 0:
        return OPTIMAL
    return PIVOTED if _pivot(tableau, row, _ONE) >= 0 else STUCK


@inline
def _largest_key(tableau: Tableau, count: int) -> int:
    """Its place, or -1 if none is positive. Positive floats order as their bits, which vectorises."""
    bits, best = tableau.key_bits, 0
    for place in range(count):
        best = max(best, int(np.int64(bits[place])) << 32 | place)
    return best & 0xFFFFFFFF if best >> 32 else -1


@routine
def _pivot(tableau: Tableau, row: int, sign: np.float32) -> int:
    """Raise this row's variable to 0, or lower it if `sign` is -1. Returns its new column, or -1."""
    cells, width, keys = tableau.cells, tableau.width, tableau.keys
    factors, change, costs = tableau.pivot_row, tableau.pivot_column, tableau.reduced_costs
    own, lane = cells[row // LANES], row % LANES
    for column in range(width):
        factors[column] = own[column, lane]
    for column in range(width):
        entry = sign * factors[column]
        keys[column] = entry / (costs[column] + _TIE) if entry > _LEAST_PIVOT else _ZERO
    entering = _largest_key(tableau, width)
    if entering < 0:
        return -1
    inverse, cost = _ONE / factors[entering], costs[entering]
    factors[entering], costs[entering] = -1, 0
    for column in range(width):
        factor = -factors[column] * inverse
        factors[column] = factor if abs(factor) > _NOISE else _ZERO
        costs[column] = max(_ZERO, costs[column] + cost * factor)
    for column in range(width):
        own[column, lane] = 0
    own[entering, lane] = 1
    values, height = tableau.values, tableau.height
    amount, values[row] = -values[row] * inverse, 0
    blocks = _blocks(height)
    for block in range(blocks):
        for place in range(LANES):
            entry = cells[block, entering, place]
            live = (abs(entry) > _NOISE) & (block * LANES + place < height)
            change[block * LANES + place] = entry if live else _ZERO
        for place in range(LANES):
            cells[block, entering, place] = 0
    for place in range(blocks * LANES):
        values[place] += amount * change[place]
    for block in range(blocks):
        first = block * LANES
        eliminate(cells[block], factors, change[first:], tableau.squares[first:], width)
    tableau.objective += tableau.scale * cost * amount
    tableau.basic[row], tableau.nonbasic[entering] = tableau.nonbasic[entering], tableau.basic[row]
    tableau.work += 100 + (blocks + 2) * width
    return entering


@routine
def settle(tableau: Tableau, variable: int, value: int) -> bool:
    """Fix a basic variable and remove it. Returns whether that could be done."""
    for row in range(tableau.height):
        if tableau.basic[row] == variable:
            tableau.values[row] -= value
            column = _pivot(tableau, row, _ONE if tableau.values[row] <= 0 else -_ONE)
            if column >= 0:
                remove_column(tableau, column)
            return column >= 0
    return False


@routine
def remove_column(tableau: Tableau, column: int) -> None:
    """The last takes its place."""
    cells, last = tableau.cells, tableau.width - 1
    for block in range(_blocks(tableau.height)):
        copy_into(cells[block, column], cells[block, last])
    tableau.nonbasic[column] = tableau.nonbasic[last]
    tableau.reduced_costs[column] = tableau.reduced_costs[last]
    tableau.width = last


@routine
def remove_row(tableau: Tableau, row: int) -> None:
    """The last takes its place."""
    last = tableau.height - 1
    target, source = tableau.cells[row // LANES], tableau.cells[last // LANES]
    for column in range(tableau.width):
        target[column, row % LANES] = source[column, last % LANES]
    tableau.basic[row], tableau.values[row] = tableau.basic[last], tableau.values[last]
    tableau.squares[row] = tableau.squares[last]
    tableau.height = last
    tableau.work += tableau.width


@inline
def saved_size(tableau: Tableau) -> int:
    return (_blocks(tableau.height) * LANES + 2) * tableau.width + 3 * tableau.height


@routine
def exchange(tableau: Tableau, store: Singles, saving: bool) -> None:
    """Copy all but the height, width and objective to the store, or back. Float32 holds each index."""
    height, width, top = tableau.height, tableau.width, 0
    for block in range(_blocks(height)):
        top = _move(tableau.flat[block], width * LANES, store, top, saving)
    top = _move(tableau.values, height, store, top, saving)
    top = _move(tableau.squares, height, store, top, saving)
    top = _move(tableau.reduced_costs, width, store, top, saving)
    top = _move(tableau.basic, height, store, top, saving)
    _move(tableau.nonbasic, width, store, top, saving)
    tableau.work += _blocks(height) * width


@routine
def _move(array: Any, count: int, store: Singles, top: int, saving: bool) -> int:
    if saving:
        copy_into(store[top:], array[:count])
    else:
        copy_into(array, store[top : top + count])
    return top + count
