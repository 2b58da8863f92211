"""A pool of supervisors as Ray actors, each with one run at a time."""

import os
import sys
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
_LONGEST_IDLING = 10.0
"""Seconds, after which a cluster gets an actor's core back. Tuning pauses for less between its batches."""
_FEWEST_AHEAD, _MOST_AHEAD = 16, 256
_SECONDS_BETWEEN_RESIZINGS = 0.5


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
    """At most `workers` actors. On this machine (`local`), they get the caller's environment and folder.

    An actor gets work only once it has answered. On a cluster, more are asked for than have: Ray keeps
    those waiting, shows them to its autoscaler, and starts them on any node that joins. Unlike a request
    to the autoscaler itself, they end with a driver that is killed.
    """

    def __init__(self, workers: int | None, local: bool, threads: int = 1) -> None:
        self._arguments = (dict(os.environ), os.getcwd()) if local else (None, None)  # noqa: PTH109
        self._actor_class = ray.remote(num_cpus=threads, max_restarts=0, max_task_retries=0)(_Actor)
        self._most, self._is_local, self.threads = workers or sys.maxsize, local, threads
        self._idle: list[tuple[Any, float]] = []
        """Each with the time since when."""
        # Each call that is awaited: its actor, and its run's key, or `None` while the actor starts.
        self._calls: dict[Any, tuple[Any, str | None]] = {}
        self._stored: dict[Hashable, Any] = {}
        self._losses: Counter[str | None] = Counter()
        self._next_resizing = 0.0
        for _ in range(self._most if local else 0):
            self._add_actor()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for held in [*self._idle, *self._calls.values()]:
            ray.kill(held[0])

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
                self._resize(len(waiting))
                if left > len(waiting):
                    last_busy = time.monotonic()
                else:
                    _check_prospects(time.monotonic() - last_busy)
                self._collect(finished, waiting)
                left -= len(finished)
        finally:
            if finished:
                keep(finished)

    def _resize(self, waiting: int) -> None:
        """For so many runs that have no actor yet. On a cluster that can grow, the pool keeps doubling."""
        if (now := time.monotonic()) < self._next_resizing:
            return
        self._next_resizing = now + _SECONDS_BETWEEN_RESIZINGS
        while not self._is_local and self._idle and self._idle[0][1] < now - _LONGEST_IDLING:
            ray.kill(self._idle.pop(0)[0])
        starting = [call for call, (_, key) in self._calls.items() if key is None]
        started = len(self._idle) + len(self._calls) - len(starting)
        wanted = self._most - started
        if not self._is_local:
            ahead = min(max(started, _FEWEST_AHEAD), _MOST_AHEAD)
            wanted = min(wanted, waiting, max(ahead, available_places(self.threads) - started))
        for _ in range(wanted - len(starting)):
            self._add_actor()
        for call in starting[wanted:]:
            ray.kill(self._calls.pop(call)[0])

    def _add_actor(self) -> None:
        self._await_answer(self._actor_class.remote(*self._arguments, self.threads))

    def _await_answer(self, actor: Any) -> None:
        self._calls[actor.build.remote()] = (actor, None)

    def _submit(self, key: str, task: Task) -> None:
        spec, cell = task.spec, task.cell
        shipment = self._put(
            (spec.fingerprint, spec.sense, spec.family, spec.decomposition, cell.method.needs_file),
            lambda: pack(cell.named, cell.method.needs_file),
        )
        code = cell.method.code
        stored_code = code and self._put((code.folder, *code.files, code.digest), lambda: code)
        actor, _ = self._idle[-1]
        self._calls[actor.run.remote(spec, shipment, stored_code)] = (actor, key)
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
                self._note_loss(actor, key, error)
                waiting.extendleft([key] if key else [])
                continue
            self._idle.append((actor, time.monotonic()))
            if key is None:
                self._losses[None] = 0
                _check_build(answer)
            else:
                finished.append(replace(answer, key=key))

    def _note_loss(self, actor: Any, key: str | None, error: Exception) -> None:
        ray.kill(actor)
        # Idle actors may have gone with it. They would each cost the same run an attempt.
        while self._idle:
            self._await_answer(self._idle.pop()[0])
        self._losses[key] += 1
        # Lost nodes are still listed, so their actors cannot fill this count.
        cores = 1 if key else sum(node["Resources"].get("CPU", 0) for node in ray.nodes())
        if self._losses[key] >= _MOST_ATTEMPTS * max(1, cores):
            what = (
                "keeps losing a run"
                if key
                else "cannot start workers. Is boundbench installed on every node?"
            )
            raise PlatformError(f"Ray {what} {str(error)[-1500:]}")


def _check_prospects(idle_seconds: float) -> None:
    """A busy cluster may free a core. A dead one mostly ends the driver itself, but not always."""
    if idle_seconds > 1 and not _cores_by_node():
        raise PlatformError("Ray has died. Finished runs are kept; the same command goes on.")
    if idle_seconds > _PATIENCE_WITHOUT_ACTORS:
        raise PlatformError("Ray has had no free core for ten minutes. Finished runs are kept.")


def _check_build(theirs: dict[str, str]) -> None:
    for name, ours in describe_build().items():
        if name != "host" and theirs.get(name) != ours:
            raise InputError(
                f"The node {theirs.get('host')} has {name} {theirs.get(name)}, but this machine has {ours}. "
                "Install the same on all nodes."
            )


def available_places(threads: int) -> int:
    """How many runs fit on the cluster at once. Each needs all its cores on one node."""
    return sum(cores // threads for cores in _cores_by_node())


def check_nodes(threads: int) -> None:
    if threads > (most := max(_cores_by_node(), default=0)) > 0:
        raise InputError(f"threads={threads} is more than any node's {most} cores.")


def _cores_by_node() -> list[int]:
    return [int(node["Resources"].get("CPU", 0)) for node in ray.nodes() if node["Alive"]]
