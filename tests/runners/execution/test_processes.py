"""Killing a process with all that it started."""

import select
import subprocess
import sys
import time

import psutil
import pytest

from boundbench.runners.execution.processes import kill_trees

# A large memory makes each fork slow, so that the signal to stop mostly arrives during one.
_FORKING = """
import os, threading, time
memory = b"x" * (400 << 20)

def breed():
    print(flush=True)
    for _ in range(20):
        if os.fork() == 0:
            break
    time.sleep(30)
    os._exit(0)
"""


class KilledLate(psutil.Popen):
    """As on a busy machine, time passes between the listing and the killing."""

    def kill(self):
        time.sleep(0.1)
        super().kill()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells when a thread has stopped")
@pytest.mark.parametrize("start", ["breed()", "threading.Thread(target=breed).start()"])
def test_a_fork_under_way_does_not_escape(start):
    for pause in (1, 2, 3):
        command = [sys.executable, "-c", _FORKING + start]
        with KilledLate(command, stdout=subprocess.PIPE) as parent:
            parent.stdout.readline()
            time.sleep(pause / 1000)
            kill_trees([parent])
            # Every descendant holds the pipe, which ends with the last of them.
            assert select.select([parent.stdout], [], [], 10)[0]
