"""The commands that the README and the examples show."""

import importlib.util
import re
import shlex
import shutil
import subprocess

import pytest

from boundbench.runners import load_study
from boundbench.runners.cli import parse_arguments
from boundbench.runners.commands import dispatch
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("_ray")


def _follow(text, *keys):
    """In this process, so that the studies share its Ray."""
    commands = re.findall(r"^\$ (.*)", text, re.MULTILINE)
    assert commands
    for program, *arguments in map(shlex.split, commands):
        if program == "boundbench":
            assert dispatch(parse_arguments([*arguments, *keys * (arguments[0] == "run")])) == 0
        else:
            subprocess.run([program, *arguments], check=True)


def test_the_readme_and_the_python_in_the_docs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _follow((ROOT / "README.md").read_text(), "mlflow.enabled=false")
    for page in sorted((ROOT / "docs").glob("*.md")):
        for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
            exec(code, {})
    assert (tmp_path / "profile.pdf").exists()


@pytest.mark.parametrize(
    "name", sorted(path.name for path in (ROOT / "examples").iterdir() if path.is_dir())
)
def test_example(name, tmp_path, monkeypatch):
    if name == "c_solver" and not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    if name == "tuning" and not importlib.util.find_spec("optuna"):
        pytest.skip("the extra 'tune' is not installed")
    monkeypatch.chdir(shutil.copytree(ROOT / "examples" / name, tmp_path / name))
    _follow(
        (ROOT / "examples" / "README.md").read_text().split(f"## `{name}`")[1].split("\n## ")[0],
        "mlflow.enabled=false",
        "report=false",
    )
    for study in (tmp_path / name / "results").iterdir():
        assert all(result.primal is not None for result in load_study(study).results)
    if name == "tuning":
        assert "algorithm.alpha" in (tmp_path / name / "results/tuning/tuned.yaml").read_text()
