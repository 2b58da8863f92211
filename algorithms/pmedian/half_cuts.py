"""Finding {0, 1/2}-cuts (Caprara and Fischetti, 1996) by Gaussian elimination modulo 2.

Half the sum of some rows, rounded up, is violated if its right side is odd, and if the rows' slacks and the
distances of its odd columns from their bounds add up to less than 1. Odd cycles of half-open sites are the
usual case. Short ones are the strongest, so each search is among the rows nearest to one column.
"""

import numpy as np
from scipy.sparse import csr_array, hstack

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import sort_by_key
from .balls import TOLERANCE

_MOST_WEIGHT = 0.9
_FEWEST_ROWS = 12
_MOST_ROWS = 192
_MOST_COLUMNS = 64 * 7
_ROW_WORDS = _MOST_ROWS // 64


class _System(Struct):
    row_starts: Ints
    row_columns: Ints
    column_starts: Ints
    column_rows: Ints
    weights: Floats  # (columns,)
    is_odd: Bools  # (rows,)
    uses: Ints  # (columns,) by the sets found so far
    # The rows and columns of one search.
    rows: Ints
    columns: Ints
    keys: Floats
    row_marks: Ints  # (rows,)
    column_marks: Ints  # (columns,)
    places: Ints  # (columns,) the heaviest comes first
    searches: int = 0
    num_rows: int = 0
    num_columns: int = 0
    # A sum has a bit for each row in it, a word for its parity, and a bit for each odd column.
    sums: Ints  # (_MOST_ROWS, words)
    pivots: Ints  # (_MOST_COLUMNS,) the sum whose heaviest column this is, or -1
    best: Ints  # (_ROW_WORDS,)


def half_cuts(
    rows: csr_array, sides: Floats, values: Floats, seeds: Ints
) -> tuple[csr_array, Floats]:
    """Cuts `rows @ x >= sides` for 0-1 columns, from such rows of whole numbers, near these columns."""
    slacks, is_high = rows @ values - sides, values > 0.5 + TOLERANCE
    distances = np.minimum(values, 1 - values)
    fractional, loose = np.flatnonzero(distances > TOLERANCE), np.flatnonzero(slacks > TOLERANCE)
    parities = rows[:, fractional]
    parities.data %= 2
    parities.eliminate_zeros()
    own_slacks = (np.ones(loose.size), (loose, np.arange(loose.size)))
    sets = _odd_sets(
        hstack([parities, csr_array(own_slacks, (sides.size, loose.size))]),
        (sides - rows @ is_high) % 2 == 1,
        np.concatenate([distances[fractional], slacks[loose]]),
        np.searchsorted(fractional, seeds[distances[seeds] > TOLERANCE]),
    )
    starts, members = np.cumsum([0, *map(len, sets)]), np.concatenate([ints(0), *sets])
    choice = csr_array((np.ones(members.size), members, starts), (len(sets), sides.size))
    cuts = choice @ rows
    # An odd coefficient becomes even by adding x >= 0, or for a column near 1, -x >= -1.
    cuts.sort_indices()
    lowered = cuts.copy()
    lowered.data = cuts.data % 2 * is_high[cuts.indices]
    cuts.data = np.ceil(cuts.data / 2) - lowered.data
    cuts.eliminate_zeros()
    return cuts, np.ceil((choice @ sides - lowered.sum(axis=1)) / 2)


