"""The cores that runs are pinned to."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from ...problems.reading.paths import scratch_folder
from ..store.locks import try_lock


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
