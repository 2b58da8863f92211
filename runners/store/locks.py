"""Locks on files, which end with the process that holds them."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def try_lock(descriptor: int, patience: float = 0.0) -> bool:
    """Take an exclusive lock that ends when the file is closed or the process dies.

    `patience`, in seconds, outlasts a process that takes the lock only to see whether it can.
    """
    deadline = time.monotonic() + patience
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.005)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for an exclusive lock on the file, and hold it."""
    with path.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
