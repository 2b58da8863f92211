"""The driver's handle on the process that copies the journal to MLflow.

That is a process of its own, so that MLflow's imports, outages and CPU time stay out of the study.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from importlib import metadata
from pathlib import Path
from typing import Self
from urllib.parse import quote

from ..store.journal import FILE_NAME
from .addresses import without_password
from .writer_process import WriterProcess, new_writer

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
        self._writer: WriterProcess | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._writer:
            self._writer.close()

    def start(self) -> WriterProcess:
        """Begin to follow the journal."""
        if self._writer is None:
            self._writer = new_writer()
            self._writer.follow(self._study, self._uri or "")
        return self._writer

    def wait_until_quiet(self) -> str:
        """Wait for its start-up, which would otherwise take a core from the first runs.

        Returns what went wrong in it, or nothing.
        """
        return self.start().first_fault(_START_UP_PATIENCE)

    def finish(self, on_delay: Callable[[], None] = lambda: None) -> str:
        """Have the rest of the journal copied. Returns what went wrong, or nothing."""
        if not (self._writer or self._uri) and self._is_synced():
            return ""
        with closing(self.start()) as writer:
            if (status := writer.finish(_SILENT_WAIT)) is None:
                on_delay()
                status = writer.finish()
            cause, self._writer = writer.last_words(), None
        if not status:
            return ""
        if status < 0 or not cause:
            cause = "Its writer was killed."
        if status != REFUSED:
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
