"""Runs that can all start at once on this machine. There is nothing for Ray to spread."""

import os
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Self

from ..execution.shipment import pack
from ..execution.supervisor import Supervisor
from ..execution.tasks import Task
from ..store.records import Result


class FewRuns:
    """Each has a supervisor in a thread of the driver. They rehearse at once, and then wait for `run`."""

    def __init__(self, tasks: Mapping[str, Task]) -> None:
        self._outcomes: SimpleQueue[Result | BaseException] = SimpleQueue()
        # No run shares the machine with a compiler.
        self._rehearsed = threading.Barrier(len(tasks) + 1)
        self._supervisors = {
            key: Supervisor(dict(os.environ), task.cell.template.threads)
            for key, task in tasks.items()
        }
        self._threads = [
            threading.Thread(target=self._serve, args=pair, daemon=True) for pair in tasks.items()
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._rehearsed.abort()
        for thread, supervisor in zip(self._threads, self._supervisors.values(), strict=True):
            while thread.is_alive():
                supervisor.interrupt()
                thread.join(0.05)

    def run(self, keep: Callable[[list[Result]], None]) -> None:
        with suppress(threading.BrokenBarrierError):
            self._rehearsed.wait()
        for _ in self._threads:
            outcome = self._outcomes.get()
            if isinstance(outcome, BaseException):
                raise outcome
            keep([outcome])

    def _serve(self, key: str, task: Task) -> None:
        method = task.cell.method
        try:
            with self._supervisors[key] as supervisor, suppress(threading.BrokenBarrierError):
                supervisor.rehearse(task.spec)
                shipment = pack(task.cell.named, method.needs_file)
                self._rehearsed.wait()
                supervisor.core.pin(0)
                result = supervisor.run(task.spec, shipment, method.code)
                self._outcomes.put(replace(result, key=key))
        except BaseException as error:
            self._outcomes.put(error)
            self._rehearsed.abort()
