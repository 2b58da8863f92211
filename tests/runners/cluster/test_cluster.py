"""A head and a second node on loopback. Neither is given the driver's folder."""

import json
import os
import re
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest

from boundbench.runners import generate_files, load_study
from boundbench.runners.cluster.ray_runtime import private_environment
from boundbench.runners.execution.processes import kill_trees
from tests.support import BOUNDBENCH

SEARCH = """
import os, time
import helper

def solve(instance, params, run):
    run.report_counters(node=int(os.environ["NODE"]), shipped=int("/code-" in helper.__file__))
    while os.environ["NODE"] == "0" and not os.path.exists(helper.GATE):
        time.sleep(0.1)
    time.sleep(0.3)
    run.report_solution([0])
"""

# `ray start` adds nodes only if Ray may use the machine's outward address. This is how Ray's own
# `cluster_utils` adds one on loopback.
NODE = """
import signal, sys
from ray._private.node import Node
from ray._private.parameter import RayParams

ports = dict(min_worker_port=0, max_worker_port=0, dashboard_agent_listen_port=0)
Node(RayParams(gcs_address=sys.argv[1], node_ip_address="127.0.0.1", num_cpus=1, **ports), head=False)
print("Ray runtime started", flush=True)
signal.pause()
"""


class Cluster:
    def __init__(self, scratch):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.address, self.nodes, self._scratch = f"127.0.0.1:{self.port}", [], scratch
        # A cluster from `ray start` sends one report to say that its reports are off.
        self.environment = (
            os.environ
            | private_environment(scratch)
            | {"RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9"}
            | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        )

    def start_head(self):
        command = [
            Path(sys.executable).with_name("ray"),
            "start",
            "--head",
            "--block",
            "--num-cpus=1",
        ]
        command += [
            "--node-ip-address=127.0.0.1",
            f"--port={self.port}",
            "--include-dashboard=false",
        ]
        return self._start([*command, f"--temp-dir={self._scratch}"])

    def add_node(self, **environment):
        return self._start([sys.executable, "-c", NODE, self.address], **environment)

    def status(self):
        command = [Path(sys.executable).with_name("ray"), "status", f"--address={self.address}"]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def _start(self, command, **environment):
        node = psutil.Popen(
            command,
            env=self.environment | {"NODE": str(len(self.nodes)), **environment},
            cwd=self._scratch,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.nodes.append(node)
        output = []
        for line in node.stdout:
            output.append(line)
            if "Ray runtime started" in line:
                return node
        pytest.fail("".join(output))

    def run(self, folder, *keys):
        keys = [
            "problem=ufl",
            "files=data",
            "algorithm=python",
            "algorithm.function=search.py:solve",
            *keys,
        ]
        command = [
            BOUNDBENCH,
            "run",
            *keys,
            "report=false",
            "mlflow.enabled=false",
            f"ray.address={self.address}",
        ]
        return subprocess.Popen(
            command,
            cwd=folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )


@pytest.fixture
def cluster():
    with tempfile.TemporaryDirectory(dir="/tmp", prefix="c", ignore_cleanup_errors=True) as scratch:
        cluster = Cluster(Path(scratch))
        try:
            cluster.start_head()
            yield cluster
        finally:
            kill_trees(cluster.nodes)


def _nodes_used(journal):
    lines = journal.read_bytes().split(b"\n")[:-1] if journal.exists() else []
    return {
        entry["counters"]["node"]
        for line in lines
        if "counters" in (entry := json.loads(line)["entry"])
    }


def test_a_study_gains_a_node_survives_its_loss_and_refuses_one_that_differs(cluster, tmp_path):
    generate_files("ufl", folder=tmp_path / "data")
    (tmp_path / "search.py").write_text(SEARCH)
    (tmp_path / "helper.py").write_text(f"GATE = {str(tmp_path / 'gate')!r}")
    driver = cluster.run(tmp_path, "seeds=12", "time_limit=150", "study=s")
    # Once the driver has read its files, the nodes must do without them.
    assert re.match(r"12 runs to do on 1 worker", driver.stdout.readline())
    for name in ("search.py", "helper.py", "data"):
        (tmp_path / name).rename(tmp_path / f"{name}.away")
    # What an autoscaler would act on.
    while not re.search(r"\{'CPU': 1.0\}: 11\+ pending", cluster.status()):
        assert driver.poll() is None, driver.stdout.read()
    second = cluster.add_node()
    while _nodes_used(tmp_path / "s" / "journal.jsonl") != {1}:
        assert driver.poll() is None, driver.stdout.read()
        time.sleep(0.1)
    kill_trees([second])
    (tmp_path / "gate").touch()
    assert driver.wait(180) == 0, driver.stdout.read()
    results = load_study(tmp_path / "s").results
    assert sorted(result.seed for result in results) == list(range(12))
    assert {(result.ending, result.counters["shipped"]) for result in results} == {("finished", 1)}

    for name in ("search.py", "helper.py", "data"):
        (tmp_path / f"{name}.away").rename(tmp_path / name)
    (tmp_path / "other" / "highspy-0.1.dist-info").mkdir(parents=True)
    (tmp_path / "other" / "highspy-0.1.dist-info" / "METADATA").write_text(
        "Name: highspy\nVersion: 0.1"
    )
    cluster.add_node(PYTHONPATH=str(tmp_path / "other"))
    driver = cluster.run(tmp_path, "seeds=200", "study=t")
    assert "has highspy 0.1, but this machine has" in driver.communicate(timeout=180)[0]
    assert driver.returncode == 2
