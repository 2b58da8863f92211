"""The `Run` that an algorithm is given: its clock, and its reports to the supervisor."""

import math
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...algorithms import Run
from .referee import Announcement


class Report(NamedTuple):
    """One message from a worker. The worker waits for the answer: whether to stop."""

    kind: str
    time: float
    cpu_time: float
    counters: dict[str, float]
    claim: Any = None


class ClockedRun(Run):
    """Its clock starts when it is made."""

    def __init__(
        self,
        submit: Callable[[Report], bool],
        seed: int,
        time_limit: float,
        memory_limit: int | None = None,
    ) -> None:
        self.seed = seed
        self.time_limit = time_limit
        self.memory_limit = memory_limit
        self._submit = submit
        self._counters: dict[str, float] = {}
        self._last_bound: float | None = None
        self._last_remark = ""
        self._stop = False
        # Free checking is capped, or a flood of reports could hold a core for ever.
        self._free_checking = 1.0 + time_limit
        self._cpu_origin = _cpu_time()
        self._origin = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._origin

    def should_stop(self) -> bool:
        return self._stop or time.perf_counter() - self._origin >= self.time_limit

    def report_solution(self, solution: ArrayLike) -> None:
        try:
            array = np.asarray(solution)
        except ValueError:
            array = np.empty(0, dtype=object)
        self.send("solution", None if array.dtype.hasobject else array)

    def report_bound(self, bound: float) -> None:
        if bound != self._last_bound:
            self._last_bound = bound
            self.send("bound", _plain(bound))

    def report_infeasible(self) -> None:
        self.send("infeasible")

    def report_counters(self, **counters: float) -> None:
        self._counters.update(counters)

    def remark(self, text: str) -> None:
        if text != self._last_remark:
            self._last_remark = text
            self.send("remark", str(text))

    def _announce(self, value: float, doubt: float) -> None:
        self.send("value", Announcement(value, doubt))

    def keep_running(self) -> None:
        """Let the clock run during checks too: another process or thread is working meanwhile."""
        self._free_checking = 0.0

    def send(self, kind: str, claim: Any = None) -> None:
        """Submit a report, off the clock."""
        start, cpu_start = time.perf_counter(), _cpu_time()
        counters = {name: _plain(n) for name, n in self._counters.items() if math.isfinite(n)}
        report = Report(kind, start - self._origin, cpu_start - self._cpu_origin, counters, claim)
        self._stop |= self._submit(report)
        if self._free_checking > 0:
            self._free_checking -= self._discount(start, cpu_start)

    @contextmanager
    def checking(self) -> Iterator[None]:
        start, cpu_start = time.perf_counter(), _cpu_time()
        yield
        if self._free_checking > 0:
            self._free_checking -= self._discount(start, cpu_start)

    @contextmanager
    def off_the_clock(self, is_compiling: bool = False) -> Iterator[None]:
        """Stop the clock, and tell the supervisor to wait."""
        self.send("paused")
        start, cpu_start = time.perf_counter(), _cpu_time()
        try:
            yield
        finally:
            self.send("resumed", is_compiling * self._discount(start, cpu_start))

    def _discount(self, start: float, cpu_start: float) -> float:
        self._cpu_origin += _cpu_time() - cpu_start
        duration = time.perf_counter() - start
        self._origin += duration
        return duration


def _cpu_time() -> float:
    """Of this process, and of the children that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _plain(number: float) -> float:
    return int(number) if isinstance(number, Integral) else float(number)
