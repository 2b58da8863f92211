"""A study as a chain of Slurm jobs: each stops it in good time, and submits the next.

Run as a module, this is the job.
"""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from types import FrameType

from ...problems import InputError
from ..execution.processes import python_module
from ..store.errors import PlatformError
from ..store.journal import FILE_NAME, SBATCH_VARIABLE, JournalReader
from .slurm_nodes import ray_on_all_nodes

LOG = "slurm.log"

_LAST_JOB = "slurm.job"
_PATIENCE_WITH_SQUEUE = 10.0
_MARGIN = 20.0
"""Seconds before the wall time ends. Stopping takes about one."""


@dataclass(frozen=True)
class Chain:
    study: str
    arguments: list[str]
    """Of `boundbench run`."""
    options: list[str]
    """Of `sbatch`."""

    def submit(self, *more_options: str) -> str:
        """Returns the job's id."""
        job = shlex.join([*python_module(f"{__package__}.slurm"), json.dumps(asdict(self))])
        # In a file's name, Slurm takes a percent sign for the start of a pattern.
        log = str(Path(self.study, LOG)).replace("%", "%%")
        usual = ["--job-name=boundbench", f"--output={log}", "--open-mode=append"]
        try:
            done = subprocess.run(
                ["sbatch", *usual, *self.options, *more_options, "--parsable"],
                input=f"#!/bin/sh\nexec {job}\n",
                env={k: v for k, v in os.environ.items() if not _describes_this_job(k)},
                capture_output=True,
                text=True,
            )
        except FileNotFoundError:
            raise InputError("There is no sbatch here. Run this on a login node.") from None
        if done.returncode:
            raise InputError(f"Slurm refuses the job: {' '.join(done.stderr.split())}")
        number = done.stdout.strip().partition(";")[0]
        Path(self.study, _LAST_JOB).write_text(number)
        return number


def notes_on_job(study: Path) -> list[str]:
    """What Slurm says of the study's last job, while that waits or runs."""
    job = (study / _LAST_JOB).read_text() if (study / _LAST_JOB).exists() else None
    state = job and _ask_about(job, "%T")
    return [f"Slurm's job {job} is {state.lower()}."] if state else []


def _ask_about(job: str, field: str) -> str:
    """Nothing, if the job has ended or Slurm does not answer."""
    command = ["squeue", "--noheader", f"--format={field}", f"--jobs={job}"]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=_PATIENCE_WITH_SQUEUE
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.strip()


def _describes_this_job(variable: str) -> bool:
    """Such a variable would pass to the next job, wherever Slurm does not set it again."""
    return variable.startswith("SLURM_") and not variable.startswith(("SLURM_CONF", "SLURM_JWT"))


def _work(chain: Chain, job: str) -> int:
    before = _runs_stored(chain)
    print(f"Job {job} goes on with the study, which has {before} run(s).", flush=True)
    with ExitStack() as stack:
        arguments = chain.arguments
        if int(os.environ["SLURM_JOB_NUM_NODES"]) > 1:
            arguments = [*arguments, f"ray.address={stack.enter_context(ray_on_all_nodes())}"]
        command = [*python_module("boundbench.runners.cli"), "run", *arguments]
        environment = os.environ | {SBATCH_VARIABLE: json.dumps(chain.options)}
        driver = stack.enter_context(subprocess.Popen(command, env=environment))
        stack.callback(driver.terminate)
        # The time may have been extended meanwhile.
        while driver.poll() is None and (left := _seconds_left(job) - _MARGIN) > 0:
            with suppress(subprocess.TimeoutExpired):
                driver.wait(left)
        is_out_of_time = driver.poll() is None
    if not is_out_of_time or driver.returncode == 0:
        return driver.returncode
    if _runs_stored(chain) == before:
        print(
            "No run has ended within this job's time, so no job follows. Give it a longer --time."
        )
        return 1
    print(f"The job's time is up. Job {chain.submit(f'--dependency=afterany:{job}')} follows.")
    return 0


def _runs_stored(chain: Chain) -> int:
    study = Path(chain.study)
    entries = JournalReader(study).entries() if (study / FILE_NAME).exists() else ()
    return sum(entry["kind"] == "run" for entry in entries)


def _seconds_left(job: str) -> float:
    """Without a limit, or without an answer, it is enough to ask again in a minute."""
    answer = _ask_about(job, "%L")
    if not (parts := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)", answer)):
        return _MARGIN + 60
    days, hours, minutes, seconds = map(int, parts.groups("0"))
    return ((24 * days + hours) * 60 + minutes) * 60 + seconds


def _leave(number: int, _: FrameType | None) -> None:
    """`scancel` ends the chain, after the job has cleared up."""
    sys.exit(128 + number)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, _leave)
    try:
        sys.exit(_work(Chain(**json.loads(sys.argv[1])), os.environ["SLURM_JOB_ID"]))
    except (InputError, PlatformError) as error:
        sys.exit(f"boundbench: {error}")
