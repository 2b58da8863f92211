"""Local search with dynamic clause weights, on MaxSAT itself.

The scheme is that of today's anytime MaxSAT searches. While some flip raises the satisfied weight,
it takes the best of a sample of those. At a local optimum it raises weights, and satisfies one
falsified clause. A soft clause that alone costs as much as the incumbent is treated as hard.
"""

from dataclasses import dataclass

import numpy as np

from ...problems.maxsat import Formula
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Ints, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng, uniform
from ..interface import Algorithm, Run
from .data import PROBLEMS, to_data
from .decimation import Decimation, decimate, new_decimation
from .scores import Scores, add_weight, flip, keep_if_best, new_scores, rescore

_NEGLIGIBLE = 1e-7
# Rises at a local optimum, for a soft clause of typical cost. A falsified hard clause rises by 1.
_RISE_OF_ALL_SOFT = 2.0
_RISE_OF_FALSIFIED_SOFT = 0.005
_RISE_WITHOUT_HARD_CLAUSES = 0.1
# Flips for each variable before a restart, while there is no solution.
_RESTART_WITHOUT_SOLUTION = 100


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most flips", minimum=0)
    sample: int = parameter(20, "improving flips that are compared", minimum=1, maximum=10**6)
    walk: float = parameter(
        0.01, "the chance of a random flip at a local optimum", minimum=0, maximum=1
    )
    memory: float = parameter(
        10.0, "the mean rise of a weight at which all rises are halved", minimum=0.1
    )
    restart: int = parameter(
        1000, "flips for each variable without a new best", minimum=1, maximum=10**9
    )


class _Search(Struct):
    state: Scores
    decimation: Decimation
    rng: Rng
    sample: int
    walk: float
    memory: float
    restart: int
    limit: int
    iterations: int = 0
    flipped_at: Ints  # (variables,)
    soft: Ints  # the first num_soft are the clauses still soft, by rising cost
    num_soft: int
    typical: float = 1.0  # soft cost
    added: float = 0.0  # the weight added since the last forgetting
    next_restart: int = 0


def solve(formula: Formula, params: Params, run: Run) -> None:
    data = to_data(formula, as_boop=False)
    if data.unsatisfiable:
        return
    state, num_soft = new_scores(data, with_candidates=True), np.count_nonzero(data.costs)
    search = _Search(
        state=state,
        decimation=new_decimation(data),
        rng=new_rng(run.seed),
        sample=params.sample,
        walk=params.walk,
        memory=params.memory,
        restart=params.restart,
        limit=limit(params.iterations),
        flipped_at=ints(formula.num_variables),
        soft=np.argsort(data.costs, kind="stable")[data.costs.size - num_soft :].copy(),
        num_soft=int(num_soft),
    )
    drive_heuristic(run, _advance, search, lambda: state.best)


@kernel
def _advance(search: _Search) -> int:
    state = search.state
    end = state.work + SLICE
    while state.work < end:
        if search.iterations >= search.limit or state.best_value == 0:
            return FINISHED
        if search.iterations >= search.next_restart:
            decimate(search.decimation, state.values, search.rng)
            _reset_weights(search)
        else:
            search.iterations += 1
            variable = _sample_improving(search)
            if variable < 0:
                _raise_weights(search)
                variable = _escape(search)
            flip(state, variable)
            search.flipped_at[variable] = search.iterations
        if keep_if_best(state):
            search.next_restart = search.iterations + search.restart * state.values.size
            if (
                search.num_soft
                and state.data.costs[search.soft[search.num_soft - 1]] >= -state.best_value
            ):
                _harden(search)
            return IMPROVED
    return PAUSED


@routine
def _harden(search: _Search) -> None:
    costs = search.state.data.costs
    while search.num_soft and costs[search.soft[search.num_soft - 1]] >= -search.state.best_value:
        search.num_soft -= 1
        costs[search.soft[search.num_soft]] = 0.0
    _reset_weights(search)


@routine
def _reset_weights(search: _Search) -> None:
    state, costs, total = search.state, search.state.data.costs, 0.0
    for clause in search.soft[: search.num_soft]:
        total += costs[clause]
    search.typical = total / search.num_soft if search.num_soft else 1.0
    search.added = 0.0
    for clause in range(costs.size):
        state.weights[clause] = _first_weight(search, clause)
    rescore(state)
    patience = search.restart if state.best_value > -np.inf else _RESTART_WITHOUT_SOLUTION
    search.next_restart = search.iterations + patience * state.values.size


