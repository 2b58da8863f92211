"""A pool of supervisors as Ray actors, each with one run at a time."""

import os
import time
from collections import Counter, deque
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, Self

import ray

from ...problems import InputError
from ...problems.user_code import Code
from ..execution.environment import describe_build
from ..execution.shipment import Shipment, pack
from ..execution.supervisor import Supervisor
from ..execution.tasks import Task
from ..store.errors import PlatformError
from ..store.records import Result, RunSpec

_MOST_ATTEMPTS = 5
_PATIENCE_WITHOUT_ACTORS = 600.0


class _Actor:
    def __init__(
        self, environment: Mapping[str, str] | None, folder: str | None, threads: int
    ) -> None:
        if folder is not None:
            os.chdir(folder)
        self._supervisor = Supervisor(environment, threads)
        # A supervisor works while its own run waits, so it disturbs least on that run's core.
        self._supervisor.core.pin(0)

    def build(self) -> dict[str, str]:
        return describe_build()

    def run(self, spec: RunSpec, shipment: Shipment, code: Code | None) -> Result:
        return self._supervisor.run(spec, shipment, code)


class Pool:
    """On this machine (`local`), workers get the caller's environment and folder, not Ray's.

    An actor gets work only once it has answered. So when a node is lost and nothing can take the
    place of its actors, their runs go to the others.
    """

    def __init__(self, workers: int, local: bool, threads: int = 1) -> None:
        self._arguments = (dict(os.environ), os.getcwd()) if local else (None, None)  # noqa: PTH109
        self._actor_class = ray.remote(num_cpus=threads, max_restarts=0, max_task_retries=0)(_Actor)
        self.threads = threads
        self._idle: list[Any] = []
        # Each call that is awaited: its actor, and its run's key, or `None` while the actor starts.
        self._calls: dict[Any, tuple[Any, str | None]] = {}
        self._stored: dict[Hashable, Any] = {}
        self._losses: Counter[str | None] = Counter()
        self._most_failed_starts = _MOST_ATTEMPTS * workers
        for _ in range(workers):
            self._add_actor()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for actor in [*self._idle, *(actor for actor, _ in self._calls.values())]:
            ray.kill(actor)

    def run(self, tasks: Mapping[str, Task], keep: Callable[[list[Result]], None]) -> None:
        """Run the tasks in order, and call `keep` with results, under their keys, as they come."""
        waiting, left, last_busy = deque(tasks), len(tasks), time.monotonic()
        finished: list[Result] = []
        try:
            while left:
                # The next runs start before the last ones are written, which waits for the disk.
                while waiting and self._idle:
                    self._submit(waiting[0], tasks[waiting.popleft()])
                if finished:
                    finished, batch = [], finished
                    keep(batch)
                if left > len(waiting):
                    last_busy = time.monotonic()
                elif time.monotonic() > last_busy + _PATIENCE_WITHOUT_ACTORS:
                    raise PlatformError(
                        "Ray has had no free core for ten minutes. Finished runs are kept."
                    )
                self._collect(finished, waiting)
                left -= len(finished)
        finally:
            if finished:
                keep(finished)

    def _add_actor(self) -> None:
        actor = self._actor_class.remote(*self._arguments, self.threads)
        self._calls[actor.build.remote()] = (actor, None)

    def _submit(self, key: str, task: Task) -> None:
        spec, cell = task.spec, task.cell
        shipment = self._put(
            (spec.fingerprint, spec.sense, spec.family, spec.decomposition, cell.method.needs_file),
            lambda: pack(cell.named, cell.method.needs_file),
        )
        code = cell.method.code
        stored_code = code and self._put((code.folder, *code.files, code.digest), lambda: code)
        self._calls[self._idle[-1].run.remote(spec, shipment, stored_code)] = (self._idle[-1], key)
        self._idle.pop()

    def _put(self, name: Hashable, make: Callable[[], object]) -> Any:
        """Each thing goes into Ray's object store once."""
        if name not in self._stored:
            self._stored[name] = ray.put(make())
        return self._stored[name]

    def _collect(self, finished: list[Result], waiting: deque[str]) -> None:
        if not ray.wait(list(self._calls), timeout=0.2)[0]:
            return
        for future in ray.wait(list(self._calls), num_returns=len(self._calls), timeout=0)[0]:
            actor, key = self._calls.pop(future)
            try:
                answer = ray.get(future)
            except ray.exceptions.RayError as error:
                self._replace(actor, key, error)
                waiting.extendleft([key] if key else [])
                continue
            self._idle.append(actor)
            if key is None:
                _check_build(answer)
            else:
                finished.append(replace(answer, key=key))

    def _replace(self, actor: Any, key: str | None, error: Exception) -> None:
        ray.kill(actor)
        self._losses[key] += 1
        if self._losses[key] >= (_MOST_ATTEMPTS if key else self._most_failed_starts):
            what = (
                "keeps losing a run"
                if key
                else "cannot start workers. Is boundbench installed on every node?"
            )
            raise PlatformError(f"Ray {what} {str(error)[-1500:]}")
        self._add_actor()


def _check_build(theirs: dict[str, str]) -> None:
    for name, ours in describe_build().items():
        if name != "host" and theirs.get(name) != ours:
            raise InputError(
                f"The node {theirs.get('host')} has {name} {theirs.get(name)}, but this machine has {ours}. "
                "Install the same on all nodes."
            )


def available_places(threads: int) -> int:
    """How many runs fit on the cluster at once. Each needs all its cores on one node."""
    cores = [int(node["Resources"].get("CPU", 0)) for node in ray.nodes() if node["Alive"]]
    if threads > max(cores, default=0) > 0:
        raise InputError(f"threads={threads} is more than any node's {max(cores)} cores.")
    return sum(each // threads for each in cores)
