"""A study and its dashboard use no address but loopback, as their system calls show.

The commands run in a network namespace of their own. It has an interface with a default route, so
libraries behave as on a connected machine, but that interface leads nowhere.
"""

import ipaddress
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from boundbench.algorithms.common.compiled.cache import cache_folder
from tests.network import ISOLATE, can_isolate
from tests.support import BOUNDBENCH

_DASHBOARD = """
import urllib.request
from boundbench.runners import open_dashboard
with open_dashboard("s") as address:
    assert b"MLflow" in urllib.request.urlopen(address).read()
"""
_CALLS = "trace=bind,connect,sendto,sendmsg,sendmmsg"
_ATTEMPTS = 4


class TraceLost(Exception):
    """strace gives up if a stopped process is killed just before it handles the stop."""


def trace(command, folder):
    """The addresses that a command and its descendants use."""
    home, log = folder / "home", folder / "calls"
    home.mkdir(parents=True, exist_ok=True)
    # MLflow keeps quiet by itself where it sees signs of a test or of CI.
    environment = {"PATH": os.environ["PATH"], "HOME": str(home)}
    environment["BOUNDBENCH_CACHE"] = str(cache_folder())
    strace = ["strace", "-f", "--seccomp-bpf", "-s0", "-e", _CALLS, "-o", log]
    done = subprocess.run(
        [*ISOLATE, *strace, *command],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    if done.returncode and "strace: ptrace(PTRACE_LISTEN" in done.stderr:
        raise TraceLost(done.stderr)
    assert done.returncode == 0, done.stdout + done.stderr
    assert not list(home.iterdir())
    calls = log.read_text()
    assert "htons(53)" not in calls
    found = re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]+)"', calls)
    return {ipaddress.ip_address(address.removeprefix("::ffff:")) for address in found}


@pytest.fixture
def addresses_used(tmp_path):
    if not can_isolate("strace", "true"):
        pytest.skip("needs strace, iproute2 and namespaces")

    def trace_in_turn(*commands):
        """Only whole traces count: after a lost one, all begin again in an empty folder."""
        for attempt in range(1, _ATTEMPTS):
            with suppress(TraceLost):
                return [trace(command, tmp_path / str(attempt)) for command in commands]
        return [trace(command, tmp_path / "last") for command in commands]

    return trace_in_turn


def test_the_trace_sees_a_listener_on_all_interfaces(addresses_used):
    script = "import socket; socket.create_server(('0.0.0.0', 0))"
    assert addresses_used([sys.executable, "-c", script]) == [{ipaddress.ip_address("0.0.0.0")}]


def test_a_study_and_its_dashboard_stay_on_loopback(addresses_used):
    study = "run -m instances=gap_small algorithm=highs time_limit=0.1 study=s"
    commands = [BOUNDBENCH, *study.split()], [sys.executable, "-c", _DASHBOARD]
    for addresses in addresses_used(*commands):
        assert addresses
        assert not [address for address in addresses if not address.is_loopback]


# A Ray that has lost its switch. In the second case it also misleads the check before its start.
_LATER_RAY = """
import sys
from boundbench.runners.cluster import ray_runtime as runtime
del runtime._LOOPBACK["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"]
runtime._switch_to_loopback = lambda ray: None
if sys.argv[1] == "unannounced":
    insist = runtime._insist_on_loopback
    runtime._insist_on_loopback = lambda ray, used: ray.is_initialized() and insist(ray, used)
with runtime.ray_runtime(None, 1):
    print("started")
"""


@pytest.mark.parametrize("kind", ["announced", "unannounced"])
def test_a_ray_that_would_leave_loopback_is_refused(kind):
    if not can_isolate("true"):
        pytest.skip("needs iproute2 and namespaces")
    command = [*ISOLATE, sys.executable, "-c", _LATER_RAY, kind]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert "where other machines could reach it" in done.stderr
    assert "started" not in done.stdout