@inline
def _first_weight(search: _Search, clause: int) -> float:
    """Soft clauses count for nothing at first, unless there are no others."""
    costs = search.state.data.costs
    if costs[clause] == 0:
        return 1.0
    return float(costs[clause] / search.typical) if search.num_soft == costs.size else 0.0


@inline
def _is_preferred(search: _Search, variable: int, other: int) -> bool:
    """By score, and then by age."""
    score, rival = search.state.scores[variable], search.state.scores[other]
    return bool(
        score > rival or (score == rival and search.flipped_at[variable] < search.flipped_at[other])
    )


@inline
def _sample_improving(search: _Search) -> int:
    """The best of a sample of the improving flips, or -1. Listed variables that are none are dropped."""
    state, candidates, best, seen = search.state, search.state.candidates, -1, 0
    while seen < min(search.sample, state.num_candidates):
        place = seen
        if state.num_candidates > search.sample:
            place += below(search.rng, state.num_candidates - seen)
        variable = candidates[place]
        if state.scores[variable] > _NEGLIGIBLE:
            candidates[place], candidates[seen] = candidates[seen], variable
            seen += 1
            best = variable if best < 0 or _is_preferred(search, variable, best) else best
        else:
            state.num_candidates -= 1
            candidates[place], state.listed[variable] = candidates[state.num_candidates], 0
    state.work += 4 * seen
    return best


@inline
def _raise_weights(search: _Search) -> None:
    """Of the falsified hard clauses or, if there are none, of the soft ones."""
    state, costs = search.state, search.state.data.costs
    for place in range(state.num_falsified[0]):
        add_weight(state, state.falsified[0, place], 1.0)
    search.added += state.num_falsified[0]
    state.work += 10 * state.num_falsified[0]
    if state.num_falsified[0] == 0:
        rise = _RISE_WITHOUT_HARD_CLAUSES
        if search.num_soft < costs.size:
            rise = _RISE_OF_FALSIFIED_SOFT
            _raise_all_soft(search)
        for place in range(state.num_falsified[1]):
            clause = state.falsified[1, place]
            amount = rise * costs[clause] / search.typical
            add_weight(state, clause, amount)
            search.added += amount
        state.work += 4 * state.num_falsified[1]
    if search.added > search.memory * costs.size:
        _forget(search)


@routine
def _raise_all_soft(search: _Search) -> None:
    """In proportion to their costs, so that the search still sees the true objective."""
    state = search.state
    for clause in search.soft[: search.num_soft]:
        amount = _RISE_OF_ALL_SOFT * state.data.costs[clause] / search.typical
        if state.support[clause, 0] == 0:
            add_weight(state, clause, amount)
        else:
            state.weights[clause] += amount
            if state.support[clause, 0] == 1:
                state.scores[state.support[clause, 1]] -= amount
    state.work += 4 * search.num_soft


@routine
def _forget(search: _Search) -> None:
    """Take all weights halfway back to those of the start."""
    weights = search.state.weights
    for clause in range(weights.size):
        weights[clause] = (weights[clause] + _first_weight(search, clause)) / 2
    search.added /= 2
    rescore(search.state)


@inline
def _escape(search: _Search) -> int:
    """The best variable, or now and then any, of a random falsified clause: a hard one if there is one."""
    state, data, rng = search.state, search.state.data, search.rng
    soft = int(state.num_falsified[0] == 0)
    if state.num_falsified[soft] == 0:
        return below(rng, state.values.size)
    clause = state.falsified[soft, below(rng, state.num_falsified[soft])]
    start, end = data.starts[clause], data.starts[clause + 1]
    best = data.literals[start + below(rng, end - start)] >> 1
    if uniform(rng) >= search.walk:
        for literal in data.literals[start:end]:
            best = literal >> 1 if _is_preferred(search, literal >> 1, best) else best
    return int(best)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=PROBLEMS,
    summary="local search with dynamic weights on hard and soft clauses, and sampled moves",
)
