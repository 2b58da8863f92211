"""How many runs a second one driver can take: python -m benchmarks.writer

Two cores cannot feed it that fast. So this measures the CPU time that each further run costs the
driver, and the process that writes MLflow.
"""

import os
import subprocess
import tempfile
import time
from contextlib import suppress

import psutil

from boundbench.runners import generate_files

from .overhead import BOUNDBENCH, NEAR_EMPTY

RUNS = 3000


def cpu_seconds(runs: int) -> dict[str, float]:
    command = [BOUNDBENCH, "run", *NEAR_EMPTY, f"seeds={runs}", f"study=s{runs}", "report=false"]
    driver, used = psutil.Popen(command, stdout=subprocess.DEVNULL), {}
    while driver.poll() is None:
        with suppress(psutil.Error):
            used["driver"] = sum(driver.cpu_times()[:2])
            for child in driver.children():
                if "boundbench.runners.tracking.writer" in child.cmdline():
                    used["MLflow's writer"] = sum(child.cpu_times()[:2])
        time.sleep(0.05)
    assert driver.returncode == 0
    return used


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
        os.chdir(scratch)
        generate_files("gap", folder="data")
        cpu_seconds(1)
        few, many = cpu_seconds(2), cpu_seconds(2 + RUNS)
    for name, seconds in many.items():
        each = (seconds - few[name]) / RUNS
        print(f"{name}: {1000 * each:.2f} ms a run, or {1 / each:.0f} runs a second")
