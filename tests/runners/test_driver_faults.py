"""The driver, its disk and its database going wrong, with real processes."""

import json
import os
import random
import signal
import sqlite3
import subprocess
import time
import uuid
from contextlib import closing

import psutil
import pytest

from boundbench.problems import InputError
from boundbench.runners import generate_files, load_study, run_study
from boundbench.runners.store.errors import PlatformError
from boundbench.runners.store.journal import JournalWriter
from tests.runners.mlflow_support import sync
from tests.support import BOUNDBENCH

SOLVER = "(setsid sleep 300 &); echo solution 0; sleep 0.1"
KEYS = [
    "problem=ufl",
    "files=data",
    "algorithm=command",
    "algorithm.command=[sh,solver.sh]",
    "report=false",
]


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate_files("ufl", folder="data")
    (tmp_path / "solver.sh").write_text(SOLVER)


class Driver:
    """A `boundbench run` whose processes all carry a mark in their environment."""

    def __init__(self, study, *keys):
        self.journal, self._mark = study / "journal.jsonl", f"TEST_{uuid.uuid4().hex}"
        self.process = subprocess.Popen(
            [BOUNDBENCH, "run", *KEYS, f"study={study}", *keys],
            env=os.environ | {self._mark: "1"},
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def marked(self):
        everything = psutil.process_iter(["environ", "status", "name", "cmdline"])
        return [
            p
            for p in everything
            if self._mark in (p.info["environ"] or {}) and p.info["status"] != "zombie"
        ]

    def processes(self):
        return [p.info["name"] for p in self.marked()]

    def kill_one(self, word):
        """The first process with an argument that ends so."""
        next(p for p in self.marked() if any(a.endswith(word) for a in p.info["cmdline"])).kill()

    def wait_for(self, runs):
        while "raylet" not in self.processes() or len(_stored(self.journal)) < runs:
            assert self.process.poll() is None, self.process.stderr.read()
            time.sleep(0.1)

    def assert_nothing_is_left(self, patience):
        deadline = time.monotonic() + patience
        while self.processes() and time.monotonic() < deadline:
            time.sleep(0.1)
        assert not self.processes()


def _stored(journal):
    entries = [json.loads(line)["entry"] for line in journal.read_bytes().split(b"\n")[:-1]]
    return [entry["seed"] for entry in entries if entry["kind"] == "run"]


def _assert_completed(study, seeds):
    """By the same keys again, with each run in the journal and in MLflow once."""
    run_study([*KEYS, f"study={study}", f"seeds={seeds}"])
    assert sorted(_stored(study / "journal.jsonl")) == list(range(seeds))
    assert {result.ending for result in load_study(study).results} == {"finished"}
    with closing(sqlite3.connect(study / "mlflow.db")) as database:
        assert database.execute("select count(*) from runs").fetchone() == (seeds,)


@pytest.mark.usefixtures("_ray")
def test_ctrl_c_sigkill_a_second_driver_and_a_torn_tail_lose_nothing(tmp_path):
    study, rng, kept = tmp_path / "s", random.Random(0), []
    for number, more_runs in ((signal.SIGKILL, 0), (signal.SIGINT, 1), (signal.SIGKILL, 1)):
        driver = Driver(study, "seeds=24", f"mlflow.enabled={number == signal.SIGKILL}")
        driver.wait_for(len(kept) + more_runs)
        if more_runs == 0:
            with pytest.raises(InputError, match="Another boundbench is running"):
                run_study([*KEYS, f"study={study}"])
        time.sleep(rng.random() / 2)
        kept = _stored(driver.journal)
        (os.killpg if number == signal.SIGINT else os.kill)(driver.process.pid, number)
        assert driver.process.wait(30) == (130 if number == signal.SIGINT else -number)
        driver.assert_nothing_is_left(patience=1 if number == signal.SIGINT else 15)
        assert "Traceback" not in driver.process.stderr.read()
        assert _stored(driver.journal)[: len(kept)] == kept
        with driver.journal.open("a") as journal:
            journal.write('{"crc32":"0000')
    _assert_completed(study, 24)


@pytest.mark.usefixtures("_ray")
def test_the_death_of_the_writer_and_of_ray_ends_the_command_and_loses_nothing(tmp_path):
    driver = Driver(study := tmp_path / "s", "seeds=40")
    driver.wait_for(1)
    kept = _stored(driver.journal)
    driver.kill_one("tracking.writer")
    driver.kill_one("raylet/raylet")
    assert driver.process.wait(120) == 1
    assert "Traceback" not in driver.process.stderr.read()
    driver.assert_nothing_is_left(patience=15)
    assert _stored(driver.journal)[: len(kept)] == kept
    _assert_completed(study, 40)


@pytest.mark.usefixtures("_ray")
def test_a_full_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=8k", "tmpfs", disk], capture_output=True
    ).returncode:
        pytest.skip("needs the right to mount a small disk")
    try:
        with pytest.raises(PlatformError, match="No space left"):
            run_study([*KEYS, f"study={disk}", "seeds=10", "mlflow.enabled=false"])
        assert 0 < len(load_study(disk).results) < 10
        subprocess.run(["mount", "-o", "remount,size=50m", disk], check=True)
        run_study([*KEYS, f"study={disk}", "seeds=10", "mlflow.enabled=false"])
        assert sorted(_stored(disk / "journal.jsonl")) == list(range(10))
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.usefixtures("_ray")
def test_a_locked_database(tmp_path, capsys):
    with JournalWriter(tmp_path / "s"):
        assert sync(tmp_path / "s") == ""
    with closing(sqlite3.connect(tmp_path / "s" / "mlflow.db")) as database:
        database.execute("begin immediate")
        assert len(run_study([*KEYS, "study=s", "seeds=3"]).results) == 3
    assert "MLflow is behind" in capsys.readouterr().out
    _assert_completed(tmp_path / "s", 3)
