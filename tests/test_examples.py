"""The commands that the README and the examples show."""

import importlib.util
import io
import re
import shlex
import shutil
import subprocess
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from boundbench.problems import family_names
from boundbench.runners import load_study
from boundbench.runners.cli.commands import dispatch
from boundbench.runners.cli.grammar import parse_arguments
from boundbench.runners.planning.sweep import config_options
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("_ray")


def _follow(text, *keys):
    """In this process, so that the studies share its Ray."""
    for command in re.findall(r"^\$ (.*)", text, re.MULTILINE):
        command, _, file = command.partition(" > ")
        program, *arguments = shlex.split(command)
        if program != "boundbench":
            subprocess.run([program, *arguments], check=True)
            continue
        with redirect_stdout(io.StringIO()) as output:
            status = dispatch(parse_arguments([*arguments, *keys * (arguments[0] == "run")]))
        assert status == 0, output.getvalue()
        if file:
            Path(file).write_text(output.getvalue())


def test_the_commands_and_the_python_in_the_docs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _follow((ROOT / "README.md").read_text(), "mlflow.enabled=false", "report=false")
    for file in ("python_heuristic/my_search.py", "c_solver/greedy.c"):
        shutil.copy(ROOT / "examples" / file, tmp_path)
    for page in sorted((ROOT / "docs").glob("*.md")):
        text = page.read_text()
        for name, content in re.findall(r"(?s)Save this as `(.*?)`.*?```\w*\n(.*?)```", text):
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(content)
        _follow(text, "mlflow.enabled=false", "report=false")
        script = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
        exec(script, {"__name__": "__main__"})
    assert all(Path(name).exists() for name in ("profile.pdf", "joint/index.html", "cars.mps"))


def test_the_docs_name_only_what_exists():
    """Links with their headings, algorithms, experiments, and commands in running text."""
    options, pages = config_options(), [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    for page in pages:
        text = page.read_text()
        for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert heading in slugs, (page, file, heading)
        own = re.findall(r"Save this as `conf/experiment/(\w+)", text)
        assert set(re.findall(r"experiment=([a-z_]+)", text)) <= {*options["experiment"], *own}, (
            page
        )
        named = re.findall(rf"`((?:{'|'.join(family_names())})/\w+)`", text)
        assert set(named) <= set(options["algorithm"]), page
        for command in re.findall(r"`boundbench (\w+ [^`]+)`", text):
            parse_arguments(shlex.split(command))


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
    for study in Path("results").iterdir():
        assert all(result.primal is not None for result in load_study(study).results)
    if name == "tuning":
        assert "algorithm.alpha" in (tmp_path / name / "results/tuning/tuned.yaml").read_text()
        # On unseen instances in the same study, the stored trials on the others are marked.
        keys = (
            "algorithm=results/tuning/tuned.yaml instances=test time_limit=0.1 study=results/tuning"
        )
        _follow(
            f"$ boundbench run --config-dir conf {keys}", "mlflow.enabled=false", "report=false"
        )
        results = load_study("results/tuning").results
        best = next(result.params for result in results if result.instance_set == "test")
        own = [result for result in results if result.params == best]
        assert {(r.instance_set, r.tuned) for r in own} == {("training", True), ("test", False)}
