"""Compiling a study's algorithms once, before its workers start."""

import os
import threading

from ..execution.supervisor import Supervisor
from ..store.records import RunSpec


class Compilation:
    """Fills the kernel cache while Ray starts, so that no run shares the machine with a compiler."""

    def __init__(self, specs: list[RunSpec]) -> None:
        self._supervisor = Supervisor(dict(os.environ))
        self._thread = threading.Thread(target=self._compile, args=[specs], daemon=True)
        self._cancelled = False

    def __enter__(self) -> "Compilation":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._cancelled = True
        while self._thread.is_alive():
            self._supervisor.interrupt()
            self._thread.join(0.05)

    def wait(self) -> None:
        self._thread.join()

    def _compile(self, specs: list[RunSpec]) -> None:
        with self._supervisor:
            # Compiling is not timed, so it may use whichever core is idle.
            self._supervisor.core.release()
            for spec in specs:
                if not self._cancelled:
                    self._supervisor.rehearse(spec)
