"""A very large study: python -m benchmarks.load [RUNS]

Each run is one GRASP iteration, on one of 200 instances. They are written to MLflow, and reported.
"""

import os
import sys
import tempfile
from pathlib import Path

from boundbench.runners import generate_files

from .overhead import BOUNDBENCH, NEAR_EMPTY, runs_in_mlflow, timed

INSTANCES = 200

if __name__ == "__main__":
    seeds = int(sys.argv[1] if len(sys.argv) > 1 else 200_000) // (2 * INSTANCES)
    command = [BOUNDBENCH, "run", "-m", *NEAR_EMPTY, "algorithm.alpha=0.1,0.5", f"seeds={seeds}"]
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
        os.chdir(scratch)
        generate_files("gap", folder="data", count=INSTANCES)
        for what in ("the study", "the same command again"):
            seconds, megabytes = timed([*command, "study=s"])
            print(f"{what}: {seconds:.0f} s, and the driver at most {megabytes:.0f} MB", flush=True)
        sizes = {
            name: f"{Path('s', name).stat().st_size / 1e6:.0f} MB"
            for name in ("journal.jsonl", "mlflow.db", "report/index.html")
        }
        print(f"{runs_in_mlflow('s/mlflow.db')} of {2 * INSTANCES * seeds} runs in MLflow", sizes)
