"""Adaptive large neighbourhood search (Hendel 2022), with HiGHS on the subproblems.

The local search finds the first solutions. It remains one of the choices, beside dives on a rough
LP. Each neighbourhood grows when HiGHS exhausts it, and shrinks when HiGHS gets nowhere. A choice is
made by its recent successes for its work, which is counted and not timed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...problems import Instance, MipModel
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Bools, Floats
from ..common.compiled.slices import NO_LIMIT, SLICE, limit
from ..interface import Algorithm, Run
from .program import Program, needs_a_model
from .subproblem import Effort, Outcome, solve_part
from .weighting.diving import Diver
from .weighting.search import Search

_FIRST_PHASES = 3
_LONGEST_PHASE = 20
_ITERATIONS = 3000
"""A neighbourhood that takes more simplex iterations is too large."""
_LONGEST_SHARE = 0.1
"""Of the time limit, for one neighbourhood. Nodes do not bound the root's work."""
_FIRST_COLUMNS = 600
_LARGE_GAIN = 0.03
_ROUGH_PERIODS = 20
_START_UP_WORK = 10 * SLICE
_QUICK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 1,
}


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most neighbourhoods", minimum=0)
    nodes: int = parameter(300, "the most for a subproblem, at first", minimum=1, maximum=10**6)
    free_share: float = parameter(
        0.2, "of the whole columns at first, up to 600", minimum=0, maximum=1
    )


@dataclass
class _Choice:
    run: Callable[["_Choice"], None]
    share: float
    """Of the whole columns that are freed."""
    work: float = 0.0
    credit: float = 1.0


def solve(instance: Instance, params: Params, run: Run) -> None:
    for _ in steps(Program(instance, run), params):
        pass


def steps(program: Program, params: Params) -> Iterator[None]:
    """The search, which pauses after each phase and each neighbourhood."""
    return _Lns(program, params).steps(limit(params.iterations))


