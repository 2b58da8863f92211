"""Stopping a solver from another thread, for those that cannot move a limit while they search."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def watching(is_due: Callable[[], bool], stop: Callable[[], object]) -> Iterator[None]:
    """`stop` is called again and again, since a solver that is still setting up can miss it."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            if is_due():
                stop()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
