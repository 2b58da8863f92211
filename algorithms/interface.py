"""What an algorithm is, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ..problems import Instance
from ..problems.parameters import Parameters


class Run(ABC):
    """An algorithm's line to the platform. The clock stands still while a report is checked."""

    seed: int
    time_limit: float
    """Seconds."""
    memory_limit: int | None
    """Resident bytes of the whole process, the interpreter included."""
    threads: int = 1
    """The cores that the run has."""
    initial_solution: ArrayLike | None = None
    """For an algorithm that `takes_a_start`, the best that `algorithm.start` has found and reported."""

    @property
    @abstractmethod
    def elapsed(self) -> float:
        """Seconds on the run's clock."""

    @abstractmethod
    def should_stop(self) -> bool:
        """Whether to return now: time is up, the target is reached, or the bounds have met."""

    @abstractmethod
    def report_solution(self, solution: ArrayLike) -> None:
        """Hand over a solution in the family's encoding. An infeasible one invalidates the run."""

    @abstractmethod
    def report_bound(self, bound: float) -> None:
        """Claim that no solution is better than `bound`, in the instance's own sense and units."""

    @abstractmethod
    def report_infeasible(self) -> None:
        """Claim that the instance has no solution."""

    @abstractmethod
    def report_counters(self, **counters: float) -> None:
        """Set counters, such as `nodes=120`. The last value of each is recorded."""

    def remark(self, text: str) -> None:  # noqa: B027
        """Say why the run gives up, or what else its reader must know. The last remark is recorded."""

    def checking(self) -> AbstractContextManager[None]:
        """Stop the clock for a moment, while the algorithm checks a solution as the referee will."""
        return nullcontext()

    def off_the_clock(self) -> AbstractContextManager[None]:
        """Stop the clock for work that has nothing to do with the instance, such as getting a licence."""
        return nullcontext()

    def _announce(self, value: float, doubt: float) -> None:  # noqa: B027
        """For a solver that hands over its solution only at the end: it has one of this value."""


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """A function `solve(instance, params, run)` and what the platform must know about it."""

    solve: Callable[[Any, Any, Run], None]
    params: type[Parameters] = Parameters
    problems: tuple[str, ...] | None = None
    """The families that it solves; `None` for all."""
    exact: bool = False
    """Whether, given time, it ends with a proof of optimality or infeasibility."""
    summary: str = ""
    objection: Callable[[Any], str | None] = lambda _: None
    """Why it cannot take an instance of one of its families, if it cannot."""
    extra: tuple[str, str] | None = None
    """The optional extra that it needs, and the module which that provides. It gets its own process."""
    uses_a_model: bool = False
    """Whether it works on the family's MIP model, and so takes `algorithm.formulation`."""
    uses_a_decomposition: bool = False
    """Whether it works on the model's blocks, so that another `.dec` file makes another run."""
    takes_a_start: bool = False
    """Whether it uses `run.initial_solution`, and so takes `algorithm.start`."""
    check_params: Callable[[Any], None] = lambda _: None
    """Called before anything runs. It raises `InputError` for what the parameters' types cannot show."""
    versions: Callable[[], dict[str, str]] = dict
    """Of the outside software that it runs, by name. Called in its worker, off the clock."""
    revision: str = "0.2.0"
    """For a built-in algorithm, the version of boundbench in which its course last changed."""

    def refusal(self, instance: Instance) -> str | None:
        """Why it is not run on this instance, if it is not."""
        if not self.fits(instance.problem):
            return f"it does not solve {instance.problem} problems"
        return self.objection(instance)

    def fits(self, problem: str) -> bool:
        return self.problems is None or problem in self.problems


def without_a_model(instance: Instance) -> str | None:
    """The `objection` of a solver of MIP models."""
    return instance._why_no_mip_model()
