"""A truth assignment, with what each flip would do to the weight of the falsified clauses.

A flip visits the clauses of its variable. It looks inside one only if that becomes or stops being
falsified: a clause's only true variable is known from the exclusive or of its true ones.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, inline, routine
from ..common.compiled.struct import Struct
from .data import Data, Indices


class Scores(Struct):
    data: Data
    values: Bytes  # (variables,)
    weights: Floats  # (clauses,) the search's own
    scores: Floats  # (variables,) the weight that a flip satisfies, less what it falsifies
    support: Indices  # (clauses, 2) the number of true literals, and the xor of their variables
    falsified: Indices  # (2, clauses) the hard ones and the soft ones
    num_falsified: Ints  # (2,)
    place: Indices  # (clauses,) in `falsified`
    value: float = 0.0  # minus the profits missed and the costs of falsified soft clauses
    drifts: bool  # whether weights are so large that the running `value` is rounded
    best: Bytes  # (variables,) the best feasible assignment so far
    best_value: float = -np.inf
    # If `candidates` is not empty, it lists at least every variable whose score is positive.
    candidates: Indices
    num_candidates: int = 0
    listed: Bytes  # (variables,)
    work: int = 0


def new_scores(data: Data, with_candidates: bool = False) -> Scores:
    """It must be `rescore`d before the first flip."""
    variables, clauses = data.profits.size, data.costs.size
    return Scores(
        data=data,
        values=np.zeros(variables, dtype=np.int8),
        weights=np.ones(clauses),
        scores=floats(variables),
        support=np.zeros((clauses, 2), dtype=np.int32),
        falsified=np.zeros((2, clauses), dtype=np.int32),
        num_falsified=ints(2),
        place=np.zeros(clauses, dtype=np.int32),
        drifts=bool(np.abs(data.profits).sum() + data.costs.sum() >= 2.0**53),
        best=np.zeros(variables, dtype=np.int8),
        candidates=np.zeros((variables + 1) * with_candidates, dtype=np.int32),
        listed=np.zeros(variables, dtype=np.int8),
    )


@routine
def rescore(state: Scores) -> None:
    """Compute everything from `values` and `weights` alone."""
    data = state.data
    fill(state.scores, 0.0)
    state.num_falsified[0] = state.num_falsified[1] = 0
    for clause in range(data.costs.size):
        count = variables = 0
        for entry in range(data.starts[clause], data.starts[clause + 1]):
            variable = data.literals[entry] >> 1
            is_true = state.values[variable] == data.literals[entry] & 1
            count, variables = count + is_true, variables ^ (variable * is_true)
        state.support[clause, 0], state.support[clause, 1] = count, variables
        if count == 0:
            _falsify(state, clause)
        elif count == 1:
            state.scores[variables] -= state.weights[clause]
    _recount_value(state)
    state.work += 3 * data.literals.size + state.values.size


@routine
def flip(state: Scores, variable: int) -> None:
    data, support, scores, weights = state.data, state.support, state.scores, state.weights
    now_true = 2 * variable + 1 - state.values[variable]
    state.values[variable] = now_true & 1
    state.value += data.profits[variable] * (2 * (now_true & 1) - 1)
    score, starts = scores[variable], data.occurrence_starts
    for entry in range(starts[now_true], starts[now_true + 1]):
        clause = data.occurrences[entry]
        count, others = support[clause, 0], support[clause, 1]
        support[clause, 0], support[clause, 1] = count + 1, others ^ variable
        if count == 1:
            raise_score(state, others, weights[clause])
        elif count == 0:
            _satisfy(state, clause)
    for entry in range(starts[now_true ^ 1], starts[(now_true ^ 1) + 1]):
        clause = data.occurrences[entry]
        count, others = support[clause, 0] - 1, support[clause, 1] ^ variable
        support[clause, 0], support[clause, 1] = count, others
        if count == 1:
            scores[others] -= weights[clause]
        elif count == 0:
            _falsify(state, clause)
    scores[variable] = 0.0
    raise_score(state, variable, -score)
    state.work += 20 + 3 * (starts[2 * variable + 2] - starts[2 * variable])


@inline
def raise_score(state: Scores, variable: int, amount: float) -> None:
    score = state.scores[variable] = state.scores[variable] + amount
    if state.candidates.size > 0:
        enters = (score > 0) & (state.listed[variable] == 0)
        state.candidates[state.num_candidates] = variable
        state.num_candidates += enters
        state.listed[variable] |= enters


@inline
def add_weight(state: Scores, clause: int, amount: float) -> None:
    """To a falsified clause."""
    state.weights[clause] += amount
    for entry in range(state.data.starts[clause], state.data.starts[clause + 1]):
        raise_score(state, state.data.literals[entry] >> 1, amount)


@inline
def _falsify(state: Scores, clause: int) -> None:
    data, soft = state.data, int(state.data.costs[clause] > 0)
    place = state.place[clause] = state.num_falsified[soft]
    state.falsified[soft, place], state.num_falsified[soft] = clause, place + 1
    state.value -= data.costs[clause]
    for entry in range(data.starts[clause], data.starts[clause + 1]):
        raise_score(state, data.literals[entry] >> 1, state.weights[clause])


@inline
def _satisfy(state: Scores, clause: int) -> None:
    data, soft = state.data, int(state.data.costs[clause] > 0)
    last = state.num_falsified[soft] = state.num_falsified[soft] - 1
    moved = state.falsified[soft, state.place[clause]] = state.falsified[soft, last]
    state.place[moved] = state.place[clause]
    state.value += data.costs[clause]
    for entry in range(data.starts[clause], data.starts[clause + 1]):
        state.scores[data.literals[entry] >> 1] -= state.weights[clause]


@routine
def _recount_value(state: Scores) -> None:
    """As what is lost from the best conceivable, so that huge weights that are satisfied add no error."""
    lost = 0.0
    for variable in range(state.values.size):
        lost += max(0.0, state.data.profits[variable] * (1 - 2 * state.values[variable]))
    for place in range(state.num_falsified[1]):
        lost += state.data.costs[state.falsified[1, place]]
    state.value = -lost


@inline
def keep_if_best(state: Scores) -> bool:
    """Falsified clauses that are soft in the user's formula cost their weight, but do not bar it."""
    waived = 0.0
    for place in range(state.num_falsified[0]):
        waiver = state.data.waivers[state.falsified[0, place]]
        if waiver == 0:
            return False
        waived += waiver
    if state.value - waived <= state.best_value and not state.drifts:
        return False
    _recount_value(state)
    if state.value - waived <= state.best_value:
        return False
    state.best_value = state.value - waived
    copy_into(state.best, state.values)
    return True
