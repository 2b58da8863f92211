"""The parent of a worker. It does nothing but outlive it, and then kills all that the worker started.

On Linux it adopts every descendant that loses its parent, so none escapes by forking twice, and it
is told when its own supervisor dies, however that happens.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress
from typing import NoReturn

import psutil

from .processes import adopt_orphans, die_with_parent, kill_trees


def main() -> NoReturn:
    endings = {signal.SIGTERM, signal.SIGCHLD}
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, endings)
    die_with_parent(signal.SIGTERM)
    adopt_orphans()
    worker = os.fork()
    if worker == 0:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        die_with_parent()
        from .worker import main as work

        work(int(sys.argv[1]), sys.argv[2])
        os._exit(0)

    os.close(int(sys.argv[1]))
    status = None
    while status is None and signal.sigwait(endings) == signal.SIGCHLD:
        status = _reap().get(worker)
    while children := psutil.Process().children():
        kill_trees(children)
        with suppress(ChildProcessError):
            os.wait()
        _reap()
    shutil.rmtree(os.environ["BOUNDBENCH_RUN_FOLDER"], ignore_errors=True)
    # As a shell tells of a signal.
    code = os.waitstatus_to_exitcode(status or 0)
    os._exit(128 - code if code < 0 else code)


def _reap() -> dict[int, int]:
    statuses = {}
    with suppress(ChildProcessError):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            statuses[ended[0]] = ended[1]
    return statuses


if __name__ == "__main__":
    main()
