"""The cores that runs are pinned to."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from ...problems import InputError
from ..store.locks import try_lock

_CPUS = Path("/sys/devices/system/cpu")


def physical_cores() -> list[int]:
    """One CPU number for each physical core that this process may use."""
    if sys.platform != "linux":
        return list(range(psutil.cpu_count(logical=False) or 1))
    cores: dict[int, int] = {}
    for cpu in sorted(os.sched_getaffinity(0)):
        cores.setdefault(_first_sibling(cpu), cpu)
    return list(cores.values())


def _first_sibling(cpu: int) -> int:
    """Return the least CPU number on the same physical core."""
    siblings = _CPUS / f"cpu{cpu}/topology/thread_siblings_list"
    return int(re.split(r"\D", siblings.read_text())[0]) if siblings.exists() else cpu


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
    """`count` cores that no other boundbench process on this machine holds, if so many are free.

    A claim is a lock on the kernel's own folder for the core, which every user can open.
    """

    def __init__(self, count: int = 1) -> None:
        self._count = count
        self._locks: dict[int, int] = {}
        self.renew()

    def renew(self) -> None:
        """Try again, if there were not enough free cores."""
        for cpu in physical_cores() if sys.platform == "linux" and not self._locks else []:
            with suppress(OSError):
                lock = os.open(_CPUS / f"cpu{_first_sibling(cpu)}", os.O_RDONLY)
                if len(self._locks) < self._count and try_lock(lock):
                    self._locks[cpu] = lock
                else:
                    os.close(lock)
        if len(self._locks) < self._count:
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
            os.close(self._locks.popitem()[1])


def check_threads(threads: int) -> None:
    """For a run on this machine."""
    if threads > default_workers():
        raise InputError(
            f"threads={threads} is more than this machine's {default_workers()} cores."
        )
