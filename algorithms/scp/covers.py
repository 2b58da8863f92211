"""Building covers: the greedy rules of Procedure 2.9, and the repair of a Lagrangian solution."""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import fill, inline, kernel, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import kth_smallest, sort_by_key
from ..common.rng import Rng, new_rng, uniform
from .matrix import Matrix, Part, columns_of, rows_of

# What a greedy step minimises, for a column of cost c that newly covers k rows.
COST: Final = 0  # c
RATIO: Final = 1  # c / k
LOG: Final = 2  # c / log2 k
RATIO_LOG2: Final = 3  # c / (k log2 k)
RATIO_LN: Final = 4  # c / (k ln k)
PRICED: Final = 5  # s / k, where each step prices its new rows at that ratio, which lowers s
LAGRANGIAN: Final = 6  # s / k, or s k if negative, for the reduced cost s over the uncovered rows

_SHORTLIST = 400
_LONGLIST = 16_000


class Builder(Struct):
    """Large enough for a part and all that are made from it."""

    chosen: Ints
    size: int = 0
    covering: Ints  # (rows,) how many chosen columns cover each
    prices: Floats  # (rows,) given for LAGRANGIAN, found by PRICED, and otherwise 0
    fresh: Ints  # (columns,) k
    urgent: Ints  # (columns,) how many uncovered rows it has among those now being served
    left: Floats  # (columns,) c or s
    scores: Floats
    candidates: Ints
    longlist: Ints
    shortlist: Ints
    divisors: Floats  # (rules, rows + 1) one over the function of k
    keys: Floats
    rng: Rng
    rule: int = RATIO
    scarce_first: bool = False  # serve only the uncovered rows with the fewest columns
    noise: float = 0.0  # each score is multiplied by a random factor from 1 to 1 + noise
    work: int = 0


def new_builder(part: Part, seed: int) -> Builder:
    rows, columns = part.num_rows, part.num_columns
    k = np.maximum(np.arange(rows + 1.0), 1)
    log2, ln = (np.where(k > 1, log(k), 1.0) for log in (np.log2, np.log))
    return Builder(
        chosen=ints(rows + columns),
        covering=ints(rows),
        prices=floats(rows),
        fresh=ints(columns),
        urgent=ints(columns),
        left=floats(columns),
        scores=floats(columns),
        candidates=ints(columns),
        longlist=ints(columns),
        shortlist=ints(columns),
        divisors=1 / np.array([k**0, k, log2, k * log2, k * ln, k, k]),
        keys=floats(rows + columns),
        rng=new_rng(seed),
    )


def greedy_cover(builder: Builder, part: Part, rule: int, prices: Floats | None = None) -> Ints:
    """The columns of a cover without redundant ones. The array is overwritten by the next call."""
    builder.size, builder.rule = 0, rule
    builder.prices[: part.num_rows] = 0.0 if prices is None else prices
    complete(part.matrix, builder)
    strip(part.matrix, builder)
    return builder.chosen[: builder.size]


@kernel
def complete(matrix: Matrix, builder: Builder) -> None:
    """Add columns to those chosen until all rows are covered. Each row must have a column."""
    rows, covering = matrix.row_starts.size - 1, builder.covering
    _count_coverage(matrix, builder)
    for column in range(matrix.costs.size):
        builder.fresh[column] = builder.urgent[column] = 0
        builder.left[column] = matrix.costs[column]
    for row in range(rows):
        if covering[row] == 0:
            for column in columns_of(matrix, row):
                builder.fresh[column] += 1
                builder.left[column] -= builder.prices[row]
            builder.work += 3 * columns_of(matrix, row).size
    while True:
        longest = 2**32
        for row in range(rows if builder.scarce_first else 0):
            if covering[row] == 0:
                longest = min(longest, columns_of(matrix, row).size)
        count = _list_candidates(matrix, builder, longest)
        if count == 0:
            return
        while count > 0:
            count, long, ceiling = _narrow(
                builder, builder.candidates[:count], np.inf, builder.longlist, _LONGLIST
            )
            while long > 0:
                long, short, level = _narrow(
                    builder, builder.longlist[:long], ceiling, builder.shortlist, _SHORTLIST
                )
                while short > 0:
                    short = _take_best(matrix, builder, short, longest, level)


@routine
def _count_coverage(matrix: Matrix, builder: Builder) -> None:
    fill(builder.covering[: matrix.row_starts.size - 1], 0)
    for column in builder.chosen[: builder.size]:
        for row in rows_of(matrix, column):
            builder.covering[row] += 1


@inline
def _rate(builder: Builder, column: int) -> None:
    left, fresh = builder.left[column], builder.fresh[column]
    if left < 0 and builder.rule == LAGRANGIAN:
        builder.scores[column] = left * fresh
    else:
        builder.scores[column] = left * builder.divisors[builder.rule, fresh]


