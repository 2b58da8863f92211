"""The referee: turns an algorithm's claims into checked bounds."""

import math
import traceback
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ...problems import Instance, InvalidSolutionError
from ...problems.objective import Objective, relative_gap
from ..store.records import SETTLED, Ending, Status, Trace

_TRACE_RESOLUTION = 0.01


class Announcement(NamedTuple):
    """A value that a program has printed, and how far from it the true one may be."""

    value: float
    doubt: float

    def is_backed_by(self, value: float, objective: Objective) -> bool:
        """Whether a solution of this value is as good as the one announced, or better."""
        return objective.proves(self.value + objective.sign * self.doubt, value)

    def matches(self, value: float, objective: Objective) -> bool:
        at_best = self.value - objective.sign * self.doubt
        return self.is_backed_by(value, objective) and objective.proves(value, at_best)


class Referee:
    """Judges the reports of one run, in the order in which they were made."""

    def __init__(self, instance: Instance, time_limit: float, target: float | None = None) -> None:
        self._instance = instance
        self._objective = instance.objective
        self._time_limit = time_limit
        self._target = target
        self._solution: Any = None
        self._primal_trace: Trace = []
        self._dual_trace: Trace = []
        self._announced: list[tuple[float, Announcement]] = []
        self._infeasible = False
        self.fault = ""
        """Why the run is invalid, if it is."""
        self.breakdown = ""
        """The traceback, if the fault is not the algorithm's but that of the family's `evaluate`."""

    def judge(self, kind: str, time: float, claim: Any) -> bool:
        """Take a `solution`, `bound`, `value` or `infeasible`; say whether to stop the run."""
        # A late solution can still back a value that was announced in time.
        if not self.fault and (
            time <= self._time_limit or (kind == "solution" and self._announced)
        ):
            if kind == "solution":
                self._judge_solution(time, claim)
            elif kind == "bound":
                self._judge_bound(time, claim)
            elif kind == "value":
                self._note_value(time, claim)
            else:
                self._infeasible = True
            self._compare_bounds()
        return bool(self.fault) or self._reached_target or self.status in SETTLED

    @property
    def primal(self) -> float | None:
        return self._primal_trace[-1][1] if self._primal_trace else None

    @property
    def dual(self) -> float | None:
        return self._dual_trace[-1][1] if self._dual_trace and not self._infeasible else None

    @property
    def status(self) -> Status:
        if self.primal is None:
            return "infeasible" if self._infeasible else "unknown"
        if self._instance.has_improving_ray:
            return "unbounded"
        proved = self.dual is not None and self._objective.proves(self.dual, self.primal)
        return "optimal" if proved else "feasible"

    def ending(self, time: float) -> Ending:
        """How a run ended whose algorithm returned at this time."""
        if self._reached_target:
            return "target"
        if time < self._time_limit or self.status in SETTLED:
            return "finished"
        return "time_limit"

    def verdict(self) -> dict[str, Any]:
        """The fields of a `Result` that the referee decides."""
        primal = self.primal
        dual = primal if self.status == "optimal" else self.dual
        gap = None if primal is None or dual is None else relative_gap(primal, dual)
        return {
            "status": self.status,
            "primal": primal,
            "dual": dual,
            "gap": gap,
            "unverified": self._announced[-1][1].value if self._announced else None,
            "time_to_best": self._primal_trace[-1][0] if self._primal_trace else None,
            "solution": None if self._solution is None else self._solution.tolist(),
            "primal_trace": self._primal_trace,
            "dual_trace": self._dual_trace,
        }

    @property
    def _reached_target(self) -> bool:
        if self._target is None or self.primal is None:
            return False
        return self._objective.proves(self._target, self.primal)

    def _judge_solution(self, time: float, solution: Any) -> None:
        try:
            value = _as_value(self._instance.evaluate(solution), self._objective)
        except InvalidSolutionError as error:
            self._reject(f"Infeasible solution: {error}.")
            return
        except (Exception, SystemExit) as error:
            self._reject(f"The family's evaluate fails with {type(error).__name__}: {error}")
            self.breakdown = traceback.format_exc()[-2000:]
            return
        if solution is None or (
            np.asarray(solution).dtype.kind in "fc" and not np.isfinite(solution).all()
        ):
            self._reject("The solution is not an array of finite numbers.")
            return
        if self.primal is not None and not self._objective.is_better(value, self.primal):
            return
        # Announced values that this solution matches or beats enter the trace, at their own times.
        backed = [(t, a) for t, a in self._announced if a.is_backed_by(value, self._objective)]
        matched = [t for t, a in backed if a.matches(value, self._objective)]
        if matched or time <= self._time_limit:
            found = matched[0] if matched else time
            self._solution = np.array(solution)
            self._primal_trace += [
                (t, a.value)
                for t, a in backed
                if t <= found and not a.matches(value, self._objective)
            ]
            self._primal_trace.append((found, value))
            self._announced = [
                (max(t, found), a)
                for t, a in self._announced
                if not a.is_backed_by(value, self._objective)
            ]

    def _note_value(self, time: float, announced: Announcement) -> None:
        objective, value = self._objective, announced.value
        if not math.isfinite(value):
            self._reject("The announced value is not a finite number.")
        elif self._announced:
            if not objective.proves(value, self._announced[-1][1].value):
                self._announced.append((time, announced))
        elif self.primal is None or not announced.is_backed_by(self.primal, objective):
            self._announced.append((time, announced))

    def _judge_bound(self, time: float, bound: float) -> None:
        if math.isnan(bound):
            self._reject("The dual bound is not a number.")
        elif math.isinf(bound):
            self._infeasible |= self._objective.sign * bound > 0
        elif not self._instance.has_improving_ray:
            bound = self._objective.round_bound(bound)
            trace = self._dual_trace
            if not trace or self._objective.is_better(trace[-1][1], bound):
                # Dropping a point can only make a bound seem to come later, by 1% at the most.
                if len(trace) > 1 and time <= trace[-2][0] * (1 + _TRACE_RESOLUTION):
                    trace.pop()
                trace.append((time, bound))

    def _compare_bounds(self) -> None:
        primal, dual = self.primal, self.dual
        if primal is None:
            return
        if self._infeasible:
            self._reject(f"Claimed to be infeasible, but the run has a solution of value {primal}.")
        elif dual is not None and self._objective.contradicts(dual, primal):
            self._reject(f"The dual bound {dual} crosses the run's own solution of value {primal}.")

    def _reject(self, fault: str) -> None:
        """Solutions that were checked still stand. Nothing else that the run claimed is believed."""
        self.fault = fault
        self._infeasible = False
        self._dual_trace = []


def _as_value(value: Any, objective: Objective) -> float:
    """What a user's `evaluate` returns, as Python's own number."""
    if isinstance(value, Integral):
        return int(value)
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"it must return a finite number, not {value!r}")
    number = float(value)
    if objective.integral and abs(number - round(number)) > min(0.01, 1e-9 * max(1e3, abs(number))):
        # Bounds would be rounded up, and prove a wrong optimum.
        raise ValueError(f"it returns {value}, though its Objective says that all values are whole")
    return round(number) if objective.integral else number
