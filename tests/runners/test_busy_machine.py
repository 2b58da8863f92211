"""Runs that other work keeps from their core."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from boundbench.problems import generate_instances
from boundbench.runners import benchmark
from boundbench.runners.cluster import ray_runtime
from boundbench.runners.execution.cores import CoreClaim, physical_cores
from boundbench.runners.single import solve_with
from boundbench.runners.store.journal import JournalReader

UFL = generate_instances("ufl")
_WORK = "import time\nend = time.process_time() + 0.1\nwhile time.process_time() < end: pass"


@contextmanager
def _crowded(while_exists):
    """Two busy processes on each core."""
    script = 'while sleep 0.005; do while [ -e "$0" ]; do :; done; done'
    with ExitStack() as stack:
        for cpu in [*os.sched_getaffinity(0)] * 2:
            hog = stack.enter_context(subprocess.Popen(["sh", "-c", script, while_exists]))
            stack.callback(hog.kill)
            os.sched_setaffinity(hog.pid, {cpu})
        yield


def _work(instance, params, run):
    """It calls for the crowd itself, so that nothing else is slowed."""
    Path(params.flag).touch()
    end = time.process_time() + 0.1
    while time.process_time() < end:
        pass
    Path(params.flag).unlink()


def _sleep(instance, params, run):
    time.sleep(1)


def _crowd_itself(instance, params, run):
    for child in [subprocess.Popen([sys.executable, "-c", _WORK]) for _ in range(4)]:
        child.wait()


def test_a_short_run_that_waits_is_disturbed(supervisor, tmp_path):
    flag = str(tmp_path / "busy")
    script = f"import os\nopen({flag!r}, 'w')\n{_WORK}\nos.remove({flag!r})\nprint('solution 0')"
    runs = [(_work, {"flag": flag}), ("command", {"command": [sys.executable, "-c", script]})]
    with _crowded(flag):
        function, program = (solve_with(supervisor, UFL[0], *run, 0, time_limit=60) for run in runs)
    assert (function.disturbed, program.disturbed) == (True, True)
    assert function.waited == pytest.approx(function.time - function.cpu_time, rel=0.3)


def test_a_run_that_sleeps_is_not(supervisor):
    result = solve_with(supervisor, UFL[0], _sleep, {}, 0, time_limit=60)
    assert (result.time > 20 * result.cpu_time, result.disturbed) == (True, False)


def test_a_run_is_not_disturbed_by_its_own_processes(supervisor):
    result = solve_with(supervisor, UFL[0], _crowd_itself, {}, 0, time_limit=60)
    assert result.waited <= max(0, result.time - result.cpu_time) + 1e-5


@pytest.mark.usefixtures("_ray")
def test_a_disturbed_run_is_tried_twice_more_and_again_by_the_next_command(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.delenv("BOUNDBENCH_REDO_DISTURBED")
    options = {"study": tmp_path, "mlflow_enabled": False, "report": False}
    algorithms = [(_work, {"flag": str(tmp_path / "busy")})]
    with _crowded(tmp_path / "busy"):
        (result,) = benchmark(UFL, algorithms, **options).results
    assert result.disturbed
    assert sum(entry["kind"] == "run" for entry in JournalReader(tmp_path).entries()) == 3
    capsys.readouterr()
    (again,) = benchmark(UFL, algorithms, **options).results
    assert again.id != result.id
    assert capsys.readouterr().out.startswith("Doing 1 run(s) again that other work on the machine")


def test_no_core_is_claimed_twice_whatever_the_temporary_folder(tmp_path):
    claims = [CoreClaim() for _ in physical_cores()]
    script = "from boundbench.runners.execution.cores import CoreClaim; print(*CoreClaim().cpus)"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    theirs = subprocess.check_output([sys.executable, "-c", script], env=environment).split()
    ours = [cpu for claim in claims for cpu in claim.cpus]
    for claim in claims:
        claim.release()
    assert len({*ours, *map(int, theirs)}) == len(ours) + len(theirs)


def test_rays_start_is_tried_again(tmp_path):
    script = f"""
import ray
from {ray_runtime.__name__} import ray_runtime
real, calls = ray.init, []
def once_too_slow(**options):
    calls.append(real(**options))
    if len(calls) == 1:
        raise TimeoutError("The current node timed out during startup.")
ray.init = once_too_slow
with ray_runtime(None, 1):
    print(len(calls), ray.get(ray.remote(lambda: 7).remote()))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["2", "7"], done.stderr
