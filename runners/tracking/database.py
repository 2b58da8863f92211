"""The study's own MLflow database, made or brought to the schema of the MLflow that is installed."""

import shutil
import sqlite3
import uuid
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from urllib.parse import quote

import mlflow
import sqlalchemy
from mlflow.store.db import utils as migrations
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from ...algorithms.common.compiled.cache import cache_folder
from .tracker import schema_of


def prepare_database(path: Path) -> str:
    """Returns its URI. One that cannot be migrated is set aside, and the journal fills a new one."""
    empty = _empty_database()
    if path.exists() and schema_of(path) != schema_of(empty) and not _migrate(path, empty):
        names = (path.with_name(f"mlflow-replaced-{number}.db") for number in count(1))
        aside = next(name for name in names if not name.exists())
        # SQLite would take what is left of a transaction for the new file's.
        for suffix in ("-journal", "-wal", "-shm", ""):
            if Path(f"{path}{suffix}").exists():
                Path(f"{path}{suffix}").replace(f"{aside}{suffix}")
    if not path.exists():
        Path(shutil.copyfile(empty, path.with_suffix(".new"))).replace(path)
    return _uri(path)


def _empty_database() -> Path:
    """Creating the tables takes seconds, and must not be left half done."""
    empty = cache_folder() / f"mlflow-{mlflow.__version__}.db"
    if not _is_whole(empty):
        scratch = empty.with_suffix(f".{uuid.uuid4().hex}")
        # MLflow's own first experiment would otherwise keep the current folder's path.
        SqlAlchemyStore(_uri(scratch), "mlflow-artifacts:/")
        scratch.replace(empty)
    return empty


def _is_whole(database: Path) -> bool:
    if schema_of(database) is None:
        return False
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(database)) as connection:
        return bool(connection.execute("pragma quick_check").fetchall() == [("ok",)])
    return False


def _migrate(path: Path, empty: Path) -> bool:
    """On a copy, since a migration that fails stops halfway. One from a newer MLflow always fails."""
    if schema_of(path) is None:
        return False
    copy = path.with_suffix(".new")
    copy.unlink(missing_ok=True)
    try:
        _back_up(path, copy)
        engine = sqlalchemy.create_engine(_uri(copy))
        try:
            migrations._upgrade_db(engine)
        except Exception:
            return False
        finally:
            engine.dispose()
        if is_current := schema_of(copy) == schema_of(empty):
            _back_up(copy, path)
        return is_current
    finally:
        copy.unlink(missing_ok=True)


def _back_up(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


def _uri(path: Path) -> str:
    return f"sqlite:///{quote(str(path))}"
