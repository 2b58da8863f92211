"""What the operating system does for us: cores and locks."""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

from ..problems.paths import scratch_folder


def physical_cores() -> list[int]:
    """One CPU number for each physical core that this process may use."""
    if sys.platform != "linux":
        return list(range(psutil.cpu_count(logical=False) or 1))
    cores: dict[str, int] = {}
    for cpu in sorted(os.sched_getaffinity(0)):
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores.setdefault(siblings.read_text() if siblings.exists() else str(cpu), cpu)
    return list(cores.values())


def default_workers() -> int:
    """The number of physical cores, or fewer where a container's CPU quota allows fewer."""
    cores = len(physical_cores())
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(cores, int(quota) // int(period)))
    return cores


class CoreClaim:
    """A core that no other boundbench process of this user holds, if one is free."""

    def __init__(self) -> None:
        self.cpu: int | None = None
        self._lock: IO[str] | None = None
        for cpu in physical_cores() if sys.platform == "linux" else []:
            lock = (scratch_folder() / f"core-{cpu}.lock").open("w")
            if try_lock(lock.fileno()):
                self.cpu, self._lock = cpu, lock
                return
            lock.close()

    def pin(self, pid: int) -> None:
        """Pin a process, or with 0 the calling thread."""
        if sys.platform == "linux" and self.cpu is not None:
            with suppress(OSError):
                os.sched_setaffinity(pid, {self.cpu})

    def release(self) -> None:
        if self._lock:
            self._lock.close()
        self.cpu = None


def try_lock(descriptor: int) -> bool:
    """Take an exclusive lock that ends when the file is closed or the process dies."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for an exclusive lock on the file, and hold it."""
    with path.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
