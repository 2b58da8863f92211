"""A Ray cluster on the nodes of a Slurm job. Run as a module, this is one of its nodes."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from pathlib import Path

import psutil

from ..execution.cores import default_workers
from ..execution.processes import adopt_orphans, kill_trees, python_module
from ..store.errors import PlatformError
from ..store.locks import locked
from .ray_runtime import FOR_TIMING, QUIET, home_for_ray

# Another job's Ray may be on the same node.
_ANY_PORTS = ["--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0"]
# The study goes on if a node fails.
_STEP = ["--ntasks-per-node=1", "--whole", "--no-kill", "--kill-on-bad-exit=0", "--wait=0"]
_ADDRESS = "ray_current_cluster"
"""The file in which a head leaves it."""


@contextmanager
def ray_on_all_nodes() -> Iterator[str]:
    """Yields its address when all have joined. This process and its children get its token.

    At the end, all children of this process are killed.
    """
    os.environ.update(QUIET, RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex(32))
    with ExitStack() as stack:
        scratch = Path(tempfile.mkdtemp(prefix="bb-", dir="/tmp"))
        stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        stack.enter_context(_owning_daemons())
        address, count = _start_head(scratch), int(os.environ["SLURM_JOB_NUM_NODES"])
        node = [*python_module(f"{__package__}.slurm_nodes"), address, str(scratch)]
        srun = subprocess.Popen(
            ["srun", f"--nodes={count}", f"--ntasks={count}", *_STEP, *node],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
        )
        stack.callback(_end_step, srun)
        assert srun.stdout
        if [srun.stdout.readline() for _ in range(count)].count("joined\n") == 0:
            raise PlatformError("Ray has started on none of the job's nodes.")
        yield address


def _start_head(scratch: Path) -> str:
    """It has no cores, because its home is not the user's. Its machine joins like any other."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--head", f"--port={port}", f"--temp-dir={scratch}", "--include-dashboard=false"]
    # With its statistics off, Ray would still send one report to say so.
    silent = {"RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:0"}
    _start_ray([*options, "--num-cpus=0"], home_for_ray(scratch) | silent)
    return (scratch / _ADDRESS).read_text().strip()


def _start_ray(options: list[str], environment: Mapping[str, str]) -> None:
    """By its entry point, since its script need not be on the path. It leaves daemons behind."""
    (script,) = metadata.entry_points(group="console_scripts", name="ray")
    code = f"from {script.module} import {script.attr} as main; main()"
    with tempfile.TemporaryFile("w+") as log:
        if subprocess.call(
            [sys.executable, "-P", "-c", code, "start", *_ANY_PORTS, *options],
            env={**os.environ, **FOR_TIMING, **environment},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        ):
            log.seek(0)
            raise PlatformError(f"Ray did not start on {socket.gethostname()}: {log.read()[-800:]}")


@contextmanager
def _owning_daemons() -> Iterator[None]:
    adopt_orphans()
    try:
        yield
    finally:
        kill_trees(psutil.Process().children())


def _end_step(srun: "subprocess.Popen[str]") -> None:
    """srun passes this signal on, so the nodes can clear up. At a SIGTERM it would kill them outright."""
    srun.send_signal(signal.SIGUSR1)
    with suppress(subprocess.TimeoutExpired):
        srun.wait(5)


def _be_a_node(address: str, scratch: Path) -> None:
    for number in (signal.SIGUSR1, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit())
    with ExitStack() as stack:
        # Ray uses the same path on every machine. The head's is the job's to remove.
        if not (scratch / _ADDRESS).exists():
            scratch.mkdir(mode=0o700, exist_ok=True)
            stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        stack.enter_context(_owning_daemons())
        # Two nodes that start at once on one machine would take the same sockets.
        with locked(scratch / "start.lock"):
            _start_ray([f"--address={address}", f"--num-cpus={default_workers()}"], {})
        print("joined", flush=True)
        while True:
            signal.pause()


if __name__ == "__main__":
    try:
        _be_a_node(sys.argv[1], Path(sys.argv[2]))
    except (PlatformError, OSError) as error:
        print("failed", flush=True)
        sys.exit(f"boundbench: {error}")
