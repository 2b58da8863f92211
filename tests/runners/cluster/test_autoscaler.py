"""Ray's own autoscaler, whose provider for tests starts nodes on this machine, in namespaces of its own."""

import os
import secrets
import subprocess
import tempfile
from pathlib import Path

import pytest
import yaml

from boundbench.runners import generate_files, load_study
from boundbench.runners.cluster.ray_runtime import private_environment
from tests.network import ISOLATE, can_isolate
from tests.support import BOUNDBENCH

# The provider expects this name of the head, and Ray's usual port.
HEAD = "ray.head.default"
COMMANDS = [
    "initialization",
    "setup",
    "head_setup",
    "worker_setup",
    "head_start_ray",
    "worker_start_ray",
]
CLUSTER = {
    "cluster_name": "test",
    "max_workers": 2,
    "upscaling_speed": 1.0,
    "idle_timeout_minutes": 5,
    "provider": {
        "type": "fake_multinode",
        "use_node_id_as_ip": True,
        "disable_node_updaters": True,
        "disable_launch_config_check": True,
    },
    "available_node_types": {
        HEAD: {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
        "worker": {"resources": {"CPU": 1}, "node_config": {}, "min_workers": 0, "max_workers": 2},
    },
    "head_node_type": HEAD,
    "file_mounts_sync_continuously": False,
    **{key: {} for key in ("auth", "docker", "file_mounts")},
    **{key: [] for key in ("cluster_synced_files", "rsync_exclude", "rsync_filter")},
    **{f"{name}_commands": [] for name in COMMANDS},
}

# A run ends only once another is under way, which takes a second node.
SEARCH = """
import pathlib, time

def solve(instance, params, run):
    folder = pathlib.Path(params["folder"])
    (folder / f"{run.seed}.began").touch()
    while len(list(folder.glob("*.began"))) < 2 and not run.should_stop():
        time.sleep(0.1)
    run.report_solution([0])
"""

SCRIPT = """
"$(dirname "$0")/ray" start --head --num-cpus=0 --include-dashboard=false --temp-dir="$HOME" \\
    --node-ip-address=127.0.0.1 --autoscaling-config="$PWD/cluster.yaml"
"$0" run problem=ufl files=data algorithm=search.py:solve "algorithm.folder=$PWD" seeds=2 time_limit=120 \\
    report=false mlflow.enabled=false study=s ray.address=127.0.0.1:6379
"""


def test_a_head_without_cores_gets_the_nodes_that_the_study_needs(tmp_path):
    if not can_isolate("true"):
        pytest.skip("needs namespaces")
    generate_files("ufl", folder=tmp_path / "data")
    (tmp_path / "search.py").write_text(SEARCH)
    (tmp_path / "cluster.yaml").write_text(yaml.safe_dump(CLUSTER))
    with tempfile.TemporaryDirectory(dir="/tmp", prefix="a", ignore_cleanup_errors=True) as home:
        environment = private_environment(Path(home)) | {
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:0",
            "RAY_FAKE_CLUSTER": "1",
            "RAY_enable_autoscaler_v2": "0",
            "AUTOSCALER_UPDATE_INTERVAL_S": "1",
        }
        done = subprocess.run(
            [*ISOLATE, "bash", "-ec", SCRIPT, BOUNDBENCH],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
    assert done.returncode == 0, done.stdout + done.stderr
    assert [result.ending for result in load_study(tmp_path / "s").results] == ["finished"] * 2
