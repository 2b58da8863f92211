"""`algorithm.start`: a heuristic first, and then the solver, on one clock."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...algorithms import Run
from ...problems import Instance, InvalidSolutionError
from .clock import ClockedRun
from .methods import Method


def solve_after(
    first: Method, share: float, then: Method, instance: Instance, params: Any, run: ClockedRun
) -> None:
    opening = _Opening(run, instance, share)
    first.algorithm.solve(instance, first.build({}), opening)
    if not run.should_stop():
        run.initial_solution = opening.best
        then.algorithm.solve(instance, params, run)


class _Opening(Run):
    """The first share of a run. What it reports is the run's."""

    def __init__(self, run: ClockedRun, instance: Instance, share: float) -> None:
        self._run, self._instance = run, instance
        self.seed, self.memory_limit, self.threads = run.seed, run.memory_limit, run.threads
        self.time_limit = share * run.time_limit
        self.best: ArrayLike | None = None
        self._value = 0.0

    @property
    def elapsed(self) -> float:
        return self._run.elapsed

    def should_stop(self) -> bool:
        return self._run.should_stop() or self._run.elapsed >= self.time_limit

    def report_solution(self, solution: ArrayLike) -> None:
        self._run.report_solution(solution)
        with self._run.checking(), suppress(InvalidSolutionError):
            value = self._instance.evaluate(solution)
            if self.best is None or self._instance.objective.is_better(value, self._value):
                self.best, self._value = np.array(solution), value

    def report_bound(self, bound: float) -> None:
        self._run.report_bound(bound)

    def _announce(self, value: float, doubt: float) -> None:
        self._run._announce(value, doubt)

    def report_infeasible(self) -> None:
        self._run.report_infeasible()

    def report_counters(self, **counters: float) -> None:
        self._run.report_counters(**{f"start_{name}": count for name, count in counters.items()})
