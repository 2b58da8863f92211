"""The supervisor's handle on a worker: its messages, its output, its memory and its death.

This file does not import NumPy, so that `start_early` can be called before anything else is loaded.
"""

import os
import re
import selectors
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from multiprocessing import Pipe
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from .processes import CHILDREN_ARE_LISTED, kill_trees, python_module, with_descendants

if TYPE_CHECKING:
    from .clock import Report
    from .users.opened_files import OpenedFiles

_LOG_BYTES = 4000
_CENSUS_INTERVAL = 0.1 if CHILDREN_ARE_LISTED else 0.5
_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class WorkerDiedError(Exception):
    pass


class WorkerProcess:
    """A worker under its `guardian`, in a session of their own, so that Ctrl-C misses them."""

    def __init__(self, environment: Mapping[str, str], preload: str = "", threads: int = 1) -> None:
        self._connection, theirs = Pipe()
        self._output, output = os.pipe()
        self.folder = Path(tempfile.mkdtemp(prefix="boundbench-run-"))
        self._child = subprocess.Popen(
            [*python_module(f"{__package__}.guardian"), str(theirs.fileno()), preload],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[theirs.fileno()],
            env={
                **environment,
                **dict.fromkeys(_THREAD_COUNTS, str(threads)),
                "PYTHONUNBUFFERED": "1",
                "PYTHONHASHSEED": "0",
                "BOUNDBENCH_RUN_FOLDER": str(self.folder),
            },
            start_new_session=True,
        )
        theirs.close()
        os.close(output)
        os.set_blocking(self._output, False)
        self.pid = self._child.pid
        """The guardian's, until the worker, or its fork for one run, has said its own."""
        self._template: int | None = None
        self._guardian = psutil.Process(self.pid)
        self._tree: list[psutil.Process] = []
        self._next_census = 0.0
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._connection, selectors.EVENT_READ)
        self._selector.register(self._output, selectors.EVENT_READ)
        self._log = b""

    def send(self, message: object) -> None:
        try:
            self._connection.send(message)
        except ConnectionError:
            raise WorkerDiedError from None

    def receive(self, timeout: float) -> "Report | None":
        """The next report, or `None` if there is none after some or all of the timeout."""
        ready = [key.fileobj for key, _ in self._selector.select(timeout)]
        if self._output in ready:
            self._read_output()
        if self._connection in ready:
            try:
                report: Report = self._connection.recv()
            except (EOFError, OSError):
                raise WorkerDiedError from None
            return report
        # A child of the worker can keep the connection open after the worker is gone.
        if not self.is_alive():
            raise WorkerDiedError
        return None

    def is_alive(self) -> bool:
        return self._child.poll() is None

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(0.2)
        status = self._child.returncode
        if status is None:
            return "The worker closed its connection."
        if (number := -status if status < 0 else status - 128) in signal.valid_signals():
            return f"The worker died of signal {number} ({signal.strsignal(number)})."
        return f"The worker exited with status {status}."

    def take_log(self) -> str:
        """The end of what was printed since the last call."""
        self._read_output()
        log, self._log = self._log, b""
        return log.decode(errors="replace")

    def begin_measuring(self) -> None:
        """Forget the peak memory of earlier runs."""
        self._next_census = time.monotonic() + _CENSUS_INTERVAL
        with suppress(psutil.Error):
            self._tree = [psutil.Process(self.pid)]
            parent = self._tree[0].ppid()
            self._template = None if parent == self._guardian.pid else parent
        with suppress(OSError):
            Path(f"/proc/{self.pid}/clear_refs").write_text("5")

    def memory(self) -> int:
        """The resident bytes of the worker and its descendants."""
        # Looking for descendants takes time on the core of the run that is being timed.
        if time.monotonic() > self._next_census:
            self._tree = self._census()
            self._next_census = time.monotonic() + _CENSUS_INTERVAL
        total = 0
        for process in self._tree:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def peak_memory(self) -> int:
        """The worker's own peak since `begin_measuring`, where the system keeps it; else 0."""
        with suppress(OSError):
            status = Path(f"/proc/{self.pid}/status").read_text()
            if match := re.search(r"VmHWM:\s*(\d+) kB", status):
                return 1024 * int(match[1])
        return 0

    def cpu_time(self, first: int = 0) -> float:
        """Of the worker (unless `first` is 1) and its descendants, with those that they have waited for."""
        total = 0.0
        for process in self._tree[first:]:
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])
        return total

    def processes(self, anew: bool = False) -> list[int]:
        """Return the ids of the run's processes, as of the last census unless it is taken `anew`."""
        return [process.pid for process in (self._census() if anew else self._tree)]

    @cached_property
    def opened(self) -> "OpenedFiles":
        """The user's files that its runs have read."""
        from .users.opened_files import OpenedFiles

        return OpenedFiles(self.folder)

    @property
    def is_fork(self) -> bool:
        """Whether the last run took place in a copy of the worker."""
        return self._template is not None

    def activity(self) -> tuple[int, int]:
        """The number of processes, and of the worker's threads."""
        with suppress(psutil.Error):
            return len(self._census()), psutil.Process(self.pid).num_threads()
        return 0, 0

    def terminate(self) -> None:
        """Have the guardian kill the worker, with all that it started."""
        self._child.terminate()

    def kill(self) -> None:
        """The same, and wait for it, and free what belongs to the worker."""
        self.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(2.0)
        if self.is_alive():
            kill_trees([self._guardian])
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()
        self._selector.close()
        self._connection.close()
        os.close(self._output)

    def _census(self) -> list[psutil.Process]:
        """The run's processes, its own first. A template only waits, and is not among them."""
        others = [p for p in with_descendants(self._guardian)[1:] if p.pid != self._template]
        return sorted(others, key=lambda process: process.pid != self.pid)

    def _read_output(self) -> None:
        with suppress(BlockingIOError):
            if data := os.read(self._output, 2**16):
                self._log = (self._log + data)[-_LOG_BYTES:]
            elif self._output in self._selector.get_map():
                self._selector.unregister(self._output)


_early: list[WorkerProcess] = []


def start_early(algorithm: str) -> None:
    """Start the next worker now, so that it imports the algorithm while this process loads too."""
    _early.append(WorkerProcess(os.environ, algorithm))


def new_worker(environment: Mapping[str, str], threads: int) -> WorkerProcess:
    return _early.pop() if _early and threads == 1 else WorkerProcess(environment, threads=threads)
