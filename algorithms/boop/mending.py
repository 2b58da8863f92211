"""A walk that mends falsified clauses one at a time, after Selman, Kautz and Cohen's WalkSAT (1994).

It takes a focused search to its first solution, since a step costs the same at any size.
"""

import numpy as np

from ..common.compiled.jit import inline, routine
from ..common.rng import below, uniform
from .scores import flip
from .tabu_search import TabuSearch, begin_search, profit_gain

_STEPS_PER_VARIABLE = 50
_NOISE = 0.5
_EMPHASIS = 0.01


@inline
def mending_steps(search: TabuSearch) -> int:
    """The most that a search should make before it begins."""
    return int(_STEPS_PER_VARIABLE * search.appeal.size * search.is_focused)


@routine
def mend(search: TabuSearch, steps_left: int) -> int:
    """Make one step, and return how many are then left. After the last, the tabu search begins."""
    state = search.state
    if state.num_falsified[0] > 0:
        clause = state.falsified[0, below(search.rng, state.num_falsified[0])]
        flip(state, _variable_for(search, clause))
        state.work += 200
    if state.num_falsified[0] > 0 and steps_left > 1:
        return steps_left - 1
    begin_search(search)
    return 0


@inline
def _variable_for(search: TabuSearch, clause: int) -> int:
    """The best, if that does no harm. Otherwise it is as likely to be any."""
    state, data, best, best_rating = search.state, search.state.data, 0, -np.inf
    first, end = data.starts[clause], data.starts[clause + 1]
    for entry in range(first, end):
        variable = data.literals[entry] >> 1
        rating = state.scores[variable] + _EMPHASIS * profit_gain(search, variable)
        if rating > best_rating:
            best, best_rating = variable, rating
    if state.scores[best] < state.weights[clause] and uniform(search.rng) < _NOISE:
        best = data.literals[first + below(search.rng, end - first)] >> 1
    return int(best)
