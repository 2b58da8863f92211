"""The cores that runs are pinned to."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from ...problems import InputError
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
    """The number of physical cores, or fewer where a container's CPU quota or Slurm allows fewer."""
    cores = len(physical_cores())
    with suppress(ValueError):
        cores = min(cores, int(os.environ.get("SLURM_CPUS_ON_NODE", cores)))
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(cores, int(quota) // int(period)))
    return cores


class CoreClaim:
    """`count` cores that no other boundbench process of this user holds, if so many are free."""

    def __init__(self, count: int = 1) -> None:
        self._locks: dict[int, IO[str]] = {}
        for cpu in physical_cores() if sys.platform == "linux" else []:
            lock = (scratch_folder() / f"core-{cpu}.lock").open("w")
            if len(self._locks) < count and try_lock(lock.fileno()):
                self._locks[cpu] = lock
            else:
                lock.close()
        if len(self._locks) < count:
            self.release()

    @property
    def cpus(self) -> set[int]:
        return set(self._locks)

    def pin(self, pid: int) -> None:
        """Pin a process, or with 0 the calling thread."""
        if sys.platform == "linux" and self._locks:
            with suppress(OSError, psutil.Error):
                # With one core, no library has started threads.
                several = pid and len(self._locks) > 1
                for thread in [t.id for t in psutil.Process(pid).threads()] if several else [pid]:
                    os.sched_setaffinity(thread, self.cpus)

    def release(self) -> None:
        while self._locks:
            self._locks.popitem()[1].close()


def check_threads(threads: int) -> None:
    """For a run on this machine."""
    if threads > default_workers():
        raise InputError(
            f"threads={threads} is more than this machine's {default_workers()} cores."
        )
