"""A walk that mends falsified clauses one at a time, after Balint and Schöning's probSAT (2012).

It takes a focused search to its first solution, since a step costs the same at any size.
"""

from ..common.compiled.jit import inline, routine
from ..common.rng import below, uniform
from .scores import flip
from .tabu_search import TabuSearch, begin_search

_STEPS_PER_VARIABLE = 50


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
    """The chance falls steeply with the harm that a flip does. A regard for profit stalls the walk."""
    state, data, chosen, total = search.state, search.state.data, 0, 0.0
    for entry in range(data.starts[clause], data.starts[clause + 1]):
        variable = data.literals[entry] >> 1
        harm = 0.6 + max(0.0, 1 - state.scores[variable] / state.weights[clause])
        chance = 1 / (harm * harm * harm)
        total += chance
        if uniform(search.rng) * total <= chance:
            chosen = variable
    return int(chosen)
