"""The process in which algorithms run, one after another, until its supervisor kills it."""

import faulthandler
import gc
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from ...algorithms import Algorithm, algorithm_names, get_algorithm
from ...algorithms.common.compiled.cache import cache_folder
from ...algorithms.solvers import NAMES as SOLVERS
from ...problems.instance import Instance, import_ahead
from ...problems.user_code import Code
from ..store.locks import locked
from .clock import ClockedRun, Report
from .libraries import built_in_packages, imported_packages, versions_of
from .methods import COMMAND, Method, find_method
from .program import ProgramError, invocation
from .shipment import Shipment
from .users.free_params import note_reading
from .users.opened_files import note_openings
from .users.seeding import prepare_seeding
from .users.template import Template
from .warm_start import solve_after

_OFF_THE_CLOCK = ("started", "paused", "resumed")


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
    threads: int = 1

    @property
    def codes(self) -> list[Code]:
        """The user's code in the run: the algorithm's, and then the family's."""
        family = self.shipment.family
        return [code for code in (self.code, family and family.code) if code]

    @property
    def has_users_code(self) -> bool:
        """Whether a user's function or family runs in the worker."""
        names = [self.algorithm, self.params.get("start") if "start_share" in self.params else None]
        return bool(self.shipment.family) or any(
            n not in (*algorithm_names(), COMMAND, None) for n in names
        )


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

    def __init__(self, connection: Connection, follows_imports: bool = False) -> None:
        self._connection, self._pid, self._open = connection, os.getpid(), True
        self._modules = len(sys.modules) if follows_imports else None

    def submit(self, report: Report) -> bool:
        """Whether the run should stop."""
        if os.getpid() != self._pid:
            # A child that the algorithm has forked must not speak for the run.
            os._exit(0)
        if not self._open:
            return True
        if self._modules not in (None, len(sys.modules)) and report.kind not in _OFF_THE_CLOCK:
            # With its next report, since the run may be killed before its last.
            versions, self._modules = versions_of(imported_packages()), len(sys.modules)
            self._connection.send(report._replace(kind="imported", claim=versions))
            self._connection.recv()
        self._connection.send(report)
        return bool(self._connection.recv())

    def close(self) -> None:
        """A callback or finaliser that outlives its run must not speak for the next one."""
        self._open = False


def serve(connection: Connection) -> None:
    template: Template | None = None
    while True:
        order: Order = connection.recv()
        has_users_code = order.has_users_code
        if has_users_code:
            template = template or Template(connection)
            note_openings(_run_folder())
        with ExitStack() as resources:
            try:
                perform = partial(_perform, order, connection, _prepare(order, resources))
            except BaseException as error:
                run = ClockedRun(_Line(connection).submit, order.seed, order.time_limit)
                run.send(*_failure(error))
                continue
            if template and has_users_code:
                template.catch_up()
            # What is alive by now is set aside, so that a collection on the clock is short.
            gc.freeze()
            # Where there can be no fork, the supervisor replaces this worker after the run.
            if template and has_users_code and template.can_fork():
                template.run_in_copy(perform)
            else:
                perform()
        del order, perform
        gc.collect()


class _Prepared(NamedTuple):
    algorithm: Algorithm
    instance: Instance
    params: Any
    versions: dict[str, str]
    seed_generators: Callable[[int], None] | None


def _run_folder() -> Path:
    return Path(os.environ["BOUNDBENCH_RUN_FOLDER"])


def _prepare(order: Order, resources: ExitStack) -> _Prepared:
    instance = order.shipment.open()
    order.shipment.check(instance)
    method = find_method(order.algorithm, order.params, order.code)
    instance, params = method.formulated(instance, order.params), method.build(order.params)
    if method.name == COMMAND and order.code:
        call = invocation(
            order.params, order.code, order.shipment, instance, order.seed, order.time_limit
        )
        params = resources.enter_context(call)
    # Our own algorithms import what they need in their rehearsal.
    if order.has_users_code or method.name in (COMMAND, *SOLVERS):
        import_ahead(instance)
    note_reading(params, _run_folder())
    algorithm = method.algorithm
    if method.start:
        solve = partial(solve_after, method.start, order.params["start_share"], method)
        algorithm = replace(algorithm, solve=solve)
    own = next((m for m in (method, method.start) if m and m.version and m.name != COMMAND), None)
    seeding = prepare_seeding(own.algorithm.solve, f"{own.label} {own.version}") if own else None
    return _Prepared(algorithm, instance, params, _versions(method, own is not None), seeding)


def _versions(method: Method, has_users_function: bool) -> dict[str, str]:
    """Return the versions of the solvers and libraries that the run depends on, and of no others."""
    packages = {package for name in method.built_ins for package in built_in_packages(name)}
    packages |= imported_packages() if has_users_function else set()
    revision = {"revision": method.revision} if method.revision else {}
    return method.algorithm.versions() | versions_of(packages) | revision


def _perform(order: Order, connection: Connection, prepared: _Prepared) -> None:
    algorithm, instance, params, versions, seed_generators = prepared
    line = _Line(connection, follows_imports=seed_generators is not None)
    kind = _BriefRun if order.rehearsal and not algorithm.exact else ClockedRun
    if seed_generators:
        seed_generators(order.seed)
    run = kind(line.submit, order.seed, order.time_limit, order.memory_limit)
    run.threads = order.threads
    if order.threads > 1:
        run.keep_running()
    ending, message = "returned", ""
    try:
        with _compilation_off_the_clock(run):
            run.send("started", (os.getpid(), versions))
            algorithm.solve(instance, params, run)
    except BaseException as error:
        ending, message = _failure(error)
    run.send(ending, message)
    line.close()


def _failure(error: BaseException) -> tuple[str, str]:
    """The ending and its message."""
    if isinstance(error, ProgramError):
        return "crashed", str(error)
    traceback.print_exception(error)
    ending = "out_of_memory" if isinstance(error, MemoryError) else "crashed"
    return ending, f"{type(error).__name__}: {error}"


def _compilation_off_the_clock(run: ClockedRun) -> AbstractContextManager[object]:
    if "numba.core.event" not in sys.modules:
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
    with run.off_the_clock(is_compiling=True), locked(cache_folder() / "compile.lock"):
        yield


def main(descriptor: int, preload: str) -> None:
    """`guardian` starts this."""
    if sys.version_info >= (3, 14):
        # The C stack would push the algorithm's own last words out of the log.
        faulthandler.enable(c_stack=False)
    else:
        faulthandler.enable()
    # Importing the first algorithm now overlaps whatever the supervisor is still doing.
    gc.disable()
    with suppress(Exception):
        get_algorithm(preload)
    gc.enable()
    with suppress(EOFError, ConnectionError):
        serve(Connection(descriptor))
