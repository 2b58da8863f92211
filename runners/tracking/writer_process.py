"""Starting MLflow's writer. This file imports nothing heavy, so that the command line can do so first."""

import json
import os
import select
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..execution.processes import python_module


class WriterProcess:
    """It imports MLflow at once, and then waits to be told its study."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            python_module(f"{__package__}.writer"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=mlflow_environment(),
            start_new_session=True,
        )

    def follow(self, study: Path, uri: str) -> None:
        """Not by arguments, also because the URI can hold a password."""
        assert self._process.stdin
        with suppress(BrokenPipeError):
            os.write(self._process.stdin.fileno(), f"{json.dumps([str(study), uri])}\n".encode())

    def first_fault(self, patience: float) -> str:
        """Wait for its start-up. Returns what went wrong in it, or nothing."""
        assert self._process.stdout
        if not select.select([self._process.stdout], [], [], patience)[0]:
            return ""
        return os.read(self._process.stdout.fileno(), 2**16).decode(errors="replace").strip()

    def finish(self, patience: float | None = None) -> int | None:
        """Have it catch up and end. Returns its exit status, or `None` if it takes longer."""
        with suppress(subprocess.TimeoutExpired):
            self._process.communicate(timeout=patience)
        return self._process.returncode

    def last_words(self) -> str:
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]

    def close(self) -> None:
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()
        self._errors.close()


_early: list[WriterProcess] = []


@contextmanager
def early_writer() -> Iterator[None]:
    """Importing MLflow is the longest step of a short study, and can overlap its planning."""
    _early.append(WriterProcess())
    try:
        yield
    finally:
        drop_early_writer()


def new_writer() -> WriterProcess:
    return _early.pop() if _early else WriterProcess()


def drop_early_writer() -> None:
    while _early:
        _early.pop().close()


def mlflow_environment() -> dict[str, str]:
    """The environment for a process that imports MLflow, which otherwise sends telemetry."""
    patience = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}
    return {
        **patience,
        **os.environ,
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "DO_NOT_TRACK": "true",
        "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    }
