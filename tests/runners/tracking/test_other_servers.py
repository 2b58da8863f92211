"""A real PostgreSQL, and a real MLflow server that wants a password. Both listen on loopback alone."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import mlflow
import psutil
import pytest
import sqlalchemy

from boundbench.problems import InputError
from boundbench.runners import generate_files, load_results, run_study
from boundbench.runners.execution.processes import kill_trees
from boundbench.runners.tracking.writer_process import mlflow_environment
from tests.runners.mlflow_support import runs_held, sync
from tests.support import make_result, stored

PASSWORD = "a-long-secret"


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _serve(command, port, **options):
    """For a fixture to yield from."""
    with tempfile.TemporaryFile("w+") as log:
        server = psutil.Popen(command, stdout=log, stderr=log, **options)
        try:
            while not any(each.laddr.port == port for each in _listeners(server)):
                assert server.poll() is None, log.seek(0) or log.read()
                time.sleep(0.1)
            assert {each.laddr.ip for each in _listeners(server)} == {"127.0.0.1"}
            yield
        finally:
            kill_trees([server])
            server.wait()


def _listeners(server):
    found = []
    for process in [server, *server.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            found += [each for each in process.net_connections() if each.status == "LISTEN"]
    return found


@pytest.fixture(scope="module")
def postgres():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if programs is None:
        pytest.skip("PostgreSQL is not installed")
    # It will not run as root.
    user, port = "postgres" if os.geteuid() == 0 else None, _free_port()
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        if user:
            shutil.chown(folder, user)
        create = [programs / "initdb", "--no-sync", "--auth=trust", "-EUTF8", "-Ume", folder]
        subprocess.run(create, user=user, cwd=folder, check=True, capture_output=True)
        command = [programs / "postgres", "-D.", "-F", "-k.", "-h127.0.0.1", f"-p{port}"]
        for _ in _serve(command, port, user=user, cwd=folder):
            ready = [programs / "pg_isready", "-h127.0.0.1", f"-p{port}", "-q"]
            while subprocess.run(ready).returncode:
                time.sleep(0.1)
            yield f"postgresql+psycopg://me:{PASSWORD}@127.0.0.1:{port}/postgres"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """Its address, and its root for files: a place that it does not serve itself."""
    folder, port = tmp_path_factory.mktemp("guarded"), _free_port()
    (folder / "auth.ini").write_text(
        "[mlflow]\ndefault_permission = READ\ndatabase_uri = sqlite:///auth.db\n"
        f"admin_username = me\nadmin_password = {PASSWORD}\n"
    )
    assert sync(stored(folder)) == ""
    command = [sys.executable, "-m", "mlflow", "server", "--app-name=basic-auth", "--workers=1"]
    command += ["--host=127.0.0.1", f"--port={port}", "--backend-store-uri=sqlite:///mlflow.db"]
    command += ["--no-serve-artifacts", f"--default-artifact-root={folder / 'root' / 'files'}"]
    environment = mlflow_environment() | {
        "MLFLOW_AUTH_CONFIG_PATH": "auth.ini",
        "MLFLOW_FLASK_SERVER_SECRET_KEY": "test",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    for _ in _serve(command, port, env=environment, cwd=folder):
        yield f"http://127.0.0.1:{port}", folder / "root"


@pytest.fixture
def run(_ray, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    generate_files("ufl", folder="data")

    def run(*keys):
        run_study(
            ["problem=ufl", "files=data", "algorithm=highs", "report=false", "study=s", *keys]
        )
        said = " ".join(capsys.readouterr().out.split())
        assert PASSWORD not in said + Path("s/journal.jsonl").read_text()
        return said

    return run


def test_postgres_takes_a_nul_and_a_refused_run_blocks_no_other(postgres, tmp_path):
    runs = [make_result(seed=seed, primal=3, message="a\0b") for seed in range(3)]
    study = stored(tmp_path / "s", runs[0])
    assert sync(study, postgres) == ""
    engine = sqlalchemy.create_engine(postgres, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql("alter table runs add constraint picky check (name !~ 'seed 1')")
        said = sync(stored(study, *runs[1:]), postgres)
        assert said.startswith("MLflow has refused 1 run(s), and has all the rest.")
        assert "a on i, seed 1" in said
        assert {run.data.params["seed"] for run in runs_held(postgres, "s")[1]} == {"0", "2"}
        connection.exec_driver_sql("alter table runs drop constraint picky")
    engine.dispose()
    assert sync(study, postgres) == ""
    assert [result.message for result in load_results(postgres).results] == ["a\0b"] * 3

    client = mlflow.MlflowClient(postgres)
    client.delete_experiment(client.get_experiment_by_name("s").experiment_id)
    with pytest.raises(InputError, match="'s' has been deleted"):
        load_results(postgres, experiment="s")
    assert sync(stored(study, make_result(seed=3, primal=3)), postgres) == ""
    assert len(load_results(postgres, experiment="s").results) == 4


def test_a_database_that_is_down_or_has_no_driver(run):
    down = f"postgresql+psycopg://me:{PASSWORD}@127.0.0.1:{_free_port()}/none"
    said = run(f"mlflow.uri={down}")
    assert said.index("MLflow cannot be written for now") < said.index("1/1 runs done")
    assert "MLflow is behind" in said
    with pytest.raises(InputError, match="Cannot read from MLflow"):
        load_results(down)
    with pytest.raises(InputError, match="needs the driver pg8000") as refusal:
        run(f"mlflow.uri={down.replace('psycopg', 'pg8000')}", "study=other")
    assert PASSWORD not in str(refusal.value)
    assert not Path("other").exists()


def test_a_password_and_a_root_that_cannot_be_written(guarded, run, monkeypatch):
    address, root = guarded
    assert "Set MLFLOW_TRACKING_USERNAME" in run(f"mlflow.uri={address}")

    root.touch()
    with_password = address.replace("//", f"//me:{PASSWORD}@")
    assert "MLflow has refused 7 run(s)' files" in run(f"mlflow.uri={with_password}", "seeds=7")
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "me")
    monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", PASSWORD)
    assert [held.info.status for held in runs_held(address, "s")[1]] == ["FINISHED"] * 7

    root.unlink()
    assert "refused" not in run(f"mlflow.uri={address}", "seeds=7")
    assert len(list(root.rglob("solution.json"))) == 7
    assert len(load_results(address, experiment="s").results) == 7


def test_mlflows_own_variable_gets_a_notice(run, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:{PASSWORD}@127.0.0.1:{_free_port()}")
    assert "MLFLOW_TRACKING_URI is ignored" in run()
    assert len(runs_held("sqlite:///s/mlflow.db", "s")[1]) == 1
