"""The tabu search of Hvattum, Løkketangen and Glover (chapter 1 of Karlof 2006, sections 1.2 and 1.3).

A flip is rated F = dV + w dz: the weight of the clauses that it satisfies less those it falsifies,
plus the emphasis w times its gain in profit, scaled to lie within -1 and 1.

The chapter rates all flips for each move. A focused search, for large formulas, rates those of a window
that moves on each time, and those of a few falsified clauses.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import largest_sum
from ..common.rng import Rng, below, new_rng, uniform
from .data import LARGE, soft_scale
from .scores import Scores, add_weight, flip, keep_if_best, rescore

_BARRED = -1e30
_BLOCK = 64
_WINDOW = 512
_CLAUSES_IN_FOCUS = 8
# Keeping a solution takes a pass over the formula. A focused search works so many times as much between.
_KEEPING_PAUSE = 20
_STUCK_EMPHASIS = 0.25
_LEAST_EMPHASIS, _LARGEST_EMPHASIS = 1e-4, 1e6
# Clause weights are multiples of this, so that scores are exact sums.
_WEIGHT_GRAIN = 2.0**-24


class TabuSearch(Struct):
    state: Scores
    rng: Rng
    shortest_tenure: int
    longest_tenure: int
    emphasis_up: float
    emphasis_down: float
    emphasis_decay: float  # 0 in the chapter
    weight_step: float  # 0 without adaptive clause weights
    weight_limit: float
    weight_divisor: float
    acceptance: float
    emphasis: float = 1.0
    moves: int = 0
    unit_profits: Floats  # (variables,) scaled
    appeal: Floats  # (variables,) dz, with a little noise that breaks ties; `_BARRED` while tabu
    tabu: Ints  # (longest_tenure + 2, 2) each tabu variable, and the move at which it is free again
    num_tabu: int = 0
    rejected: Ints  # (variables,)
    is_focused: bool
    window_start: int = 0
    next_keeping: int = 0


def new_tabu_search(
    state: Scores,
    seed: int,
    *,
    tenures: tuple[int, int | None] = (10, None),
    emphasis_steps: tuple[float, float] = (0.2, 0.15),
    emphasis_decay: float = 0.0,
    clause_weights: tuple[float, float, float] = (0.003, 4.0, 2.0),
    acceptance: float = 1.0,
    focus: bool = False,
) -> TabuSearch:
    """`clause_weights` are the step, the limit and the divisor. The defaults are the chapter's ACW."""
    profits, scale = state.data.profits, soft_scale(state.data)
    state.weights[state.data.waivers > 0] = scale
    # With a short tenure, a large formula offers enough idle flips to circle among them for ever.
    wanted = max(tenures[0] + 5, min(profits.size // 10, 90)) if tenures[1] is None else tenures[1]
    # A tiny formula must keep some variables free.
    longest = min(wanted, profits.size // 2)
    return TabuSearch(
        state=state,
        rng=new_rng(seed),
        shortest_tenure=min(tenures[0], longest // 2 if longest < wanted else longest),
        longest_tenure=longest,
        emphasis_up=emphasis_steps[0],
        emphasis_down=emphasis_steps[1],
        emphasis_decay=emphasis_decay,
        weight_step=np.ceil(clause_weights[0] / _WEIGHT_GRAIN) * _WEIGHT_GRAIN,
        weight_limit=clause_weights[1],
        weight_divisor=clause_weights[2],
        acceptance=acceptance,
        unit_profits=scale * profits / (1.001 * np.abs(profits).max() or 1.0),
        appeal=floats(profits.size),
        tabu=ints(longest + 2, 2),
        rejected=ints(profits.size),
        is_focused=focus and profits.size > LARGE,
    )


@inline
def profit_gain(search: TabuSearch, variable: int) -> float:
    return float(search.unit_profits[variable] * (1 - 2 * search.state.values[variable]))


@inline
def _release(search: TabuSearch, variable: int) -> None:
    search.appeal[variable] = profit_gain(search, variable) + 1e-9 * uniform(search.rng)


@routine
def begin_search(search: TabuSearch) -> None:
    """From the current assignment, with nothing tabu. Clause weights are long-term memory, and stay."""
    rescore(search.state)
    search.num_tabu, search.emphasis = 0, 1.0
    for variable in range(search.appeal.size):
        _release(search, variable)


@routine
def make_move(search: TabuSearch) -> None:
    state, tabu = search.state, search.tabu
    search.moves += 1
    aspirant = _aspiring_variable(search)
    variable = _accepted_variable(search)
    if aspirant >= 0 and _rating(search, aspirant) > _rating(search, variable):
        variable = aspirant
        for place in range(search.num_tabu):
            if tabu[place, 0] == aspirant:
                _strike(search, place)
                break
    flip(state, variable)
    search.appeal[variable] = _BARRED
    spread = search.longest_tenure - search.shortest_tenure + 1
    tabu[search.num_tabu, 0] = variable
    tabu[search.num_tabu, 1] = search.moves + 1 + search.shortest_tenure + below(search.rng, spread)
    search.num_tabu += 1
    if search.weight_step > 0 and state.num_falsified[0] > 0:
        _weigh_falsified(search, variable)
    search.emphasis = adapted_emphasis(search, search.emphasis)


@inline
def adapted_emphasis(search: TabuSearch, emphasis: float) -> float:
    """More on profit while the assignment is feasible, and less while it is not.

    The chapter stops lowering it at 1. Where clauses are tight the search then stays infeasible, the
    more so once most clause weights have been divided. With a decay it goes on falling.
    """
    if search.state.num_falsified[0] == 0:
        scale = min(emphasis, 1.0) if search.emphasis_decay > 0 else 1.0
        return min(emphasis + scale * search.emphasis_up, _LARGEST_EMPHASIS)
    if emphasis > 1:
        return max(emphasis - search.emphasis_down, 0.01)
    return max(emphasis * (1 - search.emphasis_decay), _LEAST_EMPHASIS)


@inline
def _rating(search: TabuSearch, variable: int) -> float:
    return float(search.state.scores[variable] + search.emphasis * profit_gain(search, variable))


@inline
def _strike(search: TabuSearch, place: int) -> None:
    tabu, last = search.tabu, search.num_tabu - 1
    tabu[place, 0], tabu[place, 1], search.num_tabu = tabu[last, 0], tabu[last, 1], last


@inline
def _aspiring_variable(search: TabuSearch) -> int:
    """Release the variables whose time is up. Return the best tabu one that gives a new best, or -1."""
    state, tabu, violation, best = search.state, search.tabu, 0.0, -1
    for index in range(state.num_falsified[0]):
        violation += state.weights[state.falsified[0, index]]
    # On a large formula that can be most of a move's work.
    state.work += state.num_falsified[0] * search.is_focused
    for place in range(search.num_tabu - 1, -1, -1):
        variable = tabu[place, 0]
        if tabu[place, 1] <= search.moves:
            _strike(search, place)
            _release(search, variable)
            continue
        if state.scores[variable] < violation:
            continue
        gain = state.data.profits[variable] * (1 - 2 * state.values[variable])
        if state.value + gain > state.best_value and (
            best < 0 or _rating(search, variable) > _rating(search, best)
        ):
            best = variable
    return int(best)


@inline
def _accepted_variable(search: TabuSearch) -> int:
    """The best flip that is not tabu. Probabilistic acceptance passes over some of the best first."""
    rejections, free = 0, search.appeal.size - search.num_tabu
    variable = _best_candidate(search)
    while (
        search.acceptance < 1 and rejections + 1 < free and uniform(search.rng) >= search.acceptance
    ):
        search.rejected[rejections], search.appeal[variable] = variable, _BARRED
        rejections += 1
        variable = _best_candidate(search)
    for index in range(rejections):
        _release(search, search.rejected[index])
    return variable


@routine
def _best_candidate(search: TabuSearch) -> int:
    state, appeal, emphasis = search.state, search.appeal, search.emphasis
    if not search.is_focused:
        return _best_between(search, emphasis, 0, appeal.size)
    # It is long enough to hold a variable that is not tabu.
    length = min(max(_WINDOW, 2 * search.longest_tenure), appeal.size)
    first = min(search.window_start, appeal.size - length)
    search.window_start = (first + length) % appeal.size
    best = _best_between(search, emphasis, first, first + length)
    rating, count = state.scores[best] + emphasis * appeal[best], state.num_falsified[0]
    offset = below(search.rng, count) if count > _CLAUSES_IN_FOCUS else 0
    for place in range(offset, offset + min(count, _CLAUSES_IN_FOCUS)):
        clause = state.falsified[0, place % count]
        for entry in range(state.data.starts[clause], state.data.starts[clause + 1]):
            variable = state.data.literals[entry] >> 1
            if state.scores[variable] + emphasis * appeal[variable] > rating:
                best, rating = variable, state.scores[variable] + emphasis * appeal[variable]
    state.work += 200
    return int(best)


@routine
def _best_between(search: TabuSearch, emphasis: float, first: int, end: int) -> int:
    scores, appeal = search.state.scores, search.appeal
    best, variable = -np.inf, first
    for start in range(first, end, _BLOCK):
        rating = largest_sum(scores[start:], emphasis, appeal[start:], min(_BLOCK, end - start))
        if rating > best:
            best, variable = rating, start
    while variable + 1 < end and scores[variable] + emphasis * appeal[variable] < best:
        variable += 1
    search.state.work += (end - first) // 4 + _BLOCK // 2
    return variable


@inline
def keep_if_due(search: TabuSearch, is_last: bool) -> bool:
    """Keep the assignment if it is the best so far, unless a focused search has only just kept one."""
    state = search.state
    if (state.work < search.next_keeping and not is_last) or not keep_if_best(state):
        return False
    if search.is_focused:
        search.next_keeping = state.work + _KEEPING_PAUSE * state.data.literals.size
    return True


@routine
def _weigh_falsified(search: TabuSearch, variable: int) -> None:
    """Adaptive clause weights (section 1.3.1): the clauses that the flip has falsified gain weight.

    So do the others once the emphasis has decayed, or idle flips could leave them so for ever.
    """
    state, data, heaviest = search.state, search.state.data, 0.0
    now_false = 2 * variable + 1 - state.values[variable]
    for entry in range(data.occurrence_starts[now_false], data.occurrence_starts[now_false + 1]):
        clause = data.occurrences[entry]
        if state.support[clause, 0] == 0:
            add_weight(state, clause, search.weight_step)
            heaviest = max(heaviest, state.weights[clause])
    if search.emphasis_decay > 0 and search.emphasis < _STUCK_EMPHASIS:
        for place in range(state.num_falsified[0]):
            clause = state.falsified[0, place]
            add_weight(state, clause, search.weight_step)
            heaviest = max(heaviest, state.weights[clause])
    if heaviest > search.weight_limit:
        for clause in range(state.weights.size):
            grains = np.ceil(state.weights[clause] / search.weight_divisor / _WEIGHT_GRAIN)
            state.weights[clause] = grains * _WEIGHT_GRAIN
        rescore(state)


@routine
def ascend_once(search: TabuSearch) -> bool:
    """A step of steepest ascent, which with an emphasis of 1 puts feasibility first."""
    variable = _best_between(search, 1.0, 0, search.appeal.size)
    if search.state.scores[variable] + profit_gain(search, variable) <= 0:
        return False
    flip(search.state, variable)
    _release(search, variable)
    return True