@routine
def _list_candidates(matrix: Matrix, builder: Builder, longest: int) -> int:
    """The columns of the uncovered rows that have at most `longest`."""
    count = 0
    for row in range(matrix.row_starts.size - 1):
        if builder.covering[row] == 0 and columns_of(matrix, row).size <= longest:
            for column in columns_of(matrix, row):
                if builder.urgent[column] == 0:
                    builder.candidates[count] = column
                    count += 1
                    _rate(builder, column)
                builder.urgent[column] += 1
    return count


@routine
def _narrow(
    builder: Builder, source: Ints, ceiling: float, target: Ints, size: int
) -> tuple[int, int, float]:
    """List about `size` of the best in `source`, which keeps the useful ones within its `ceiling`.

    Scores only rise, so the best is on the list for as long as one there is within its level.
    Returns the numbers of those kept and of those listed, and that level.
    """
    kept = listed = 0
    for column in source:
        score = builder.scores[column]
        source[kept], builder.keys[kept] = column, score
        kept += (builder.urgent[column] > 0) & (score <= ceiling)
    cut = kept > 2 * size
    level = kth_smallest(builder.keys, kept, size) if cut else ceiling
    for column in source[:kept]:
        target[listed], score = column, builder.scores[column]
        listed += score < level or (score == level and (listed < size or not cut))
    builder.work += 4 * source.size
    return kept, listed, level


@routine
def _take_best(matrix: Matrix, builder: Builder, count: int, longest: int, level: float) -> int:
    """Ties go to more new rows, then to more rows. Returns how many on the list were still useful."""
    best, least, kept, noise = -1, np.inf, 0, builder.noise
    for column in builder.shortlist[:count]:
        builder.shortlist[kept], score = column, builder.scores[column]
        useful = (builder.urgent[column] > 0) & (score <= level)
        kept += useful
        if useful and score <= least:
            if noise > 0:
                score += abs(score) * noise * uniform(builder.rng)
            elif score == least:
                lead = builder.fresh[column] - builder.fresh[best]
                if lead > 0 or (
                    lead == 0 and rows_of(matrix, column).size > rows_of(matrix, best).size
                ):
                    best = column
            if score < least:
                best, least = column, score
    builder.work += count
    if best < 0:
        return 0
    builder.chosen[builder.size] = best
    builder.size += 1
    for row in rows_of(matrix, best):
        builder.covering[row] += 1
        if builder.covering[row] == 1:
            change, served = builder.prices[row], columns_of(matrix, row).size <= longest
            if builder.rule == PRICED:
                builder.prices[row], change = max(least, 0.0), -max(least, 0.0)
            for column in columns_of(matrix, row):
                builder.fresh[column] -= 1
                builder.urgent[column] -= served
                builder.left[column] += change
                _rate(builder, column)
    return kept


@kernel
def strip(matrix: Matrix, builder: Builder) -> float:
    """Drop the redundant columns of the chosen cover, dearest first. Returns its cost."""
    chosen, covering = builder.chosen, builder.covering
    for place in range(builder.size):
        builder.keys[place] = -matrix.costs[chosen[place]]
    sort_by_key(builder.keys, chosen, builder.size)
    kept, cost = 0, 0.0
    for column in chosen[: builder.size]:
        needed = False
        for row in rows_of(matrix, column):
            needed |= covering[row] == 1
        if needed:
            chosen[kept] = column
            kept += 1
            cost += matrix.costs[column]
        else:
            for row in rows_of(matrix, column):
                covering[row] -= 1
    builder.size = kept
    return cost


@kernel
def repair(matrix: Matrix, builder: Builder, reduced_costs: Floats, order: Ints) -> float:
    """Proposition 2.11: the columns of negative reduced cost, and the least one of each row still open.

    Rows are taken in this order. Each one's multiplier rises by that least reduced cost, which
    changes `reduced_costs` and lifts the bound. Returns the lift.
    """
    builder.size, lift = 0, 0.0
    for column in range(reduced_costs.size):
        if reduced_costs[column] <= 0:
            builder.chosen[builder.size] = column
            builder.size += 1
    _count_coverage(matrix, builder)
    for row in order:
        if builder.covering[row] == 0:
            best = columns_of(matrix, row)[0]
            for column in columns_of(matrix, row):
                if reduced_costs[column] < reduced_costs[best]:
                    best = column
            least = reduced_costs[best]
            lift += least
            for column in columns_of(matrix, row):
                reduced_costs[column] -= least
            builder.chosen[builder.size] = best
            builder.size += 1
            for covered in rows_of(matrix, best):
                builder.covering[covered] += 1
    return lift
