"""Tabu search for 0-1 programs, by flips and swaps, with adaptive weights on the rows' violations."""

from dataclasses import dataclass

import numpy as np

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, limit
from ..common.compiled.struct import Struct
from ..common.lists import list_reader
from ..common.rng import Rng, below, new_rng, uniform
from ..common.tabu import FOREVER, ban, is_tabu
from ..interface import Algorithm, Run
from .neighbours import Point, assess, cost_change, flip, move_to, new_point, violation
from .program import Program, needs_pure_binary

_PENALTY_RANGE = 1e12
_SMOOTHING = 0.05
_RIVALS = 3
"""A swap starts from the best of a random candidate and this many others."""


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(6, "the longest that a flip stays tabu", minimum=1, maximum=10**9)
    swaps: int = parameter(
        4, "flips for which a move looks for the best partner", minimum=0, maximum=10**6
    )
    candidates: int = parameter(
        120, "the most columns that a move looks at", minimum=1, maximum=10**9
    )
    step: float = parameter(0.05, "relative change of a weight", minimum=0, maximum=1)


class _Search(Struct):
    point: Point
    row_starts: Ints
    row_columns: Ints
    free: Ints  # the columns that are not fixed
    rng: Rng
    tenure: int
    swaps: int
    step: float
    most: int
    tabu_until: Ints  # (columns,)
    candidates: Ints
    scores: Floats  # (candidates,)
    broken: Ints  # (rows,)
    num_broken: int = 0
    usual: Floats  # (rows,) their first weights
    penalty: float  # the factor on all weights
    usual_penalty: float
    cutoff: float = np.inf
    iterations: int = 0


_columns_of = list_reader("row_starts", "row_columns")


def solve(instance: Instance, params: Params, run: Run) -> None:
    program = Program(instance, run, all_whole=True)
    model = program.model
    point, by_row, is_free = new_point(model), model.matrix.tocsr(), model.lower < model.upper
    move_to(point, model, model.lower)
    free, sizes = np.flatnonzero(is_free), np.abs(model.costs[model.costs != 0])
    penalty = float(np.median(sizes)) if sizes.size else 1.0
    search = _Search(
        point=point,
        row_starts=by_row.indptr.astype(np.int64),
        row_columns=by_row.indices.astype(np.int64),
        free=free,
        rng=new_rng(run.seed),
        tenure=min(params.tenure, 1 + free.size // 3),
        swaps=params.swaps,
        step=params.step,
        most=limit(params.iterations) if free.size else 0,
        tabu_until=np.where(is_free, 0, FOREVER),
        candidates=ints(min(params.candidates, free.size)),
        scores=floats(min(params.candidates, free.size)),
        broken=ints(point.weights.size),
        usual=point.weights.copy(),
        penalty=penalty,
        usual_penalty=penalty,
    )
    event = PAUSED
    while event != FINISHED and not run.should_stop():
        event = _advance(search)
        run.report_counters(iterations=search.iterations)
        if event == IMPROVED:
            program.offer(point.values)
            # The running sums drift, and the check may have refused the point.
            claimed = point.cost
            move_to(point, model, point.values)
            search.cutoff = min(program.cutoff, np.nextafter(min(claimed, point.cost), -np.inf))


@kernel
def _advance(search: _Search) -> int:
    point = search.point
    end = point.work + SLICE // 2
    while point.num_broken > 0 or point.cost > search.cutoff:
        if search.iterations >= search.most:
            return FINISHED
        if point.work >= end:
            return PAUSED
        search.iterations += 1
        _adapt_weights(search)
        _draw_candidates(search)
        _move(search)
    return IMPROVED


@routine
def _adapt_weights(search: _Search) -> None:
    """Broken rows grow heavier. All grow lighter while none is broken, or the point costs too much."""
    point, count = search.point, 0
    for row in range(point.weights.size if point.num_broken else 0):
        if violation(point, row, point.activities[row]) > 0:
            search.broken[count] = row
            count += 1
            point.weights[row] *= 1 + search.step
    search.num_broken = count
    point.work += point.weights.size // 2
    if count == 0 or point.cost > search.cutoff:
        search.penalty /= 1 + search.step
    if search.iterations % 32 == 0:
        # The common factor goes into the weights, which are drawn a little towards one another.
        mean = 0.0
        for row in range(point.weights.size):
            point.weights[row] *= search.penalty / search.usual_penalty
            mean += np.log(point.weights[row] / search.usual[row]) / point.weights.size
        for row in range(point.weights.size):
            factor = np.exp(
                _SMOOTHING * mean
                + (1 - _SMOOTHING) * np.log(point.weights[row] / search.usual[row])
            )
            point.weights[row] = search.usual[row] * min(
                max(factor, 1 / _PENALTY_RANGE), _PENALTY_RANGE
            )
        search.penalty = search.usual_penalty


@routine
def _draw_candidates(search: _Search) -> None:
    """All free columns if they are few. Otherwise most come from broken rows, and the rest from anywhere."""
    rng, everything = search.rng, search.candidates.size == search.free.size
    for place in range(search.candidates.size):
        column = search.free[place if everything else below(rng, search.free.size)]
        if not everything and search.num_broken > 0 and place % 4:
            columns = _columns_of(search, search.broken[below(rng, search.num_broken)])
            column = columns[below(rng, columns.size)] if columns.size else column
        search.candidates[place] = column


@inline
def _score(search: _Search, column: int) -> float:
    """The change in penalised cost. A tabu move counts only if it gives a new best solution."""
    point = search.point
    change, broken = assess(point, column)
    point.work += 4 + 3 * (point.starts[column + 1] - point.starts[column])
    if broken == 0 and point.cost + cost_change(point, column) <= search.cutoff:
        if search.tabu_until[column] < FOREVER:
            return cost_change(point, column) - 1e200
    elif not is_tabu(search.tabu_until, column, search.iterations):
        return cost_change(point, column) + search.penalty * change
    return np.inf


@routine
def _move(search: _Search) -> None:
    """The best flip, or the best pair of opposite flips that starts from one of a few good ones."""
    point, rng, candidates, scores = search.point, search.rng, search.candidates, search.scores
    best, first, second, count = np.inf, -1, -1, candidates.size
    for place in range(count):
        scores[place] = _score(search, candidates[place])
        if scores[place] < best or (scores[place] == best < np.inf and uniform(rng) < 0.3):
            best, first = scores[place], candidates[place]
    for _ in range(search.swaps if best > -1e199 else 0):
        place = below(rng, count)
        for _ in range(_RIVALS):
            other = below(rng, count)
            place = other if scores[other] < scores[place] else place
        if scores[place] == np.inf:
            continue
        column = candidates[place]
        flip(point, column)
        for partner in candidates:
            if point.values[partner] == point.values[column] and partner != column:
                score = scores[place] + _score(search, partner)
                if score < best:
                    best, first, second = score, column, partner
        flip(point, column)
    if first < 0:
        first = search.free[below(rng, search.free.size)]
    for column in (first, second):
        if column >= 0:
            flip(point, column)
            ban(search.tabu_until, column, search.iterations, 1, search.tenure, rng)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    uses_a_model=True,
    objection=needs_pure_binary,
    summary="tabu search for 0-1 programs by flips and swaps, with adaptive row weights",
)
