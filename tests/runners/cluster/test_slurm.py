"""Debian's Slurm with two nodes, in namespaces that reach no other machine."""

import os
import shutil
import subprocess

import pytest

from boundbench.runners import generate_files, load_study
from tests.network import ISOLATE, can_isolate
from tests.support import BOUNDBENCH, command

# Slurm sets its processes' groups, which a user namespace forbids.
AS_ROOT = [word.replace("--map-root-user", "--uts") for word in ISOLATE]

CONFIG = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
MpiDefault=none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/%n
SlurmctldPidFile={folder}/control.pid
SlurmdPidFile={folder}/%n.pid
SlurmctldLogFile={folder}/control.log
SlurmdLogFile={folder}/%n.log
NodeName=one NodeHostname=one NodeAddr=127.0.0.1 Port=7001 CPUs=1
NodeName=two NodeHostname=two NodeAddr=127.0.0.1 Port=7002 CPUs=1
PartitionName=all Nodes=one,two Default=YES State=UP
"""

# The first job's runs stop ending once both nodes have stored one. The wall time is then made to run out.
SEARCH = """
import os, pathlib, time

def solve(instance, params, run):
    job, node = int(os.environ["SLURM_JOB_ID"]), os.environ["SLURMD_NODENAME"]
    mark = pathlib.Path(params["folder"], f"{node}.ran")
    if job == 1 and mark.exists():
        mark.with_suffix(".waits").touch()
        time.sleep(1000)
    mark.touch()
    run.report_counters(job=job, node=["one", "two"].index(node))
    run.report_solution([0])
"""

SCRIPT = """
hostname localhost
mkdir -p slurm/state slurm/one slurm/two
slurmctld && slurmd -N one && slurmd -N two
until [ "$(sinfo -h -t idle -o %D)" = 2 ]; do sleep 0.2; done
keys="problem=ufl files=data algorithm=search.py:solve algorithm.folder=$PWD seeds=6 time_limit=500"
"$0" slurm --partition=missing $keys study=refused 2> refusal || true
"$0" slurm --nodes=2 --time=10 --begin=now+1hour $keys report=false mlflow.enabled=false study=s
"$0" status s > waiting
scontrol update job=1 starttime=now
until [ -e one.waits ] && [ -e two.waits ]; do squeue -h | grep -q . ; sleep 0.2; done
"$0" status s > running
touch time-is-up
until grep -q follows s/slurm.log; do squeue -h | grep -q . ; sleep 0.2; done
scontrol update job=2 starttime=now
while squeue -h | grep -q .; do sleep 0.2; done
"$0" status s > ended
pgrep -f '[r]aylet|[g]cs_server|[g]uardian' > left || true
"""

# Slurm's own limits are whole minutes. This one answers as the real one does, until the time is up.
SQUEUE = """#!/bin/sh
if [ "$2" != --format=%L ]; then exec {real} "$@"; fi
{real} "$@" >> {folder}/times
if [ "$3" = --jobs=1 ] && [ -e {folder}/time-is-up ]; then echo 0:19; else echo 0:21; fi
"""


def test_a_study_goes_on_in_a_second_job(tmp_path):
    has_tools = shutil.which("slurmctld") and can_isolate("true")
    if not has_tools or subprocess.run([*AS_ROOT, "true"], capture_output=True).returncode:
        pytest.skip("needs Slurm, namespaces and root")
    generate_files("ufl", folder=tmp_path / "data")
    (tmp_path / "search.py").write_text(SEARCH)
    (tmp_path / "slurm.conf").write_text(CONFIG.format(folder=tmp_path / "slurm"))
    (tmp_path / "bin").mkdir()
    (squeue := tmp_path / "bin" / "squeue").write_text(
        SQUEUE.format(real=shutil.which("squeue"), folder=tmp_path)
    )
    squeue.chmod(0o755)
    path = f"{squeue.parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [*AS_ROOT, "bash", "-ec", SCRIPT, BOUNDBENCH],
        cwd=tmp_path,
        env=os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf"), "PATH": path},
        capture_output=True,
        text=True,
        timeout=300,
    )
    log = tmp_path / "s" / "slurm.log"
    assert done.returncode == 0, done.stderr + (log.read_text() if log.exists() else "")
    assert "Slurm refuses the job" in (tmp_path / "refusal").read_text()
    assert not (tmp_path / "refused").exists()
    assert "The job's time is up. Job 2 follows." in log.read_text()
    assert "Stopped. Finished runs are kept" in log.read_text()
    assert "Traceback" not in log.read_text()
    assert (tmp_path / "waiting").read_text().endswith("\nSlurm's job 1 is pending.\n")
    _, left, job = (tmp_path / "running").read_text().splitlines()
    assert left.startswith("4 left of: boundbench slurm --nodes=2 --time=10 --begin=now+1hour prob")
    assert ("ray.address" in left, job) == (False, "Slurm's job 1 is running.")
    assert (tmp_path / "ended").read_text() == "6 done, 0 left, 0 failed; not running.\n"
    results = load_study(tmp_path / "s").results
    assert sorted(result.seed for result in results) == list(range(6))
    places = [(result.counters["job"], result.counters["node"]) for result in results]
    assert sorted(places[:2]) == [(1, 0), (1, 1)]
    assert (tmp_path / "times").read_text().startswith("9:")
    assert (tmp_path / "left").read_text() == ""


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--time 60 experiment=quickstart", "as in --time=2:00:00"),
        ("experiment=quikstart", "Did you mean 'quickstart'"),
        ("experiment=quickstart ray.address=auto", "starts its own Ray"),
    ],
)
def test_a_mistake_shows_before_any_job_is_submitted(words, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = command("slurm", *words.split(), cwd=tmp_path)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
