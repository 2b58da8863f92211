"""Following one run in a worker: answering its reports, and enforcing its limits."""

import time
from dataclasses import dataclass, field

from ..store.records import Ending
from .clock import Report
from .cores import CoreClaim
from .methods import COMMAND
from .referee import Referee
from .users.free_params import take_unread
from .waiting import Waiting
from .worker import Order
from .worker_process import WorkerDiedError, WorkerProcess

_POLL_INTERVAL = 0.05
_PATIENCE_OFF_THE_CLOCK = 1800.0
"""Seconds for importing an algorithm, or for compiling one of its kernels."""


@dataclass
class Observation:
    """The fields of a `Result` that the supervisor measures."""

    ending: Ending = "crashed"
    message: str = ""
    time: float = 0.0
    cpu_time: float = 0.0
    waited: float | None = None
    compile_time: float = 0.0
    peak_memory: int = 0
    counters: dict[str, float] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    started: float = 0.0
    log: str = ""
    environment: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    memory_at_start: int = 0
    """Not part of the result."""


class Watch:
    """A worker that has not returned `grace` seconds after it should have is given up."""

    def __init__(
        self, worker: WorkerProcess, order: Order, referee: Referee, grace: float, core: CoreClaim
    ) -> None:
        self.seen = Observation(started=time.time())
        self.returned = False
        """Whether the worker is waiting for its next order. If not, it must be killed."""
        self._worker, self._order, self._referee, self._grace = worker, order, referee, grace
        self._core = core
        self._on_the_clock = False
        self._stop_time = order.time_limit
        self._last_report = time.monotonic()
        self._cpu_at_start = self._children_cpu = 0.0
        self._waiting: Waiting | None = None
        self._samples = 0
        self._own_cpu = 0.0
        """What this thread has taken of the run's core while the clock ran. It is no other work."""

    def follow(self) -> Observation:
        if self._order.codes:
            self._worker.opened.begin(self._order.codes)
        try:
            self._worker.send(self._order)
            self._serve()
        except WorkerDiedError:
            self._give_up("crashed", "")
            self.seen.message = self._worker.cause_of_death()
        self._sum_up_samples()
        self.seen.peak_memory = max(self.seen.peak_memory, self._worker.peak_memory())
        if self._over_memory() and self.seen.ending != "crashed":
            self.seen.ending = "out_of_memory"
            self.seen.message = f"Used {self.seen.peak_memory / 1e6:,.0f} MB."
        unread = take_unread(self._worker.folder)
        if self.seen.ending not in ("crashed", "out_of_memory"):
            self.seen.unread = unread
        if self._referee.fault:
            self.seen.ending, self.seen.message = "invalid", self._referee.fault
        self.seen.log = self._worker.take_log()
        if self._referee.breakdown:
            self.seen.ending = "crashed"
            self.seen.log += self._referee.breakdown
        return self.seen

    def _serve(self) -> None:
        next_poll = time.monotonic() + _POLL_INTERVAL
        # The clock of a program, or of several threads, runs on while a solution is checked.
        runs_on, counted = self._order.algorithm == COMMAND or self._order.threads > 1, 0.0
        while not self.returned:
            report = self._worker.receive(_POLL_INTERVAL)
            self._own_cpu += self._on_the_clock * (time.thread_time() - counted)
            counted = time.thread_time()
            if report:
                was_running = self._on_the_clock
                self._answer(report)
                counted = counted if runs_on and was_running else time.thread_time()
            if self.returned or time.monotonic() < next_poll:
                continue
            next_poll = time.monotonic() + _POLL_INTERVAL
            if not self._on_the_clock:
                if time.monotonic() > self._last_report + _PATIENCE_OFF_THE_CLOCK:
                    return self._give_up("crashed", "Importing or compiling did not end.")
                continue
            self.seen.peak_memory = max(self.seen.peak_memory, self._worker.memory())
            self._children_cpu = max(self._children_cpu, self._worker.cpu_time(first=1))
            self._sample(self._worker.processes())
            if self._over_memory():
                return self._give_up("out_of_memory", "")
            if self._clock() > self._stop_time + self._grace:
                message = f"Did not return when told to stop. {self.seen.message}"
                return self._give_up("killed", message.strip())
        return None

    def _answer(self, report: Report) -> None:
        seen, stop = self.seen, False
        seen.time, seen.cpu_time, seen.counters = report.time, report.cpu_time, report.counters
        self._on_the_clock = report.kind != "paused"
        if report.kind == "started":
            seen.started, (self._worker.pid, seen.environment) = time.time(), report.claim
            self._core.pin(self._worker.pid)
            if self._order.codes:
                self._worker.opened.sample([self._worker.pid], is_importing=True)
            self._waiting = Waiting(self._worker.pid)
        elif report.kind == "resumed":
            seen.compile_time += report.claim
        if report.kind in ("started", "resumed"):
            self._worker.begin_measuring()
            seen.memory_at_start = self._worker.memory()
            self._cpu_at_start = self._worker.cpu_time() - report.cpu_time
        elif report.kind == "returned":
            self.returned, seen.ending = True, self._referee.ending(report.time)
            seen.cpu_time = max(seen.cpu_time, self._children_cpu)
        elif report.kind in ("crashed", "out_of_memory"):
            self.returned, seen.message = True, report.claim
            seen.ending = "crashed" if report.kind == "crashed" else "out_of_memory"
        elif report.kind == "remark":
            seen.message = report.claim
        elif report.kind == "imported":
            seen.environment = seen.environment | report.claim
        elif report.kind == "sample":
            self._sample(self._worker.processes(anew=True))
        elif report.kind != "paused":
            # A spike between two polls must not earn the run a result.
            if self._order.memory_limit is not None:
                seen.peak_memory = max(seen.peak_memory, self._worker.peak_memory())
            stop = self._over_memory() or self._referee.judge(
                report.kind, round(report.time, 6), report.claim
            )
            if stop:
                self._stop_time = min(self._stop_time, report.time)
        self._worker.send(stop)
        self._last_report = time.monotonic()

    def _sample(self, processes: list[int]) -> None:
        if self._waiting:
            self._waiting.sample(processes)
        self._samples += 1
        # Libraries are loaded early, and looking for them takes time on the run's core.
        if self._order.codes and self._samples.bit_count() == 1:
            self._worker.opened.sample(processes)

    def _sum_up_samples(self) -> None:
        seen, order, processes = self.seen, self._order, self._worker.processes()
        if self._waiting:
            self._waiting.sample(processes)
            waited = self._waiting.seconds(
                order.threads * seen.time - seen.cpu_time - self._own_cpu
            )
            seen.waited = waited and round(waited / order.threads, 6)
        if order.codes:
            self._worker.opened.sample(processes)
            seen.files = self._worker.opened.hashes()

    def _clock(self) -> float:
        """The run's clock, which has been running since the last report was answered."""
        return self.seen.time + self._on_the_clock * (time.monotonic() - self._last_report)

    def _over_memory(self) -> bool:
        limit = self._order.memory_limit
        return limit is not None and self.seen.peak_memory > limit

    def _give_up(self, ending: Ending, message: str) -> None:
        seen = self.seen
        self.returned, seen.ending, seen.message, seen.time = False, ending, message, self._clock()
        if self._on_the_clock:
            seen.cpu_time = max(
                seen.cpu_time, self._children_cpu, self._worker.cpu_time() - self._cpu_at_start
            )