def _odd_sets(parities: csr_array, is_odd: Bools, weights: Floats, seeds: Ints) -> list[Ints]:
    """Sets of rows with an odd number of `is_odd`, whose odd columns weigh little."""
    by_row, by_column = parities.tocsr(), parities.tocsc()
    rows, columns = by_row.shape
    system = _System(
        row_starts=by_row.indptr.astype(np.int64),
        row_columns=by_row.indices.astype(np.int64),
        column_starts=by_column.indptr.astype(np.int64),
        column_rows=by_column.indices.astype(np.int64),
        weights=weights,
        is_odd=is_odd,
        uses=ints(columns),
        rows=ints(_MOST_ROWS),
        columns=ints(_MOST_COLUMNS),
        keys=floats(_MOST_COLUMNS),
        row_marks=ints(rows),
        column_marks=ints(columns),
        places=ints(columns),
        sums=ints(_MOST_ROWS, _ROW_WORDS + 1 + _MOST_COLUMNS // 64),
        pivots=ints(_MOST_COLUMNS),
        best=ints(_ROW_WORDS),
    )
    found, members = {}, ints(_MOST_ROWS)
    for seed in seeds.tolist():
        if count := _search_near(system, seed, members):
            chosen = np.sort(members[:count])
            found[chosen.tobytes()] = chosen
    return list(found.values())


@kernel
def _search_near(system: _System, seed: int, members: Ints) -> int:
    most = _FEWEST_ROWS
    while most <= _MOST_ROWS and system.uses[seed] < 2:
        _gather(system, seed, most)
        if _eliminate(system):
            count = 0
            for place in range(system.num_rows):
                if system.best[place >> 6] >> (place & 63) & 1:
                    row = members[count] = system.rows[place]
                    count += 1
                    for entry in range(system.row_starts[row], system.row_starts[row + 1]):
                        system.uses[system.row_columns[entry]] += 1
            return count
        if system.num_rows < most:
            break
        most *= 4
    return 0


@routine
def _gather(system: _System, seed: int, most: int) -> None:
    """Rows in breadth-first order, and their columns."""
    system.searches += 1
    mark, rows, columns, head = system.searches, 0, 1, 0
    system.columns[0], system.column_marks[seed] = seed, mark
    while head < columns and rows < most:
        column = system.columns[head]
        head += 1
        for place in range(system.column_starts[column], system.column_starts[column + 1]):
            row = system.column_rows[place]
            first, end = system.row_starts[row], system.row_starts[row + 1]
            if (
                system.row_marks[row] == mark
                or rows == most
                or columns + end - first > _MOST_COLUMNS
            ):
                continue
            system.rows[rows], system.row_marks[row] = row, mark
            rows += 1
            for entry in range(first, end):
                other = system.row_columns[entry]
                if system.column_marks[other] != mark:
                    system.columns[columns], system.column_marks[other] = other, mark
                    columns += 1
    for place in range(columns):
        system.keys[place] = -system.weights[system.columns[place]] - 1e-9 * place
    sort_by_key(system.keys, system.columns, columns)
    for place in range(columns):
        system.places[system.columns[place]] = place
    system.num_rows, system.num_columns = rows, columns


@routine
def _eliminate(system: _System) -> bool:
    """Heavy columns first. The lightest odd sum on the way, of few rows, goes to `best`."""
    fill(system.pivots, -1)
    least, base = _MOST_WEIGHT, _ROW_WORDS + 1
    words = base + (system.num_columns + 63) // 64
    for index in range(system.num_rows):
        row, own = system.rows[index], system.sums[index]
        fill(own, 0)
        own[index >> 6], own[_ROW_WORDS] = 1 << (index & 63), system.is_odd[row]
        for entry in range(system.row_starts[row], system.row_starts[row + 1]):
            place = system.places[system.row_columns[entry]]
            own[base + (place >> 6)] |= 1 << (place & 63)
        place = _next_bit(own, 64 * base, words)
        while True:
            if own[_ROW_WORDS]:
                weight, bit = 0.0, place
                while bit >= 0 and weight < least:
                    weight -= system.keys[bit - 64 * base]
                    bit = _next_bit(own, bit + 1, words)
                bit = _next_bit(own, 0, _ROW_WORDS)
                while bit >= 0 and weight < least:
                    weight += 1e-3
                    bit = _next_bit(own, bit + 1, _ROW_WORDS)
                if weight < least:
                    least = weight
                    for word in range(_ROW_WORDS):
                        system.best[word] = own[word]
            if place < 0:
                break
            pivot = system.pivots[place - 64 * base]
            if pivot < 0:
                system.pivots[place - 64 * base] = index
                break
            for word in range(words):
                own[word] ^= system.sums[pivot, word]
            place = _next_bit(own, place, words)
    return least < _MOST_WEIGHT


@routine
def _next_bit(words: Ints, bit: int, size: int) -> int:
    """The first that is set from this one on, or -1."""
    while bit < 64 * size:
        rest = words[bit >> 6] >> (bit & 63)
        if rest & 1:
            return bit
        bit = (bit | 63) + 1 if rest == 0 else bit + (1 if rest & 255 else 8)
    return -1
