"""The loop that PAM/MCV and GRASP share: construct, learn, search locally, and start again."""

from typing import Final

import numpy as np

from ...problems.maxsat import Formula
from ..common.compiled.arrays import Ints, ints
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..interface import Run
from .construction import (
    Construction,
    assign,
    begin_construction,
    draw_literal,
    new_construction,
    rank_literals,
)
from .data import soft_scale, to_data
from .learning import (
    Learning,
    new_learning,
    note_attractiveness,
    review_assignments,
    update_attractiveness,
)
from .mending import mend, mending_steps
from .scores import flip, new_scores
from .tabu_search import (
    TabuSearch,
    adapted_emphasis,
    ascend_once,
    begin_search,
    keep_if_due,
    make_move,
    new_tabu_search,
    profit_gain,
)

_STEEPEST: Final = 1
_TABU: Final = 2
_COMPLETE: Final = 3
_LOCAL_SEARCHES = {"none": 0, "steepest": _STEEPEST, "tabu": _TABU, "complete": _COMPLETE}


class _Search(Struct):
    tabu: TabuSearch
    build: Construction
    learning: Learning
    alpha: float  # negative for the greedy choice with learning
    adaptive: bool
    local_search: int
    search_flips: int  # the most in one tabu or complete search
    limit: int
    iterations: int = 0
    emphasis: float = 1.0
    mending_left: int = 0
    flips_left: int = 0  # in the current local search
    candidates: Ints  # (2 variables + 1,)
    # The complete search's path: the flips made, and for each variable the depth that bars it.
    path: Ints
    depth: int = 0
    barred_at: Ints


def run_multistart(
    formula: Formula,
    run: Run,
    *,
    iterations: int | None,
    local_search: str,
    search_flips: int,
    adaptive: bool,
    focus: bool = False,
    alpha: float = -1.0,
    ranks: int = 1,
    learning: tuple[float, ...] = (),
) -> None:
    data = to_data(formula, as_boop=True)
    if data.unsatisfiable:
        return
    state, variables = new_scores(data), data.profits.size
    tabu = new_tabu_search(state, run.seed, focus=focus and local_search != "none")
    search = _Search(
        tabu=tabu,
        build=new_construction(data, state.values, tabu.unit_profits / soft_scale(data), ranks),
        learning=new_learning(variables, *learning),
        alpha=alpha,
        adaptive=adaptive,
        local_search=_LOCAL_SEARCHES[local_search],
        search_flips=limit(None if local_search == "steepest" else search_flips),
        limit=limit(iterations),
        candidates=ints(2 * variables + 1),
        path=ints(variables),
        barred_at=np.full(variables, -1),
    )
    drive_heuristic(run, _advance, search, lambda: state.best[: formula.num_variables])


@kernel
def _advance(search: _Search) -> int:
    state, build = search.tabu.state, search.build
    end = state.work + build.work + SLICE
    while state.work + build.work < end:
        if build.num_waiting > 0:
            _construct_step(search)
        elif search.mending_left > 0:
            search.mending_left = mend(search.tabu, search.mending_left)
        elif search.flips_left > 0:
            search.flips_left = search.flips_left - 1 if _search_step(search) else 0
        elif search.iterations >= search.limit:
            return FINISHED
        else:
            search.iterations += 1
            begin_construction(build, search.emphasis, search.tabu.rng)
        if build.num_waiting == 0 and keep_if_due(search.tabu, search.flips_left == 0):
            return IMPROVED
    return PAUSED


@routine
def _construct_step(search: _Search) -> None:
    build, learning, tabu = search.build, search.learning, search.tabu
    if learning.num_enforced > 0:
        learning.num_enforced -= 1
        assign(build, learning.enforced[learning.num_enforced])
    elif search.alpha >= 0:
        assign(build, draw_literal(build, search.alpha, tabu.rng, search.candidates))
    else:
        note_attractiveness(learning, build, rank_literals(build))
        assign(build, build.top[0])
    if build.num_waiting > 0:
        return
    begin_search(tabu)
    if search.adaptive:
        search.emphasis = adapted_emphasis(tabu, search.emphasis)
    if search.alpha < 0:
        update_attractiveness(learning, build)
        review_assignments(learning, tabu.state, tabu.rng)
    search.flips_left, search.depth = search.search_flips if search.local_search else 0, 0
    search.mending_left = mending_steps(tabu)
    fill(search.barred_at, -1)


@routine
def _search_step(search: _Search) -> bool:
    """One flip of the local search. False when that is over."""
    if search.local_search == _TABU:
        make_move(search.tabu)
        return True
    if search.local_search == _STEEPEST:
        return ascend_once(search.tabu)
    return _recurse(search)


@routine
def _recurse(search: _Search) -> bool:
    """The complete search: follow improving flips, depth first. One tried is barred below its siblings."""
    state, barred_at = search.tabu.state, search.barred_at
    state.work += barred_at.size
    for variable in range(barred_at.size):
        if (
            barred_at[variable] < 0
            and state.scores[variable] + profit_gain(search.tabu, variable) > 0
        ):
            flip(state, variable)
            search.path[search.depth], barred_at[variable] = variable, search.depth
            search.depth += 1
            return True
    if search.depth == 0:
        return False
    for variable in range(barred_at.size):
        barred_at[variable] = -1 if barred_at[variable] == search.depth else barred_at[variable]
    search.depth -= 1
    flip(state, search.path[search.depth])
    return True
