"""Machines that are set up otherwise than a developer's."""

import csv
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from boundbench.algorithms.common.compiled.cache import cache_folder
from boundbench.runners import generate_files, load_study
from tests.support import BOUNDBENCH, make_result, stored

BROKEN = {
    "missing": "import sys; sys.modules['numba'] = None",
    "changed": "import numba.core.caching; del numba.core.caching.FunctionCache",
}


def _run(command, folder, **environment):
    return subprocess.run(
        command,
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )


@pytest.mark.parametrize("fault", BROKEN)
def test_what_needs_no_kernel_works_without_numba(tmp_path, fault):
    def command(line):
        return _run([BOUNDBENCH, *line.split()], tmp_path, PYTHONPATH=str(tmp_path))

    (tmp_path / "sitecustomize.py").write_text(BROKEN[fault])
    (file,) = generate_files("gap", folder=tmp_path)
    assert "tenure=" in command("list all").stdout
    assert "optimal" in command(f"solve {file} --problem gap --algorithm cpsat").stdout
    refused = command(f"solve {file} --problem gap --algorithm gap/tabu")
    assert (refused.returncode, "gap/tabu needs numba" in refused.stderr) == (2, True)
    if fault == "missing":
        # That these are one variant takes the algorithm's defaults.
        runs = [
            make_result(algorithm="gap/tabu", seed=seed, primal=3, params=params)
            for seed, params in enumerate([{}, {"iterations": None}])
        ]
        stored(tmp_path / "s", *runs)
        assert command("report s --figures none").returncode == 0
        rows = csv.DictReader(command("export s").stdout.splitlines())
        assert [row["variant"] for row in rows] == ["gap/tabu"] * 2


def test_packages_in_the_users_home(tmp_path):
    python = Path(sys.base_prefix, "bin", f"python{sysconfig.get_python_version()}")
    packages = Path(sysconfig.get_path("purelib", "posix_user", {"userbase": tmp_path / ".local"}))
    packages.parent.mkdir(parents=True)
    packages.symlink_to(sysconfig.get_path("purelib"))
    generate_files("gap", folder=tmp_path / "data")
    keys = "problem=gap files=data algorithm=highs seeds=2 workers=1 report=false study=s"
    command = [python, "-m", "boundbench.runners.cli", "run", *keys.split(), "mlflow.enabled=false"]
    done = _run(command, tmp_path, HOME=str(tmp_path), BOUNDBENCH_CACHE=str(cache_folder()))
    assert done.returncode == 0, done.stderr
    assert [result.status for result in load_study(tmp_path / "s").results] == ["optimal"] * 2
