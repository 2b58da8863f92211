"""Starting and stopping Ray: by default a private one, which knows only loopback."""

import logging
import os
import secrets
import shutil
import signal
import site
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Any

import psutil

from ...problems import InputError
from ..execution.processes import kill_trees, with_descendants
from ..store.errors import PlatformError
from .janitor import janitor, lives_in

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
_LOOPBACK = {
    # Despite its name, this makes Ray bind to loopback on Linux too.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    # Whatever request a later Ray may think of ends at a port where nothing listens.
    **dict.fromkeys(["http_proxy", "https_proxy"], "http://127.0.0.1:0"),
    "no_proxy": "127.0.0.1,localhost,::1",
}
FOR_TIMING = {
    # Ray's own bookkeeping would share the cores with the runs that are being timed.
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_raylet_report_resources_period_milliseconds": "1000",
    # Its workers, and so the runs, would give way to every other process.
    "RAY_worker_niceness": "0",
    # Supervisors enforce memory limits. Ray's monitor would kill supervisors.
    "RAY_memory_monitor_refresh_ms": "0",
    # Ray would kill a supervisor's guardians before they have killed what the workers started.
    "RAY_kill_child_processes_on_worker_exit": "0",
    # Ray renames its processes, which would overwrite the HOME by which we know them.
    "SPT_NOENV": "1",
}
_TOKEN = os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32)
"""Ray makes one in its home, but only once in a process. A second private Ray would not start."""
_MOST_STARTS = 3
_KNOWN_RAY = "2.61.0"
_LONGEST_TEMPORARY_PATH = 25
"""Ray puts sockets about 80 characters below this folder, and their paths hold 103 to 107."""


@contextmanager
def ray_runtime(address: str | None, workers: int) -> Iterator[None]:
    """Ray, connected. If the caller has already started it, that one is used and left running."""
    if is_running():
        yield
    else:
        handler = signal.getsignal(signal.SIGTERM)
        with _cluster(address) if address else _private(workers):
            # Ray has set its own, which prints a stack and exits with 15.
            if handler is not None and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGTERM, handler)
            yield


def is_running() -> bool:
    ray = sys.modules.get("ray")
    return ray is not None and hasattr(ray, "is_initialized") and bool(ray.is_initialized())


def private_environment(home: Path) -> dict[str, str]:
    """The variables under which Ray keeps to loopback, given an empty folder for its home."""
    return QUIET | FOR_TIMING | _LOOPBACK | home_for_ray(home)


def home_for_ray(home: Path) -> dict[str, str]:
    """The variables that make an empty folder Ray's home."""
    # Unless this file is in its home, Ray asks the cloud metadata addresses where it is running.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    # What `pip install --user` has installed stays in the real one.
    return {"HOME": str(home), "PYTHONUSERBASE": site.getuserbase()}


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    with _environment(QUIET):
        import ray

        try:
            ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"Cannot use the Ray cluster at '{address}': {error}") from None
    try:
        yield
    finally:
        ray.shutdown()


@contextmanager
def _private(workers: int) -> Iterator[None]:
    """On a busy machine Ray's start times out, and another try works."""
    short = len(tempfile.gettempdir()) + len("/bb-12345678") <= _LONGEST_TEMPORARY_PATH
    for tries_left in reversed(range(_MOST_STARTS)):
        scratch = Path(tempfile.mkdtemp(prefix="bb-", dir=None if short else "/tmp"))
        with janitor(scratch), ExitStack() as stack:
            stack.callback(_stop, scratch)
            try:
                _start(scratch, workers)
            except _StartError:
                if tries_left:
                    continue
                raise
            yield
            return


class _StartError(PlatformError):
    pass


def _start(scratch: Path, workers: int) -> None:
    with (
        _environment(private_environment(scratch) | {"RAY_AUTH_TOKEN": _TOKEN}),
        _silenced(scratch),
    ):
        import ray

        _switch_to_loopback(ray)
        _insist_on_loopback(ray, [ray.util.get_node_ip_address()])
        try:
            ray.init(
                address="local",
                num_cpus=workers,
                num_gpus=0,
                include_dashboard=False,
                logging_level=logging.ERROR,
                log_to_driver=False,
                _temp_dir=str(scratch),
            )
        # Ray raises many kinds, the plain one included.
        except Exception as error:
            cause = str(error).strip().partition("\n")[0]
            raise _StartError(f"Ray did not start: {type(error).__name__}: {cause}") from error
    _insist_on_loopback(ray, _listening_addresses(scratch))


def _switch_to_loopback(ray: Any) -> None:
    """The variable is read on import, which the caller may have done already."""
    with suppress(AttributeError):
        ray._private.ray_constants.ENABLE_RAY_CLUSTER = False


def _insist_on_loopback(ray: Any, addresses: Iterable[str]) -> None:
    for address in addresses:
        if not ip_address(address.removeprefix("::ffff:")).is_loopback:
            raise PlatformError(
                f"Ray {ray.__version__} would listen on {address}, where other machines could reach it. "
                f"Install one that keeps to loopback, such as ray=={_KNOWN_RAY}, or start a cluster "
                "and name it in ray.address."
            )


def _listening_addresses(scratch: Path) -> Iterator[str]:
    for process in with_descendants(psutil.Process()):
        with suppress(psutil.Error):
            if lives_in(process, scratch):
                sockets = process.net_connections("tcp")
                yield from (each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN)


def _stop(scratch: Path) -> None:
    """Kill Ray's processes: its own graceful stop takes over a second, and nothing needs saving."""

    def kill_all() -> None:
        kill_trees(child for child in psutil.Process().children() if lives_in(child, scratch))

    if is_running():
        ray = sys.modules["ray"]
        # The driver must leave while the services are still up, or it waits for them.
        node = ray._private.worker._global_node
        stop_gracefully = node.kill_all_processes

        def stop_at_once(**options: bool) -> None:
            kill_all()
            stop_gracefully(**options)

        node.kill_all_processes = stop_at_once
        ray.shutdown()
    kill_all()
    shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _silenced(scratch: Path) -> Iterator[None]:
    """Ray's native code announces its start on the standard streams."""
    sys.stdout.flush()
    kept = {stream: os.dup(stream) for stream in (1, 2)}
    with (scratch / "start.log").open("w") as log:
        try:
            for stream in kept:
                os.dup2(log.fileno(), stream)
            # In a notebook, Python's streams are not those descriptors.
            with warnings.catch_warnings(action="ignore"):
                logging.disable(max(level := logging.root.manager.disable, logging.INFO))
                try:
                    yield
                finally:
                    logging.disable(level)
        finally:
            for stream, copy in kept.items():
                os.dup2(copy, stream)
                os.close(copy)


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
