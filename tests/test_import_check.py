import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.parametrize(
    ("file", "line", "allowed"),
    [
        ("algorithms/gap/a.py", "from ...problems.gap import GapInstance", True),
        ("algorithms/gap/a.py", "from ... import runners", False),
        ("algorithms/a.py", "import ray.util", False),
        ("problems/a.py", "from ..algorithms import Run", False),
        ("analysis/a.py", "from boundbench.problems import Objective", False),
        ("runners/a.py", "from ..problems.gap import GapInstance", False),
        ("problems/reading/a.py", "from ..gap import GapInstance", False),
        ("algorithms/common/compiled/a.py", "from ..bundle import Bundle", False),
        ("runners/results/a.py", "from ..store.records import Result", True),
        ("runners/store/a.py", "from ..results.audit import audit", False),
        ("runners/store/a.py", "from ..study import run_study", False),
        ("runners/new_room/a.py", "from ..store.records import Result", False),
        ("runners/cluster/a.py", "import ray", True),
        ("runners/a.py", "import ray", False),
        ("runners/results/a.py", "def late(): import mlflow", False),
        ("runners/planning/plan.py", "from omegaconf import OmegaConf", False),
        ("runners/results/a.py", "def late(): from .audit import audit", False),
    ],
)
def test_the_import_check(tmp_path, file, line, allowed):
    files = {
        "problems/gap/__init__.py": "",
        "runners/store/records.py": "",
        "runners/results/audit.py": "from . import a",
        file: line,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    checked = subprocess.run([sys.executable, ROOT / ".ci/check_imports.py", tmp_path])
    assert (checked.returncode == 0) == allowed
