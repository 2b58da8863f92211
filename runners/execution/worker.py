"""The process in which algorithms run, one after another, until its supervisor kills it."""

import faulthandler
import gc
import itertools
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from ...algorithms import get_algorithm
from ...algorithms.common.compiled.cache import cache_folder
from ...problems.user_code import Code
from ..store.locks import locked
from .clock import ClockedRun, Report
from .methods import COMMAND, find_method
from .program import invocation
from .shipment import Shipment


class Order(NamedTuple):
    """All that a worker is told about a run. Names, references and the target stay outside."""

    algorithm: str
    params: dict[str, Any]
    code: Code | None
    shipment: Shipment
    seed: int
    time_limit: float
    memory_limit: int | None
    rehearsal: bool = False


class _BriefRun(ClockedRun):
    """A heuristic's rehearsal, which would last until the limit though it shows all it has at once.

    It counts questions as well as time, or on a busy machine it could end before the first kernel.
    """

    _questions = 0

    def should_stop(self) -> bool:
        self._questions += 1
        return super().should_stop() or (self._questions > 10 and self.elapsed > 0.03)


class _Line:
    """One run's line to the supervisor."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._pid, self._open = connection, os.getpid(), True

    def submit(self, report: Report) -> bool:
        """Whether the run should stop."""
        if os.getpid() != self._pid:
            # A child that the algorithm has forked must not speak for the run.
            os._exit(0)
        if not self._open:
            return True
        self._connection.send(report)
        return bool(self._connection.recv())

    def close(self) -> None:
        """A callback or finaliser that outlives its run must not speak for the next one."""
        self._open = False


def serve(connection: Connection) -> None:
    for served in itertools.count():
        order: Order = connection.recv()
        line = _Line(connection)
        run = ClockedRun(line.submit, order.seed, order.time_limit)
        ending, message = "returned", ""
        resources = ExitStack()
        try:
            instance = order.shipment.open()
            method = find_method(order.algorithm, order.params, order.code)
            algorithm, params = method.algorithm, method.build(order.params)
            if method.name == COMMAND and order.code:
                call = invocation(
                    order.params, order.code, order.shipment, instance, order.seed, order.time_limit
                )
                params = resources.enter_context(call)
            # What is alive by now is set aside, so that a collection on the clock is short.
            if served:
                gc.collect()
            gc.freeze()
            kind = _BriefRun if order.rehearsal and not algorithm.exact else ClockedRun
            run = kind(line.submit, order.seed, order.time_limit, order.memory_limit)
            with _compilation_off_the_clock(run):
                run.send("started", os.getpid())
                algorithm.solve(instance, params, run)
        except BaseException as error:
            traceback.print_exc()
            ending = "out_of_memory" if isinstance(error, MemoryError) else "crashed"
            message = f"{type(error).__name__}: {error}"
        run.send(ending, message)
        line.close()
        resources.close()
        order = instance = params = None  # type: ignore[assignment]


def _compilation_off_the_clock(run: ClockedRun) -> AbstractContextManager[object]:
    if "numba" not in sys.modules:
        return nullcontext()
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        """numba holds its compiler lock, which nests, while it compiles or loads from its cache."""

        def __init__(self) -> None:
            self.depth = 0
            self.pause = ExitStack()

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                self.pause.enter_context(_compiling_alone(run))

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                self.pause.close()

    listening: AbstractContextManager[object]
    listening = event.install_listener("numba:compiler_lock", Listener())
    return listening


@contextmanager
def _compiling_alone(run: ClockedRun) -> Iterator[None]:
    """Processes that compile at once race on the disk cache. The later ones wait, and then load."""
    with run.compiling(), locked(cache_folder() / "compile.lock"):
        yield


def main(descriptor: int, preload: str) -> None:
    """`guardian` starts this."""
    faulthandler.enable()
    # Importing the first algorithm now overlaps whatever the supervisor is still doing.
    gc.disable()
    with suppress(Exception):
        get_algorithm(preload)
    gc.enable()
    with suppress(EOFError, ConnectionError):
        serve(Connection(descriptor))
