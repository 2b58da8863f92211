"""The lines by which a program reports. `docs/own-algorithm.md` defines them."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...problems import Instance, InvalidSolutionError
from ...problems.reading.digits import rounding_error
from .clock import ClockedRun
from .referee import Announcement

_QUOTED_LINES, _QUOTED_LENGTH = 3, 100
_ADVICE = "Some solvers ignore OBJSENSE in {model}. Give it {model_min} or {model_lp}."


class Dialect(NamedTuple):
    """What a program's lines mean, given the model file that it has read."""

    sign: int = 1
    offset: float = 0
    """A printed value, times the sign, plus this, is the instance's."""
    num_columns: int | None = None
    """If the file has one more column, for its constant: how many the model has."""
    attained: tuple[float, ...] | None = None
    """For a file that may be minimised by mistake, the values of some checked solutions."""


class FalseClaimError(Exception):
    """The program claims that a maximum is below the value of a known solution."""


class Protocol:
    def __init__(self, instance: Instance, run: ClockedRun, dialect: Dialect) -> None:
        self._instance, self._run, self._dialect = instance, run, dialect
        # Only a formula has these, and with them the lines of the MaxSAT Evaluation.
        self._variables: int = getattr(instance, "num_variables", 0)
        self._value_of_cost = getattr(instance, "value_of_falsified", lambda cost: cost)
        self._literals: list[str] = []
        self._solution: list[float] | None = None
        self._announced: Announcement | None = None
        self._announced_before: Announcement | None = None
        self._value: float | None = None
        self._bound: float | None = None
        self._understood = False
        self._first_lines: list[str] = []
        self._claims_optimum = False
        self._attained = list(dialect.attained or ())
        self._maximises = dialect.attained is None
        self._held: tuple[float, float] | None = None
        """The last bound and its slack, while it waits for evidence of the program's direction."""

    def read(self, line: str) -> None:
        """A line that is not of the protocol goes to the log."""
        word, *rest = line.split() or [""]
        numbers = (
            []
            if word not in ("solution", "columns", "bound", "value", "o")
            else [_number(each) for each in rest]
        )
        numeric = None not in numbers
        values = [number for number in numbers if number is not None]
        understood = True
        if word == "solution" and numeric:
            self._report(values)
        elif word == "columns" and numeric and self._instance.has_mip_model:
            self._report_columns(values)
        elif word == "bound" and numeric and len(rest) == 1:
            # The weakest bound that these digits can stand for.
            self._bound = self._translated(values[0])
            doubt = self._doubt(rest[0])
            self._report_bound(self._bound - self._instance.objective.sign * doubt, 2 * doubt)
            self._settle_claim()
        elif word in ("value", "o") and numeric and len(rest) == 1:
            value = self._value_of_cost(values[0]) if word == "o" else self._translated(values[0])
            self._announce(Announcement(value, self._doubt(rest[0])))
        elif [word, *rest] in (["infeasible"], ["s", "UNSATISFIABLE"]):
            self._run.report_infeasible()
        elif [word, *rest] in (["optimal"], ["s", "OPTIMUM", "FOUND"]):
            self._claims_optimum = True
            # In the MaxSAT Evaluation the solution may follow the claim; its value tells whether it has come.
            if word == "optimal" or self._announced is not None:
                self._settle_claim()
        elif word == "count" and len(rest) == 2 and (count := _number(rest[1])) is not None:
            self._run.report_counters(**{rest[0]: count})
        elif word == "v" and self._variables:
            self._read_values(rest)
        else:
            understood = [word, *rest] in (["s", "UNKNOWN"], ["s", "SATISFIABLE"])
            if word:
                print(line[-4000:])
            if word and len(self._first_lines) < _QUOTED_LINES:
                self._first_lines.append(line.strip()[:_QUOTED_LENGTH])
        self._understood |= understood

    def complaint(self) -> str:
        """Empty once there has been a line of the protocol."""
        if self._understood:
            return ""
        if not self._first_lines:
            return "The program printed nothing on its standard output."
        return (
            "The program printed no line that the protocol knows, such as 'solution 0 3 7'. "
            f"It began with: {', '.join(map(repr, self._first_lines))}."
        )

    def doubt(self) -> str:
        """Return why its bounds were not passed on, if they were not."""
        if self._maximises or self._held is None:
            return ""
        return f"Its bounds do not count, as nothing shows that it has maximised. {_ADVICE}"

    def finish(self, cut_off: bool) -> None:
        """`cut_off`: a signal ended the program, so half a solution is not its fault."""
        if cut_off:
            return
        if self._literals:
            self._report_literals()
        self._settle_claim()

    def _settle_claim(self) -> None:
        """A claim of optimality, or a bound that is printed as that value, makes the solution's value one."""
        if self._solution is None or (not self._claims_optimum and self._bound is None):
            return
        with suppress(InvalidSolutionError):
            self._value = (
                self._instance.evaluate(self._solution) if self._value is None else self._value
            )
            objective, value, bound = self._instance.objective, self._value, self._bound
            meets = (
                bound is not None
                and objective.proves(bound, value)
                and not objective.contradicts(bound, value)
            )
            # Otherwise the claim is about a value whose solution never came.
            if meets or (self._claims_optimum and self._is_last_announced(value)):
                self._report_bound(value)

    def _translated(self, value: float) -> float:
        return self._dialect.sign * value + self._dialect.offset

    def _report_bound(self, bound: float, slack: float = 0.0) -> None:
        """Pass a bound on, once it is certain that the program optimises in the right direction.

        No bound of a minimiser is above any solution's value. So one that is, by more than the
        `slack` of its digits, shows a maximiser.
        """
        if not self._maximises:
            objective = self._instance.objective
            rounded = objective.round_bound(bound)
            if refuting := [v for v in self._attained if objective.contradicts(rounded, v)]:
                raise FalseClaimError(
                    f"The program claims that the maximum is at most {bound:.10g}, but there is a "
                    f"solution of value {max(refuting):.10g}. It may have minimised. {_ADVICE}"
                )
            self._held = bound, slack
            self._maximises = any(objective.contradicts(v, bound - slack) for v in self._attained)
        if self._maximises:
            self._run.report_bound(bound)

    def _is_last_announced(self, value: float) -> bool:
        objective, last, before = self._instance.objective, self._announced, self._announced_before
        if last is None:
            return True
        # After 82.4 and its solution, 82 stands for another solution and not for a rounding.
        if before is not None and before.matches(value, objective):
            return objective.proves(last.value, value)
        return last.is_backed_by(value, objective)

    def _announce(self, announcement: Announcement) -> None:
        if self._announced and self._announced.value != announcement.value:
            self._announced_before = self._announced
        self._announced = announcement
        self._run.send("value", announcement)

    def _doubt(self, word: str) -> float:
        """A program that prints 82 for a fractional objective may have rounded to that."""
        return rounding_error(word, whole_is_exact=self._instance.objective.integral)

    def _report(self, solution: list[float]) -> None:
        self._solution, self._value = solution, None
        self._run.report_solution(solution)
        if not self._maximises:
            with suppress(InvalidSolutionError):
                self._value = self._instance.evaluate(solution)
                self._attained.append(self._value)
            if self._held is not None:
                self._report_bound(*self._held)
        self._settle_claim()

    def _report_columns(self, values: list[float]) -> None:
        if len(values) - 1 == self._dialect.num_columns:
            values = values[:-1]
        try:
            self._report(
                self._instance.solution_from_columns(np.array(values, dtype=np.float64)).tolist()
            )
        except (ValueError, IndexError):
            self._report([math.nan])

    def _read_values(self, words: list[str]) -> None:
        """A string of 0 and 1; or, as before 2020, literals, perhaps over several lines."""
        bits = words[0] if len(words) == 1 and not self._literals else ""
        if bits and not bits.strip("01") and len(bits) >= self._variables:
            self._report([int(bit) for bit in bits[: self._variables]])
            return
        self._literals += [word for word in words if word != "0"]
        if self._literals and (len(self._literals) >= self._variables or words[-1:] == ["0"]):
            self._report_literals()

    def _report_literals(self) -> None:
        solution = [math.nan] * self._variables
        for literal in map(_number, self._literals):
            if isinstance(literal, int) and 0 < abs(literal) <= self._variables:
                solution[abs(literal) - 1] = int(literal > 0)
        self._literals = []
        self._report(solution)


def _number(word: str) -> float | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return None
