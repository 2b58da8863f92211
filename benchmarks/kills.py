"""Killing a study's processes at seeded moments: python -m benchmarks.kills [KILLS]

In turn the driver, a worker, one of Ray's processes and MLflow's writer get SIGKILL. Whenever the command
has ended, nothing of it may be left, and it is given again. In the end it is left to finish.
"""

import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
from collections import Counter
from contextlib import closing, suppress
from itertools import cycle, islice
from pathlib import Path

import psutil

from boundbench.runners import generate_files, load_study
from boundbench.runners.store.journal import JournalReader

VICTIMS = ("driver", "worker", "ray", "writer")
_RAYS = ("raylet", "gcs_server", "ray::_Actor")
_RUNS_A_KILL = 20
_PATIENCE = 120.0


class Command:
    """`boundbench run`, whose processes all carry a mark in their environment."""

    def __init__(self, seeds: int) -> None:
        self._mark = f"KILLS_{uuid.uuid4().hex}"
        keys = f"problem=gap files=data algorithm=gap/grasp time_limit=0.1 seeds={seeds} study=s"
        with Path("log").open("a") as log:
            self.driver = psutil.Popen(
                [
                    Path(sys.executable).with_name("boundbench"),
                    "run",
                    *keys.split(),
                    "report=false",
                ],
                env=os.environ | {self._mark: "1"},
                stdout=log,
                stderr=subprocess.STDOUT,
            )

    def processes(self) -> list[psutil.Process]:
        return [
            process
            for process in psutil.process_iter(["environ", "status", "cmdline"])
            if self._mark in (process.info["environ"] or {}) and process.info["status"] != "zombie"
        ]

    def of_kind(self, victim: str) -> list[psutil.Process]:
        def matches(words: list[str]) -> bool:
            if victim == "ray":
                return Path(words[0]).name.startswith(_RAYS)
            module = "execution.guardian" if victim == "worker" else "tracking.writer"
            return f"boundbench.runners.{module}" in words

        if victim == "driver":
            return [self.driver]
        return [each for each in self.processes() if matches(each.info["cmdline"] or [""])]

    def check_that_nothing_is_left(self) -> None:
        self.driver.wait(_PATIENCE)
        deadline = time.monotonic() + 15
        while (left := self.processes()) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert not left, [process.info["cmdline"] for process in left]


def finished_runs() -> list[tuple[str, int, str]]:
    """A run whose worker was killed has crashed, and is rightly done again."""
    entries = JournalReader(Path("s")).entries() if Path("s/journal.jsonl").exists() else ()
    runs = [(e["id"], e["seed"], e["ending"]) for e in entries if e["kind"] == "run"]
    return [run for run in runs if run[2] != "crashed"]


def strike(kills: int, seed: int = 0) -> Counter[str]:
    """In the current folder. Returns the kills by victim, and the number of commands."""
    rng, counts, seeds = random.Random(seed), Counter(commands=1), _RUNS_A_KILL * kills
    generate_files("gap", folder="data")
    command, kept = Command(seeds), finished_runs()
    for victim in islice(cycle(VICTIMS[::-1]), kills):
        # From the first moment at which there is such a process, which may be in its start-up.
        time.sleep(rng.expovariate(1.0))
        while command.driver.poll() is not None or not (found := command.of_kind(victim)):
            if command.driver.poll() is not None:
                command.check_that_nothing_is_left()
                seeds += _RUNS_A_KILL * (len(finished_runs()) > seeds - _RUNS_A_KILL)
                command, counts["commands"] = Command(seeds), counts["commands"] + 1
                time.sleep(rng.uniform(0, 10))
            time.sleep(0.05)
        assert finished_runs()[: len(kept)] == kept
        kept = finished_runs()
        with suppress(psutil.NoSuchProcess):
            rng.choice(found).kill()
        counts[victim] += 1
        print(f"{victim} killed, with {len(kept)} runs finished", flush=True)
        if victim == "driver":
            command.driver.wait()
    if command.driver.poll() is None:
        command.driver.kill()
    command.check_that_nothing_is_left()

    last = Command(seeds)
    assert last.driver.wait() == 0, Path("log").read_text()[-2000:]
    last.check_that_nothing_is_left()
    runs = finished_runs()
    assert runs[: len(kept)] == kept
    assert sorted(seed for _, seed, _ in runs) == list(range(seeds))
    assert {result.id for result in load_study("s").results} == {run[0] for run in runs}
    query = "select value from tags natural join runs where key = ? and lifecycle_stage = 'active'"
    with closing(sqlite3.connect("s/mlflow.db")) as database:
        held = [run for (run,) in database.execute(query, ["boundbench.id"])]
    assert sorted(held) == sorted(run[0] for run in runs)
    return counts + Counter(runs=seeds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
        os.chdir(scratch)
        done = strike(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
    print(f"No finished run is lost or doubled, and no process is left: {dict(done)}")
