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
    ],
)
def test_the_import_check(tmp_path, file, line, allowed):
    for name, text in (("problems/gap/__init__.py", ""), (file, line)):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    checked = subprocess.run([sys.executable, ROOT / ".ci/check_imports.py", tmp_path])
    assert (checked.returncode == 0) == allowed
