"""One search by a MIP solver: what it is given, and what may be believed of its answers."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...problems import Instance, InvalidSolutionError, MipModel
from ..common.mip_solvers import OwnLimit, Reduced, rounding_doubt, wait_for_the_clock
from ..interface import Run
from ._options import SolverParams
from ._tolerances import TIGHT, needs_tolerance, without_point

_INFINITE = 1e20


class _Lapse(NamedTuple):
    """A point that is no solution once it is rounded, or a worse one than the solver thinks."""

    point: NDArray[np.float64]
    refusal: str


class Search:
    """Values are in the instance's own sense. Any thread may report."""

    def __init__(self, instance: Instance, params: SolverParams, run: Run) -> None:
        self._instance, self._run, self._lock = instance, run, threading.RLock()
        self._reduced = Reduced(instance, run.seed if params.permute else None)
        self.model, self.sign = self._reduced.model, instance.objective.sign
        self._doubt = rounding_doubt(instance, self.model)
        self._limit: OwnLimit | None = None
        self._failure: BaseException | None = None
        self._gaps = 0.0, 0.0
        # These two are to minimise.
        self._best = self._ceiling = math.inf
        self.start: NDArray[np.float64] | None = None
        """Columns to start from, with NaN for those that are left open."""
        self.cutoff: float | None = None
        """No solution that is worse than this is of interest."""
        self.is_strict = False
        """Whether the solver must use `TIGHT` tolerances, because its own have failed."""
        self._restarts, self._kept, self._kept_value = 0, run.initial_solution, math.inf
        self._reached = -math.inf
        self._lapse: _Lapse | None = None
        """What is wrong with the solver's best solution, if anything is."""
        self._is_abandoned = False
        if run.initial_solution is not None and not instance.has_improving_ray:
            self._take_start(instance, run.initial_solution)

    def _take_start(self, instance: Instance, solution: ArrayLike) -> None:
        value = instance.evaluate(solution)
        self._best = self._kept_value = self.sign * value
        self.start = self._reduced.columns(solution)
        if self.start is None or np.isnan(self.start).any():
            # With room to spare, so that no tolerance cuts off a slightly better solution.
            room = max(0.5 if instance.objective.integral else 0.01, 1e-5 * abs(value))
            self.cutoff, self._ceiling = value + self.sign * room, min(self._ceiling, self._best)

    def cut_off_at(self, value: float) -> None:
        """A user's cutoff. The solver then proves nothing about what lies beyond it."""
        if self.sign * value < _INFINITE:
            self.cutoff = value
            # A solution of just this value may be cut off too, and so may one within tolerances.
            self._ceiling = min(self._ceiling, self.sign * value - 1e-5 * max(1, abs(value)))

    def prunes_within(self, absolute: float, relative: float) -> None:
        """The solver drops nodes this close to its best solution, and its bound may forget them."""
        self._gaps = absolute, relative

    @property
    def has_empty_range(self) -> bool:
        """Several solvers take such a model for a malformed one."""
        model = with_whole_bounds(self.model)
        return bool((model.lower > model.upper).any() or (model.row_lower > model.row_upper).any())

    def seconds_left(self) -> float:
        """For the solver's own limit, as its clock is about to start."""
        self._limit = OwnLimit(self._run)
        return self._limit.seconds

    def give_back_checks(self, set_limit: Callable[[float], object]) -> None:
        with self._lock:
            if self._limit:
                self._limit.give_back_checks(set_limit)

    @property
    def is_overdue(self) -> bool:
        """By the solver's clock, which does not stop for checks."""
        return self._limit is not None and self._limit.is_overdue

    def should_stop(self) -> bool:
        with self._lock:
            return self._failure is not None or self._is_abandoned or self._run.should_stop()

    def report_solution(self, columns: ArrayLike) -> None:
        """One that the check would refuse for the solver's tolerances is held back."""
        model, objective = self.model, self._instance.objective
        found = np.asarray(columns, dtype=np.float64)
        rounded = np.where(model.integer, np.rint(found), found)
        with self._lock:
            claimed, value = (float(model.costs @ each) + model.offset for each in (found, rounded))
            solution, refusal = self._reduced.solution(found), ""
            with self._run.checking():
                try:
                    if needs_tolerance(model, found, rounded):
                        value = self._instance.evaluate(solution)
                except InvalidSolutionError as error:
                    refusal = str(error)
            if self.sign * claimed <= self._best or objective.proves(
                self.sign * self._best, claimed
            ):
                is_sound = not refusal and objective.proves(objective.round_bound(claimed), value)
                self._best = min(self._best, self.sign * claimed)
                self._lapse = None if is_sound else _Lapse(rounded, refusal)
            if refusal:
                # It would cut off true solutions from now on. Late in a run, the tree is worth more.
                self._is_abandoned |= self._run.elapsed < self._run.time_limit / 2 and (
                    not self.is_strict or without_point(model, rounded) is not None
                )
                return
            if self.sign * value < self._kept_value:
                self._kept, self._kept_value = solution, self.sign * value
            self._run.report_solution(solution)

    def prepare_restart(self) -> bool:
        """After a search that its tolerances have spoilt, make the next stricter. False if none is due."""
        lapse, run = self._lapse, self._run
        is_complete = self._reached >= self._best - 1e-6 * max(1.0, abs(self._best))
        if not (self._is_abandoned or (lapse and is_complete)) or run.should_stop():
            return False
        why = (lapse and lapse.refusal) or "its value changes when it is rounded"
        smaller = without_point(self.model, lapse.point) if lapse else None
        if self.is_strict and smaller is None and not self._is_abandoned:
            run.remark(f"Even with tolerances of {TIGHT:g}, the solver's best point is off: {why}.")
            return False
        run.remark(
            f"It began again with tolerances of {TIGHT:g}, as its own let a point pass: {why}."
        )
        self._restarts += 1
        run.report_counters(tolerance_restarts=self._restarts)
        self.model, self.is_strict, self._is_abandoned = smaller or self.model, True, False
        self._best, self._reached, self._lapse = math.inf, -math.inf, None
        if self._kept is not None:
            self._take_start(self._instance, self._kept)
            self._ceiling = min(self._ceiling, self._best)
        return True

    def announce(self, value: float) -> None:
        """The solver has a solution of this value. It counts once one as good has been checked."""
        with self._lock:
            if self.sign * value >= self._best:
                return
            self._best = self.sign * value
            if self._instance.has_improving_ray:
                return
            if self._instance.objective.integral:
                self._run._announce(round(value), abs(self._doubt))
            else:
                self._run._announce(value, 1e-6 * max(1, abs(value)))

    def report_bound(self, bound: float) -> None:
        if not abs(bound) < _INFINITE:
            return
        with self._lock:
            self._reached = max(self._reached, self.sign * bound)
            least = min(self.sign * bound, self._ceiling)
            if any(self._gaps) and self._best < math.inf:
                absolute, relative = self._gaps
                # Some solvers leave the constant out of a relative gap.
                scale = max(abs(self._best), abs(least)) + abs(self.model.offset)
                least = min(least, self._best - max(absolute, relative * scale))
            self._run.report_bound(self.sign * least - self._doubt)

    def report_optimal(self) -> None:
        """The solver has proved its best point. Beside a large penalty, its own sum may fall short."""
        self.report_bound(self.sign * self._best)

    def report_no_solution(self) -> None:
        """Under a cutoff, or after a solution that needed the check's tolerance, that is a bound."""
        if self.cutoff is not None:
            self.report_bound(self.cutoff)
        elif self._ceiling < math.inf:
            self.report_bound(self.sign * self._ceiling)
        else:
            self._run.report_infeasible()

    def report_nodes(self, nodes: float) -> None:
        with self._lock:
            self._run.report_counters(nodes=int(nodes))

    def guarded(self, callback: Callable[..., Any]) -> Callable[..., int]:
        """For native code, which would swallow an exception. It returns whether to stop."""

        def call(*arguments: Any) -> int:
            try:
                callback(*arguments)
            except BaseException as error:
                self._failure = self._failure or error
            return int(self.should_stop())

        return call

    def finish(self) -> None:
        """Raise what a callback has raised; or, if the solver has used up its time, the run does."""
        if self._failure:
            raise self._failure
        if self.is_overdue:
            wait_for_the_clock(self._run)


def restarting(search_once: Callable[[Search, Any, Run], None]) -> Callable[[Any, Any, Run], None]:
    """Return an algorithm's `solve`, which searches again for as long as the solver's tolerances fail."""

    def solve(instance: Instance, params: SolverParams, run: Run) -> None:
        search = Search(instance, params, run)
        search_once(search, params, run)
        while search.prepare_restart():
            search_once(search, params, run)

    return solve


def with_whole_bounds(model: MipModel) -> MipModel:
    return replace(
        model,
        lower=np.where(model.integer, np.ceil(model.lower - 1e-6), model.lower),
        upper=np.where(model.integer, np.floor(model.upper + 1e-6), model.upper),
    )


def may_be_unbounded(solver: str) -> RuntimeError:
    return RuntimeError(
        f"{solver} says that the model may be unbounded, but no improving ray was found."
    )
