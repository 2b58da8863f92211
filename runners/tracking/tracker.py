"""The driver's handle on the process that copies the journal to MLflow.

That is a process of its own, so that MLflow's imports, outages and CPU time stay out of the study.
"""

import os
import re
import select
import subprocess
import tempfile
from pathlib import Path
from typing import Self
from urllib.parse import quote

from ..execution.processes import python_module
from ..store.journal import FILE_NAME

DATABASE = "mlflow.db"
ARTIFACTS = "mlflow-artifacts"
SYNCED = "mlflow.synced"
"""Holds the `synced_mark` of when the study's own database last had all of the journal."""
STUDY_VARIABLE = "BOUNDBENCH_DASHBOARD_STUDY"

_LAYOUT = 2
"""Raised when MLflow's copy gains something, so that older databases are brought up to date."""
_START_UP_PATIENCE = 20.0


class Tracker:
    def __init__(self, study: Path, uri: str | None) -> None:
        self._study, self._uri = study.absolute(), uri
        self._process: subprocess.Popen[bytes] | None = None
        self._output = tempfile.TemporaryFile()  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
        self._output.close()

    def start(self) -> None:
        """Begin to follow the journal."""
        self._process = self._process or subprocess.Popen(
            [*python_module(f"{__package__}.mirror"), str(self._study)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            # Not an argument, because the URI can hold a password.
            env=mlflow_environment() | {"MLFLOW_TRACKING_URI": self._uri or ""},
            start_new_session=True,
        )

    def wait_until_quiet(self) -> None:
        """Wait for its start-up, which would otherwise take a core from the first runs."""
        assert self._process
        assert self._process.stdout
        select.select([self._process.stdout], [], [], _START_UP_PATIENCE)

    def finish(self) -> str:
        """Have the rest of the journal copied. Returns what went wrong, or nothing."""
        if not (self._process or self._uri) and self._is_synced():
            return ""
        self.start()
        assert self._process
        self._process.communicate()
        process, self._process = self._process, None
        if process.returncode == 0:
            return ""
        self._output.seek(0)
        lines = self._output.read().decode(errors="replace").strip().splitlines()
        return without_password(lines[-1] if lines else "Its writer was killed.")[:500]

    def _is_synced(self) -> bool:
        mark, length = self._study / SYNCED, (self._study / FILE_NAME).stat().st_size
        return (
            (self._study / DATABASE).exists()
            and mark.exists()
            and mark.read_text() == synced_mark(length)
        )


def synced_mark(journal_length: int) -> str:
    return f"{journal_length} {_LAYOUT}"


def database_uri(study: Path) -> str:
    return f"sqlite:///{quote(str(study / DATABASE))}"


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


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)
