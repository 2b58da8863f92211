"""What the platform itself costs, beside Hydra's stock Ray launcher with MLflow.

    pip install --no-deps --target PEER hydra-ray-launcher
    python -m benchmarks.overhead PEER

The launcher gets a folder of its own, because Hydra would import it, and Ray, in every command.
"""

import os
import signal
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from boundbench.problems import generate_instances
from boundbench.runners import generate_files, solve
from boundbench.runners.cluster.ray_runtime import private_environment
from boundbench.runners.execution.cores import default_workers
from boundbench.runners.tracking.writer_process import mlflow_environment

BOUNDBENCH = str(Path(sys.executable).with_name("boundbench"))
NEAR_EMPTY = ["problem=gap", "files=data", "algorithm=gap/grasp", "algorithm.iterations=1"]
PEER_JOBS = 50


def timed(command: list[str], environment: dict[str, str] | None = None) -> tuple[float, float]:
    """A command's seconds, and its own process's peak resident megabytes."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, env=environment, stdout=log, stderr=log)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode()[-3000:])
    return time.perf_counter() - start, peak / 1e6


def runs_in_mlflow(database: str) -> int:
    query = "select count(*) from runs where status = 'FINISHED'"
    return int(sqlite3.connect(database).execute(query).fetchone()[0])


def study(runs: int, name: str = "s") -> tuple[float, float]:
    measured = timed([BOUNDBENCH, "run", *NEAR_EMPTY, f"seeds={runs}", f"study={name}{runs}"])
    assert runs_in_mlflow(f"{name}{runs}/mlflow.db") == runs
    return measured


def peer_seconds_per_run(peer: Path) -> tuple[float, float]:
    """Beyond the start-up, and the start-up."""
    uri = f"sqlite:///{Path.cwd()}/peer.db"
    environment = (
        mlflow_environment()
        | private_environment(Path.cwd())
        | {"PEER_TRACKING_URI": uri, "PYTHONPATH": str(peer)}
    )
    timed(
        [sys.executable, "-c", f"import mlflow; mlflow.MlflowClient('{uri}').search_experiments()"],
        environment,
    )
    app = [sys.executable, str(Path(__file__).with_name("stock_launcher.py")), "-m"]
    app += ["hydra/launcher=ray", "+hydra.launcher.ray.init.include_dashboard=false"]
    few, many = (timed([*app, f"+seed=range({n})"], environment)[0] for n in (2, 2 + PEER_JOBS))
    assert runs_in_mlflow("peer.db") == 4 + PEER_JOBS
    return (many - few) / PEER_JOBS, few


def compare_throughput(peer_folder: Path) -> None:
    study(1)
    # With more runs than cores, Ray is started.
    few = default_workers() + 1
    start_up, _ = study(few)
    peer, peer_start_up = peer_seconds_per_run(peer_folder)
    print(f"{few} runs: {start_up:.1f} s; peer {peer_start_up:.1f} s")
    pairs = sorted(study(2, name=f"pair{turn}")[0] for turn in range(7))
    print(
        f"2 runs, in seven studies: {statistics.median(pairs):.1f} s, {pairs[0]:.1f} to {pairs[-1]:.1f}"
    )
    print(f"peer: {1000 * peer:.0f} ms a run beyond start-up")
    for runs in (1000, 10_000):
        seconds, megabytes = study(runs)
        each = (seconds - start_up) / (runs - few)
        whole = (peer_start_up + peer * (runs - 2)) / seconds
        print(
            f"{runs} runs: {seconds:.1f} s, {1000 * each:.1f} ms a run beyond start-up "
            f"({peer / each:.0f} times less; {whole:.0f} with start-up), driver {megabytes:.0f} MB; "
            f"repeated in {study(runs)[0]:.1f} s"
        )


def measure_latencies() -> None:
    print(f"--help: {statistics.median(timed([BOUNDBENCH, '--help'])[0] for _ in range(5)):.2f} s")
    (file,) = Path("data").iterdir()
    single = [BOUNDBENCH, "solve", str(file), "--problem=gap", "--algorithm=gap/tabu"]
    outside = [timed([*single, "--time-limit=0.1"])[0] - 0.1 for _ in range(6)]
    print(f"warm solve, outside the clock: {statistics.median(outside[1:]):.2f} s")

    sizes = ({"type": "d", "agents": a, "jobs": j} for a, j in ((5, 100), (20, 400), (80, 1600)))
    late = [
        solve(generate_instances("gap", size)[0], name, time_limit=0.5).time - 0.5
        for size in sizes
        for name in ("gap/tabu", "gap/grasp")
    ]
    print(f"latest stop after the limit: {1000 * max(late):.1f} ms")

    command = [BOUNDBENCH, "run", *NEAR_EMPTY[:3], "seeds=99", "time_limit=1", "study=stopped"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as driver:
        assert driver.stdout
        next(line for line in driver.stdout if b"runs done" in line)
        start = time.perf_counter()
        driver.send_signal(signal.SIGINT)
        driver.wait()
    print(f"Ctrl-C: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    # An installed package has its bytecode, whatever this environment says.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    peer_folder = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
        os.chdir(scratch)
        generate_files("gap", folder="data")
        measure_latencies()
        compare_throughput(peer_folder)
