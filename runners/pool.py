"""A pool of supervisors as Ray actors, each with one run at a time."""

import os
from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Self

import ray

from ..problems import Instance
from .errors import PlatformError
from .plan import Task
from .records import Result, RunSpec
from .supervisor import Supervisor

_MOST_ATTEMPTS = 3


class _Actor:
    def __init__(self, environment: Mapping[str, str] | None, folder: str | None) -> None:
        if folder is not None:
            os.chdir(folder)
        self._supervisor = Supervisor(environment)
        # A supervisor works while its own run waits, so it disturbs least on that run's core.
        self._supervisor.core.pin(0)
        self._supervisor.start()

    def run(self, spec: RunSpec, instance: Instance) -> Result:
        return self._supervisor.run(spec, instance)


class Pool:
    """On this machine (`local`), workers get the caller's environment and folder, not Ray's."""

    def __init__(self, workers: int, local: bool) -> None:
        self._arguments = (dict(os.environ), os.getcwd()) if local else (None, None)  # noqa: PTH109
        self._actor_class = ray.remote(num_cpus=1, max_restarts=0, max_task_retries=0)(_Actor)
        self._idle = [self._actor_class.remote(*self._arguments) for _ in range(workers)]
        self._busy: dict[Any, tuple[Any, str]] = {}
        self._stored_instances: dict[tuple[str, str], Any] = {}
        self._losses: Counter[str] = Counter()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for actor in [*self._idle, *(actor for actor, _ in self._busy.values())]:
            ray.kill(actor)

    def run(self, tasks: Mapping[str, Task], keep: Callable[[list[Result]], None]) -> None:
        """Run the tasks in order, and call `keep` with results, under their keys, as they come."""
        waiting = deque(tasks)
        finished: list[Result] = []
        try:
            while waiting or self._busy:
                # The next runs start before the last ones are written, which waits for the disk.
                while waiting and self._idle:
                    self._submit(waiting[0], tasks[waiting.popleft()])
                if finished:
                    finished, batch = [], finished
                    keep(batch)
                self._collect(finished, waiting, tasks)
        finally:
            if finished:
                keep(finished)

    def _submit(self, key: str, task: Task) -> None:
        content = (task.spec.fingerprint, task.spec.sense)
        if content not in self._stored_instances:
            self._stored_instances[content] = ray.put(task.instance)
        actor = self._idle[-1]
        self._busy[actor.run.remote(task.spec, self._stored_instances[content])] = (actor, key)
        self._idle.pop()

    def _collect(
        self, finished: list[Result], waiting: deque[str], tasks: Mapping[str, Task]
    ) -> None:
        if not ray.wait(list(self._busy), timeout=0.2)[0]:
            return
        for future in ray.wait(list(self._busy), num_returns=len(self._busy), timeout=0)[0]:
            actor, key = self._busy.pop(future)
            try:
                finished.append(replace(ray.get(future), key=key))
            except ray.exceptions.RayError as error:
                ray.kill(actor)
                actor = self._actor_class.remote(*self._arguments)
                waiting.appendleft(key)
                self._losses[key] += 1
                if self._losses[key] == _MOST_ATTEMPTS:
                    raise PlatformError(
                        f"Ray keeps losing {tasks[key].spec.title}: {error}"
                    ) from None
            finally:
                self._idle.append(actor)


def available_cores() -> int:
    return int(ray.cluster_resources().get("CPU", 0))
