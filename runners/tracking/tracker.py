"""The driver's handle on the process that copies the journal to MLflow.

That is a process of its own, so that MLflow's imports, outages and CPU time stay out of the study.
"""

import os
import select
import sqlite3
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from importlib import metadata
from pathlib import Path
from typing import Self
from urllib.parse import quote

from ..execution.processes import python_module
from ..store.journal import FILE_NAME
from .addresses import without_password

DATABASE = "mlflow.db"
ARTIFACTS = "mlflow-artifacts"
SYNCED = "mlflow.synced"
"""Holds the `synced_mark` of when the study's own database last had all of the journal."""
STUDY_VARIABLE = "BOUNDBENCH_DASHBOARD_STUDY"

_LAYOUT = 2
"""Raised when MLflow's copy gains something, so that older databases are brought up to date."""
_START_UP_PATIENCE = 20.0
_SILENT_WAIT = 10.0
REFUSED = 3
"""The writer's exit status if MLflow is up, and has all that it would take."""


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
            [*python_module(f"{__package__}.writer"), str(self._study)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            # Not an argument, because the URI can hold a password.
            env=mlflow_environment() | {"MLFLOW_TRACKING_URI": self._uri or ""},
            start_new_session=True,
        )

    def wait_until_quiet(self) -> str:
        """Wait for its start-up, which would otherwise take a core from the first runs.

        Returns what went wrong in it, or nothing.
        """
        assert self._process
        assert self._process.stdout
        if not select.select([self._process.stdout], [], [], _START_UP_PATIENCE)[0]:
            return ""
        return os.read(self._process.stdout.fileno(), 2**16).decode(errors="replace").strip()

    def finish(self, on_delay: Callable[[], None] = lambda: None) -> str:
        """Have the rest of the journal copied. Returns what went wrong, or nothing."""
        if not (self._process or self._uri) and self._is_synced():
            return ""
        self.start()
        assert self._process
        try:
            self._process.communicate(timeout=_SILENT_WAIT)
        except subprocess.TimeoutExpired:
            on_delay()
            self._process.communicate()
        process, self._process = self._process, None
        if process.returncode == 0:
            return ""
        self._output.seek(0)
        lines = self._output.read().decode(errors="replace").strip().splitlines()
        cause = lines[-1] if lines and process.returncode > 0 else "Its writer was killed."
        if process.returncode != REFUSED:
            cause = (
                f"MLflow is behind, and the study's 'run' command catches up once it can. {cause}"
            )
        return without_password(cause)[:1000]

    def _is_synced(self) -> bool:
        mark, length = self._study / SYNCED, (self._study / FILE_NAME).stat().st_size
        return mark.exists() and mark.read_text() == synced_mark(self._study, length)


def synced_mark(study: Path, journal_length: int) -> str:
    """Another MLflow may want another schema, or may have left one."""
    schema = None
    with suppress(sqlite3.Error):
        schema = schema_of(study / DATABASE)
    return f"{journal_length} {_LAYOUT} {metadata.version('mlflow')} {schema}"


def schema_of(database: Path) -> str | None:
    """The revision that MLflow's migrations have noted. `None` if it is no database of MLflow's."""
    if not database.exists():
        return None
    try:
        with closing(sqlite3.connect(database)) as connection:
            revisions = connection.execute("select version_num from alembic_version").fetchall()
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname in ("SQLITE_ERROR", "SQLITE_NOTADB", "SQLITE_CORRUPT"):
            return None
        raise
    return " ".join(revision for (revision,) in revisions) or None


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
