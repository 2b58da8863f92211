"""A worker that has imported users' code stays as it is, and each run takes place in a fork of it."""

import os
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from ..processes import die_with_parent
from .pages import claim_pages, resident_pages
from .user_kernels import UserKernels


class Template:
    """Make it before any user's code is imported."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._kernels = UserKernels()

    def can_fork(self) -> bool:
        """Threads do not survive a fork, and numba ends a fork of a process that has begun OpenMP."""
        with suppress(KeyError, ValueError):
            if sys.modules["numba"].threading_layer() == "omp":
                return False
        return psutil.Process().num_threads() == 1

    def catch_up(self) -> None:
        self._kernels.catch_up()

    def run_in_copy(self, perform: Callable[[], None]) -> None:
        """Returns when the next order has come. If the copy dies, this process ends in the same way."""
        with tempfile.TemporaryFile() as legacy:
            pages = resident_pages()
            if (copy := os.fork()) == 0:
                try:
                    die_with_parent()
                    claim_pages(pages)
                    own = os.getpid()
                    perform()
                    if os.getpid() == own:
                        # The supervisor looks at what the run has left behind.
                        self._connection.poll(None)
                        os.write(legacy.fileno(), b"." + self._kernels.compiled_since())
                except Exception:
                    traceback.print_exc()
                finally:
                    os._exit(0)
            code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
            legacy.seek(0)
            if not legacy.read(1):
                os._exit(128 - code if code < 0 else code)
            self._kernels.expect(legacy.read())
