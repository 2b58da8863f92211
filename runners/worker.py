"""The process in which algorithms run, one after another, until its supervisor kills it."""

import faulthandler
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from ..algorithms import get_algorithm
from ..algorithms.common.cache import cache_folder
from ..problems import Instance
from .clock import ClockedRun, Report
from .processes import die_with_parent
from .system import locked

_BRIEF_REHEARSAL = 0.03


class Order(NamedTuple):
    """All that a worker is told about a run. Names, references and the target stay outside."""

    algorithm: str
    params: dict[str, Any]
    instance: Instance
    seed: int
    time_limit: float
    memory_limit: int | None
    rehearsal: bool = False


def serve(connection: Connection) -> None:
    def submit(report: Report) -> bool:
        connection.send(report)
        return bool(connection.recv())

    while True:
        order: Order = connection.recv()
        run = ClockedRun(submit, order.seed, order.time_limit)
        ending, message = "returned", ""
        try:
            algorithm = get_algorithm(order.algorithm)
            params = algorithm.params(**order.params)
            # What is alive by now is set aside, so that a collection on the clock is short.
            if gc.get_freeze_count():
                gc.collect()
            gc.freeze()
            # A heuristic would rehearse until the limit, though it shows all it has at once.
            brief = order.rehearsal and not algorithm.exact
            limit = _BRIEF_REHEARSAL if brief else order.time_limit
            run = ClockedRun(submit, order.seed, limit, order.memory_limit)
            with _compilation_off_the_clock(run):
                run.send("started")
                algorithm.solve(order.instance, params, run)
        except BaseException as error:
            traceback.print_exc()
            ending = "out_of_memory" if isinstance(error, MemoryError) else "crashed"
            message = f"{type(error).__name__}: {error}"
        run.send(ending, message)
        del order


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


if __name__ == "__main__":
    die_with_parent()
    faulthandler.enable()
    # Importing the first algorithm now overlaps whatever the supervisor is still doing.
    gc.disable()
    with suppress(Exception):
        get_algorithm(sys.argv[2])
    gc.enable()
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])))
