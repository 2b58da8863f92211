"""Tabu search with random restarts. `tabu_search` has its moves."""

from dataclasses import dataclass

from ...problems import InputError
from ...problems.maxsat import Formula
from ...problems.parameters import Parameters, parameter
from ..common.compiled.jit import kernel
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..common.rng import below
from ..interface import Algorithm, Run
from .data import PROBLEMS, to_data
from .mending import mend, mending_steps
from .scores import new_scores
from .tabu_search import TabuSearch, begin_search, keep_if_due, make_move, new_tabu_search


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most flips", minimum=0)
    shortest_tenure: int = parameter(10, "moves for which a flip stays tabu, at least", minimum=0)
    longest_tenure: int | None = parameter(
        None, "and at most; by default it grows with the size", minimum=0
    )
    restart: int = parameter(
        1000, "flips for each variable between restarts; 0 for none", minimum=0
    )
    emphasis_up: float = parameter(
        0.2, "the rise of w after a feasible move", minimum=0, maximum=1000
    )
    emphasis_down: float = parameter(
        0.15, "its fall after an infeasible one", minimum=0, maximum=1000
    )
    emphasis_decay: float = parameter(
        0.001, "its relative fall below 1; the chapter has 0", minimum=0, maximum=1
    )
    clause_weights: bool = parameter(True, "adaptive clause weights (ACW)")
    weight_step: float = parameter(
        0.003, "the rise of a newly falsified clause's weight", minimum=0, maximum=1000
    )
    weight_limit: float = parameter(
        4.0, "the weight at which all are divided", minimum=1, maximum=10**4
    )
    weight_divisor: float = parameter(2.0, "by this", minimum=1.01)
    acceptance: float = parameter(
        1.0, "the chance of taking the best move left (PMA)", minimum=0.01, maximum=1
    )
    focus: bool = parameter(
        True, "on a large formula, mend clauses first, and rate only some flips"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.longest_tenure is not None and self.shortest_tenure > self.longest_tenure:
            raise InputError("shortest_tenure must not exceed longest_tenure.")


class _Search(Struct):
    tabu: TabuSearch
    period: int
    limit: int
    iterations: int = 0
    next_restart: int = 0
    mending_left: int = 0


def solve(formula: Formula, params: Params, run: Run) -> None:
    data = to_data(formula, as_boop=True)
    if data.unsatisfiable:
        return
    state = new_scores(data)
    tabu = new_tabu_search(
        state,
        run.seed,
        tenures=(params.shortest_tenure, params.longest_tenure),
        emphasis_steps=(params.emphasis_up, params.emphasis_down),
        emphasis_decay=params.emphasis_decay,
        clause_weights=(
            params.weight_step * params.clause_weights,
            params.weight_limit,
            params.weight_divisor,
        ),
        acceptance=params.acceptance,
        focus=params.focus,
    )
    period = limit(params.restart * data.profits.size or None)
    search = _Search(tabu=tabu, period=period, limit=limit(params.iterations))
    drive_heuristic(run, _advance, search, lambda: state.best[: formula.num_variables])


@kernel
def _advance(search: _Search) -> int:
    tabu, state = search.tabu, search.tabu.state
    end = state.work + SLICE
    while state.work < end:
        if search.iterations >= search.limit:
            return FINISHED
        if search.iterations >= search.next_restart:
            search.next_restart = search.iterations + search.period
            for variable in range(state.values.size):
                state.values[variable] = below(tabu.rng, 2)
            begin_search(tabu)
            search.mending_left = mending_steps(tabu)
        elif search.mending_left > 0:
            search.iterations += 1
            search.mending_left = mend(tabu, search.mending_left)
        else:
            search.iterations += 1
            make_move(tabu)
        if keep_if_due(tabu, search.iterations >= search.limit):
            return IMPROVED
    return PAUSED


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=PROBLEMS,
    summary="tabu search with an adaptive move evaluation and adaptive clause weights",
)
