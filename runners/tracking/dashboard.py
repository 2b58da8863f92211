"""MLflow's web interface on a study."""

import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import psutil

from ...problems import InputError
from ..execution.processes import kill_trees, python_module
from ..results.report_folder import ensure_report
from ..results.studies import load_study
from ..store.errors import PlatformError
from ..store.journal import JournalReader
from ..store.locks import try_lock
from .tracker import ARTIFACTS, DATABASE, STUDY_VARIABLE, Tracker, database_uri
from .writer_process import mlflow_environment

_HOST = "127.0.0.1"
_PLUGIN = "boundbench-dashboard"
_USUAL_PORT = 5000
_START_TIMEOUT = 120.0


@contextmanager
def open_dashboard(study: str | os.PathLike[str], port: int | None = None) -> Iterator[str]:
    """Serve a study on loopback while the `with` block lasts, and yield its address.

    In a browser the address opens on the runs, and for a program it is a tracking URI. The study's
    database is first brought up to date from the journal. Without a `port`, 5000 is taken if it is
    free, and otherwise any.
    """
    folder = Path(study).expanduser().absolute()
    JournalReader(Path(study).expanduser())
    port = _choose_port(port)
    if (stored := load_study(folder, solutions=False)).results:
        ensure_report(stored)
    _catch_up(folder)
    command = [
        *python_module("mlflow"),
        *("server", "--host", _HOST, "--port", str(port), "--workers", "1"),
        *("--backend-store-uri", database_uri(folder), "--app-name", _PLUGIN),
        *("--artifacts-destination", (folder / ARTIFACTS).as_uri()),
    ]
    environment = mlflow_environment() | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w+") as log:
        _declare_plugin(Path(scratch))
        paths = os.pathsep.join(filter(None, [environment.get("PYTHONPATH"), scratch]))
        environment |= {STUDY_VARIABLE: str(folder), "PYTHONPATH": paths}
        server = psutil.Popen(
            command, env=environment, cwd=scratch, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
        try:
            deadline = time.monotonic() + _START_TIMEOUT
            while not _answers(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise PlatformError(f"MLflow's server did not start: {log.read()[-1000:]}")
                time.sleep(0.1)
            yield f"http://{_HOST}:{port}"
        finally:
            kill_trees([server])
            server.wait()


def _declare_plugin(folder: Path) -> None:
    """For this server alone. An entry point of the package would be offered to every MLflow."""
    metadata = folder / "boundbench_dashboard-0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {_PLUGIN}\nVersion: 0\n")
    entry = f"[mlflow.app]\n{_PLUGIN} = {__package__}.server:create_app\n"
    (metadata / "entry_points.txt").write_text(entry)


def _catch_up(folder: Path) -> None:
    with (folder / "mlflow.lock").open("w") as lock:
        if not try_lock(lock.fileno()):
            # The study is running, and has its own writer.
            if (folder / DATABASE).exists():
                return
            raise PlatformError("The study is starting, or is being sent to its mlflow.uri.")
    with Tracker(folder, None) as tracker:
        if trouble := tracker.finish():
            raise PlatformError(trouble)


def _choose_port(wanted: int | None) -> int:
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        with socket.socket() as probe, suppress(OSError, OverflowError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((_HOST, port))
            return int(probe.getsockname()[1])
    raise InputError(f"The port {wanted} is not free.")


def _answers(port: int) -> bool:
    connection = HTTPConnection(_HOST, port, timeout=2)
    try:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()
