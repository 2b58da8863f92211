"""Starting and ending processes."""

import ctypes
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil


def python_module(name: str) -> list[str]:
    """The command that runs a module, without letting the current folder shadow any import."""
    return [sys.executable, "-P", "-m", name]


def die_with_parent() -> None:
    """Have Linux kill this process when the thread that started it ends, however that happens."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)


def with_descendants(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def kill_trees(roots: Iterable[psutil.Process]) -> None:
    for process in [process for root in roots for process in with_descendants(root)]:
        with suppress(psutil.Error):
            process.kill()
