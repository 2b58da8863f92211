"""Clears away a private Ray whose driver was killed: Ray's agents and its folder would stay."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from ..execution.processes import kill_trees


@contextmanager
def janitor(home: Path) -> Iterator[None]:
    """If this process dies within the block, all processes whose HOME is `home` go, and so does it."""
    command = [sys.executable, "-P", "-m", __name__, str(home)]
    silent = subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=silent, stderr=silent, start_new_session=True
    ) as process:
        try:
            yield
        finally:
            process.kill()


def lives_in(process: psutil.Process, home: Path) -> bool:
    try:
        return process.environ().get("HOME") == str(home)
    except psutil.Error:
        return False


def _main(home: Path) -> None:
    sys.stdin.read()
    kill_trees(process for process in psutil.process_iter() if lives_in(process, home))
    shutil.rmtree(home, ignore_errors=True)


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