class _Lns:
    def __init__(self, program: Program, params: Params) -> None:
        self._program, self._params, self._model = program, params, program.model
        self._search = Search(program, NO_LIMIT, _LONGEST_PHASE)
        self._rng = self._search.rng
        self._whole = np.flatnonzero(self._model.integer & (self._model.lower < self._model.upper))
        self._continuous = ~self._model.integer & (self._model.lower < self._model.upper)
        self._linear = replace(self._model, integer=np.zeros_like(self._model.integer))
        self._relaxed: Floats | None = None
        self._diver = Diver(program, self._search.matrix, self._rng)
        self._effort, self._dives = 1.0, 0

    def steps(self, iterations: int) -> Iterator[None]:
        program, search = self._program, self._search
        for _ in range(_FIRST_PHASES):
            if search.is_over or (not self._local_search_improves() and program.best is not None):
                break
            yield
        if not search.is_over:
            self._relax()
        ways = (
            self._rins,
            self._around_the_lp,
            self._walk,
            self._dive,
            self._dive_near_the_best,
            self._connected_rows,
            self._mutation,
            self._local_branching,
        )
        share = min(self._params.free_share, _FIRST_COLUMNS / max(self._whole.size, 1))
        choices = [_Choice(way, share) for way in ways]
        for iteration in range(iterations):
            yield
            if search.is_over:
                return
            program.run.report_counters(neighbourhoods=iteration + 1)
            before, work = program.cost, self._own_work()
            if not program.has_time_for(self._model.matrix.nnz):
                search.next_phase()
                continue
            if program.best is None:
                self._without_a_solution(iteration, choices[3], choices[1])
                continue
            choice = min(choices, key=lambda each: each.work)
            spent, choice.work = choice.work, 0.0
            choice.run(choice)
            has_improved = program.cost < before
            choice.credit = 0.7 * choice.credit + 0.3 * has_improved
            work = choice.work + self._own_work() - work + SLICE
            # After a large gain it goes on at once.
            is_large = before - program.cost > _LARGE_GAIN * abs(before)
            choice.work = spent + (not is_large) * work / (0.15 + choice.credit)
            self._effort *= 1.0 if has_improved else 1.02

    def _own_work(self) -> float:
        return self._search.work + self._diver.work / 2

    def _local_search_improves(self, start: Floats | None = None) -> bool:
        search = self._search
        has_improved = search.next_phase() if start is None else search.walk_from(start)
        best = self._program.best
        if has_improved and best is not None and self._continuous.any():
            self._solve(self._linear, self._continuous, best)
        return has_improved

    def _relax(self) -> None:
        """The LP gives a bound, and guides two neighbourhoods. For a slow one, the rough LP stands in."""
        model = self._linear
        effort = Effort(1, seconds=0.06 * self._program.run.time_limit)
        everything = np.ones(model.costs.size, dtype=np.bool_)
        outcome = solve_part(
            self._program, model, everything, 0 * model.costs, effort, self._seed()
        )
        if outcome.is_settled:
            self._relaxed = outcome.best
            self._prove(outcome)
        elif self._diver.has_time():
            self._relaxed = self._diver.relax(_ROUGH_PERIODS)

    def _prove(self, outcome: Outcome) -> None:
        """HiGHS's tolerances may deny a solution that the check has taken. That proves nothing."""
        if outcome.bound < np.inf or self._program.best is None:
            self._program.prove(outcome.bound)

    def _without_a_solution(self, turn: int, diving: _Choice, rounding: _Choice) -> None:
        if turn % 4 == 0:
            self._dive(diving)
        elif turn % 4 == 1 and self._relaxed is not None:
            self._around_the_lp(rounding)
        elif turn % 4 == 2:
            self._whole_problem(mip_max_improving_sols=1)
        else:
            self._local_search_improves()

    def _dive(self, choice: _Choice) -> None:
        """Each dive is more careful than the last. HiGHS then mends it, or crosses it with the best."""
        if not self._diver.has_time():
            return self._walk(choice)
        self._dives += 1
        care = min(self._dives + 1, 8)
        values = self._diver.dive(care, 0.3 / care, self._whole[:0])
        return self._mend(choice, values)

    def _dive_near_the_best(self, choice: _Choice) -> None:
        """Keep most of the whole columns that the best solution uses."""
        best = self._program.best
        if best is None or not self._diver.has_time():
            return self._walk(choice)
        used = self._whole[best[self._whole] != self._model.lower[self._whole]]
        kept = used[self._rng.random(used.size) < self._rng.uniform(0.3, 0.85)]
        return self._mend(choice, self._diver.dive(2, 0.15, kept))

    def _mend(self, choice: _Choice, values: Floats) -> None:
        if self._continuous.any():
            self._solve(self._linear, self._continuous, values)
        self._local_search_improves(values)
        best = self._program.best
        if best is not None and not self._search.is_over:
            self._explore(choice, np.abs(values - best) > 1e-6)

    def _walk(self, _: _Choice) -> None:
        self._local_search_improves()

    def _around_the_lp(self, choice: _Choice) -> None:
        """Berthold's RENS, widened: the LP's most fractional columns are free, and others at random."""
        if self._relaxed is None:
            return self._mutation(choice)
        values = np.where(self._model.integer, np.rint(self._relaxed), self._relaxed)
        self._explore(choice, np.abs(self._relaxed - values) > 1e-6, values)
        if self._program.best is None and not self._search.is_over:
            self._search.walk_from(self._search.construction(0.0, self._relaxed))
        return None

    def _rins(self, choice: _Choice) -> None:
        """Danna, Rothberg and Le Pape: free what the LP and the best solution differ in."""
        if self._relaxed is None or self._program.best is None:
            return self._connected_rows(choice)
        return self._explore(choice, np.abs(self._relaxed - self._program.best) > 1e-6)

    def _mutation(self, choice: _Choice) -> None:
        self._explore(choice, np.zeros(self._continuous.size))

    def _connected_rows(self, choice: _Choice) -> None:
        """From one column, through some of its rows to their columns, and so on."""
        matrix, count = abs(self._model.matrix), self._model.costs.size
        reached, nearness = np.zeros(count), np.zeros(count)
        assert self._program.best is not None
        used = self._whole[self._program.best[self._whole] != self._model.lower[self._whole]]
        reached[self._rng.choice(used if used.size else np.arange(count))] = 1.0
        lengths = np.bincount(matrix.indices, minlength=matrix.shape[0])
        for step in range(12):
            # A long row ties its columns only loosely.
            rows = (matrix @ reached > 0) & (
                self._rng.random(lengths.size) * lengths < max(30, 0.02 * count)
            )
            reached = np.maximum(
                reached, matrix.T @ (rows & (self._rng.random(lengths.size) < 0.5)) > 0
            )
            nearness += reached
            if step and reached[self._whole].mean() >= choice.share if self._whole.size else True:
                break
        self._explore(choice, nearness)

    def _local_branching(self, choice: _Choice) -> None:
        """Fischetti and Lodi: only a few of the columns that are at a bound may leave it."""
        from scipy.sparse import csc_array, vstack

        model, best = self._model, self._program.best
        assert best is not None
        row = model.integer * (1.0 * (best == model.lower) - (best == model.upper))
        near = replace(
            model,
            matrix=vstack([model.matrix, csc_array(row[None])], format="csc"),
            row_lower=np.append(model.row_lower, -np.inf),
            row_upper=np.append(model.row_upper, row @ best + 4 + round(20 * choice.share)),
        )
        self._explore(choice, row < 0, model=near)

    def _explore(
        self,
        choice: _Choice,
        priority: Floats | Bools,
        values: Floats | None = None,
        model: MipModel | None = None,
    ) -> None:
        """Free the choice's share of the whole columns, by priority and then at random."""
        best, whole, run = self._program.best, self._whole, self._program.run
        before, began = self._program.cost, run.elapsed
        if choice.share >= 1 and model is None:
            outcome = self._whole_problem()
        else:
            order = whole[np.argsort(-(priority[whole] + 0.9 * self._rng.random(whole.size)))]
            free = self._continuous.copy()
            free[order[: max(10, round(choice.share * whole.size))]] = True
            centre = best if values is None else values
            assert centre is not None
            outcome = self._solve(model or self._model, free, centre, start=values is None)
        choice.work += self._work(outcome, choice.share)
        if not outcome.is_settled and run.elapsed - began >= _LONGEST_SHARE * run.time_limit:
            # Cuts and probing have taken the time, and no count shows them.
            choice.work += 1000 * SLICE * (run.elapsed - began)
            choice.share /= 2
        elif self._program.cost == before:
            is_easy = outcome.is_settled and outcome.work < _ITERATIONS * self._effort
            choice.share = min(1.0, 1.5 * choice.share + 0.001) if is_easy else choice.share / 1.5

    def _work(self, outcome: Outcome, share: float) -> float:
        """In the local search's units, roughly."""
        size = self._model.matrix.nnz * max(share, 0.05) + 5 * self._model.matrix.shape[0]
        return float(_START_UP_WORK + 500 * size + outcome.work * (20_000 + 2 * size))

    def _whole_problem(self, **options: Any) -> Outcome:
        program, model = self._program, self._model
        effort = Effort(self._nodes() * 3, 3 * _LONGEST_SHARE * program.run.time_limit)
        self._effort *= 1.3
        values = 0 * model.costs if program.best is None else program.best
        everything = np.ones(values.size, dtype=np.bool_)
        outcome = solve_part(
            program,
            model,
            everything,
            values,
            effort,
            self._seed(),
            start=program.best is not None,
            **options,
        )
        self._prove(outcome)
        return outcome

    def _solve(self, model: MipModel, free: Bools, values: Floats, start: bool = False) -> Outcome:
        if not free.any() or self._program.is_over():
            return Outcome(None, -np.inf, True, 0)
        effort = Effort(self._nodes(), _LONGEST_SHARE * self._program.run.time_limit)
        cutoff = np.inf if start or not model.integer.any() else self._program.cost
        return solve_part(
            self._program,
            model,
            free,
            values,
            effort,
            self._seed(),
            start=start,
            cutoff=cutoff,
            **_QUICK,
        )

    def _nodes(self) -> int:
        return int(min(self._params.nodes * self._effort, 10**8))

    def _seed(self) -> int:
        return int(self._rng.integers(2**31 - 1))


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    uses_a_model=True,
    objection=needs_a_model,
    revision="0.3.0",
    summary="adaptive large neighbourhood search with HiGHS, started by the local search",
)
