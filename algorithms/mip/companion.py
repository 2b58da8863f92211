"""`mip/lns` beside a long exact search, which then holds what that finds in a fifth of the time.

No count foretells the time of LPs on any model, so the clock sets the pace. Only solutions pass to the
exact method: each bound and proof stays its own.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from ...problems import Instance, generate_instances
from ...problems.parameters import parameter
from ..common.compiled.arrays import Floats
from ..common.unheard import Unheard
from ..interface import Run
from . import lns
from .program import Program

_HEAD_START = 1.0
"""Seconds in which the search is alone. After twice that long the heuristic has made up for them."""
_LONGEST_WAIT = 0.1
"""Of the time so far, in one LP."""


def heuristic_share() -> Any:
    return parameter(
        0.3,
        "the time of mip/lns over the method's own, after the first second; none with a node_limit",
        minimum=0,
        maximum=10,
    )


def accompany(program: Program, instance: Instance, share: float, node_limit: int | None) -> None:
    """A search with a node limit stays alone, so that its course can be repeated."""
    if share > 0:
        _load_kernels()
        if node_limit is None:
            program.give_way = _Companion(program, instance, share).take_turn


@cache
def _load_kernels() -> None:
    """A worker's rehearsal is over before they are due, and would leave them to be compiled in a run."""
    instance = generate_instances("mip", {"rows": 3, "columns": 15})[0].instance
    list(islice(lns.steps(Program(instance, Unheard()), lns.Params()), 4))


class _Companion(Unheard):
    """The run as the heuristic sees it: its share of the limit, on a clock that stands between turns."""

    def __init__(self, program: Program, instance: Instance, share: float) -> None:
        run = self._run = program.run
        self._part = share / (1 + share)
        self.seed, self.time_limit = run.seed, self._part * run.time_limit
        self._spent = self._others = 0.0
        self._steps: Iterator[bool] | None = self._search(program, instance)

    @property
    def elapsed(self) -> float:
        return self._run.elapsed - self._others

    def should_stop(self) -> bool:
        return self._run.should_stop() or self.elapsed >= self.time_limit

    def take_turn(self) -> float:
        run = self._run
        while self._steps and self._spent < self._due(run.elapsed) and not run.should_stop():
            self._others = run.elapsed - self._spent
            if not next(self._steps, False):
                self._steps = None
            self._spent = self.elapsed
            run.report_counters(heuristic_seconds=self._spent)
        if not self._steps:
            return math.inf
        return max(_HEAD_START - run.elapsed, _LONGEST_WAIT * run.elapsed)

    def _due(self, seconds: float) -> float:
        return self._part * min(seconds, 2 * (seconds - _HEAD_START))

    def _search(self, program: Program, instance: Instance) -> Iterator[bool]:
        for _ in lns.steps(_Passing(instance, self, program), lns.Params()):
            yield True


class _Passing(Program):
    """It passes each improvement on at once, since the time may end before the heuristic's step does."""

    def __init__(self, instance: Instance, run: Run, receiver: Program) -> None:
        super().__init__(instance, run)
        self._receiver = receiver

    def offer(self, columns: Floats) -> bool:
        cost, is_solution = self.cost, super().offer(columns)
        if self.cost < min(cost, self._receiver.cost):
            self._receiver.offer(columns)
        return is_solution
