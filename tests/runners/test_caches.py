"""The cache follows the source, and mends its own files."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from boundbench.algorithms import sources
from tests.support import ROOT

_KERNEL = """
from boundbench.algorithms.common.compiled.global_stream import seed_numba
seed_numba(1)
print(sum(seed_numba.stats.cache_hits.values()))
"""
_DATABASE = """
import pathlib, sqlite3
from boundbench.runners.tracking.database import prepare_database
prepare_database(pathlib.Path("mlflow.db"))
with sqlite3.connect("mlflow.db") as database:
    database.execute("create table if not exists mine (x)")
    database.execute("insert into mine values (1)")
    print(*database.execute("select count(*) from mine").fetchone())
"""


def _printed(script, folder):
    environment = os.environ | {"BOUNDBENCH_CACHE": str(folder / "cache")}
    return int(subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=environment))


def _cut_short(folder, pattern):
    (path,) = folder.rglob(pattern)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def test_a_kernel_depends_on_the_tolerances_that_it_imports():
    algorithms = Path(sources.__file__).parent
    files = sources.with_imports([algorithms / "common" / "units.py"])
    assert (ROOT / "problems" / "objective.py").read_text() in map(sources.source_text, files)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_kernel_file_that_is_cut_short_is_compiled_anew(tmp_path, pattern):
    assert _printed(_KERNEL, tmp_path) == 0
    _cut_short(tmp_path, pattern)
    assert [_printed(_KERNEL, tmp_path) for _ in range(2)] == [0, 1]


def test_a_blank_database_that_is_cut_short_replaces_no_healthy_one(tmp_path):
    assert _printed(_DATABASE, tmp_path) == 1
    _cut_short(tmp_path / "cache", "mlflow-*.db")
    assert _printed(_DATABASE, tmp_path) == 2
