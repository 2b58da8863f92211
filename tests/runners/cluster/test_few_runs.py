"""A study whose runs can all start at once."""

import signal
import subprocess
import time

import psutil
import pytest

from boundbench.runners import generate_files, load_study
from boundbench.runners.execution.cores import default_workers
from tests.support import BOUNDBENCH

SEARCH = """
import pathlib, time

def solve(instance, params, run):
    run.report_solution([0])
    pathlib.Path(f"started-{run.seed}").touch()
    while run.seed and not pathlib.Path("go").exists():
        time.sleep(0.01)
"""


def test_it_needs_no_ray_and_can_be_stopped_and_resumed(tmp_path):
    if default_workers() < 2:
        pytest.skip("it takes two cores")
    generate_files("ufl", folder=tmp_path / "data")
    (tmp_path / "search.py").write_text(SEARCH)
    keys = "problem=ufl files=data algorithm=search.py:solve seeds=2 time_limit=200 study=s"
    command = [BOUNDBENCH, "run", *keys.split(), "report=false", "mlflow.enabled=false"]
    with psutil.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as driver:
        next(line for line in driver.stdout if line.startswith("1/2 runs done"))
        while not (tmp_path / "started-1").exists():
            time.sleep(0.01)
        children = driver.children(recursive=True)
        assert children
        assert "raylet" not in [child.info["name"] for child in _alive(children)]
        driver.send_signal(signal.SIGINT)
        assert driver.wait(30) == 130
    assert not _alive(children)
    assert [result.seed for result in load_study(tmp_path / "s").results] == [0]

    (tmp_path / "go").touch()
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    results = load_study(tmp_path / "s").results
    assert [(result.seed, result.ending) for result in results] == [
        (0, "finished"),
        (1, "finished"),
    ]


def _alive(processes):
    everything = psutil.process_iter(["name", "status"])
    return [each for each in everything if each in processes and each.info["status"] != "zombie"]
