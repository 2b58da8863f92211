"""Starting and ending processes."""

import ctypes
import signal
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

CHILDREN_ARE_LISTED = Path("/proc/thread-self/children").exists()
"""Otherwise, finding a process's children means reading about every process there is."""

_SET_PARENT_DEATH_SIGNAL = 1
_SET_CHILD_SUBREAPER = 36
_STOP_TIMEOUT = 1.0
"""A process that waits in the kernel, for a disk or for a `vfork` child, may never stop."""


def python_module(name: str) -> list[str]:
    """The command that runs a module, without letting the current folder shadow any import."""
    return [sys.executable, "-P", "-m", name]


def die_with_parent(number: int = signal.SIGKILL) -> None:
    """Have Linux signal this process when the thread that started it ends, however that happens."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(number))


def adopt_orphans() -> None:
    """Have Linux make this process the parent of any descendant that loses its own."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1)


def with_descendants(process: psutil.Process) -> list[psutil.Process]:
    if not CHILDREN_ARE_LISTED:
        with suppress(psutil.Error):
            return [process, *process.children(recursive=True)]
        return []
    family = [process]
    for member in family:
        with suppress(OSError):
            for listing in Path(f"/proc/{member.pid}/task").glob("*/children"):
                for pid in listing.read_text().split():
                    with suppress(psutil.Error):
                        family.append(psutil.Process(int(pid)))
    return family


def kill_trees(roots: Iterable[psutil.Process]) -> None:
    """Each is stopped first, so that none can start another between the listing and the killing."""
    roots, stopped = list(roots), set[psutil.Process]()
    deadline = time.monotonic() + _STOP_TIMEOUT
    while new := {process for root in roots for process in with_descendants(root)} - stopped:
        stopped |= new
        for process in new:
            with suppress(psutil.Error):
                process.suspend()
        # A fork that is under way when the signal comes still completes.
        while any(map(_has_active_thread, new)) and time.monotonic() < deadline:
            time.sleep(0.001)
    for process in stopped:
        with suppress(psutil.Error):
            process.kill()


def _has_active_thread(process: psutil.Process) -> bool:
    """Whether Linux shows a thread that is neither stopped nor dead."""
    with suppress(OSError):
        for thread in Path(f"/proc/{process.pid}/task").iterdir():
            with suppress(OSError):
                # The state follows the program's name, which is in brackets and may hold any byte.
                state = (thread / "stat").read_bytes().rpartition(b") ")[2][:1]
                if state in (b"R", b"S", b"D"):
                    return True
    return False
