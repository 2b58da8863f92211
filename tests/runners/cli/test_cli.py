"""The installed command, from a folder outside the checkout."""

import inspect
import json
import subprocess
import sys

import pytest

from boundbench import runners
from boundbench.problems import family_names
from boundbench.runners.cli.grammar import parse_arguments
from tests.support import BOUNDBENCH, command

TWO_PROBLEMS = "2\n1 1 5 1 1\n2 3\n1 2 3 4 5 9\n2 2 2 1 1 1\n4 1\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "two.txt").write_text(TWO_PROBLEMS)
    # A user's own modules must not be mistaken for boundbench's, or for its libraries.
    for name in ("algorithms.py", "analysis.py", "random.py"):
        (tmp_path / name).write_text("raise SystemExit('shadowed')")
    return tmp_path


def test_solve_then_check(folder):
    instance = ("two.txt#2", "--problem", "gap")
    solved = command(
        "solve", *instance, "--algorithm", "highs", "--set", "sense=max", "--json", cwd=folder
    )
    result = json.loads(solved.stdout)
    expected = {"instance": "two#2", "sense": "max", "status": "optimal", "ending": "finished"}
    assert result.items() >= (expected | {"primal": 12, "dual": 12, "solution": [0, 0, 1]}).items()

    for content, status, output in (
        (solved.stdout, 0, "feasible, value 12"),
        ("0, 1, 0", 0, "feasible, value 9"),
        ("[0, 0, 0]", 1, "infeasible: agent 0 uses 6 of a capacity of 4"),
        ("1 2 2", 2, "no agent from 0 to 1"),
        ("0 one 0", 2, "line 1: 'one'"),
    ):
        (folder / "solution").write_text(content)
        checked = command("check", "two.txt#2", "solution", "--problem", "gap", cwd=folder)
        assert checked.returncode == status
        assert output in checked.stdout + checked.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "solve two.txt#1 --problem gap --algorithm hihgs",
        "solve two.txt#1 --problem gap --algorithm highs --set presolve=maybe",
        "solve two.txt#1 --problem gap --algorithm highs --time-limit nan",
        "solve two.txt --problem gap --algorithm highs",
        "run problem=gap files=two.txt algorithm=highs study=two.txt",
        "generate --problem gap --set jobs=0",
        "report nowhere",
        "report two.txt",
        "export nowhere",
        "dashboard nowhere",
    ],
)
def test_wrong_input_gets_one_line_and_status_2(folder, arguments):
    refused = command(*arguments.split(), cwd=folder)
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("arguments", "function"),
    [
        ("solve x --problem p --algorithm a", "solve"),
        ("conform --problem p --algorithm a", "conform"),
        ("report x", "write_report"),
        ("generate --problem p", "generate_files"),
    ],
)
def test_a_flag_has_the_default_of_its_function(arguments, function):
    """The parser repeats them, so that `--help` imports nothing."""
    flags = vars(parse_arguments(arguments.split()))
    parameters = inspect.signature(getattr(runners, function)).parameters.values()
    defaults = {
        p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY and p.name in flags
    }
    assert len(defaults) >= 2
    assert defaults == {name: flags[name] for name in defaults}


def test_list_names_formats_algorithms_parameters_and_experiments():
    brief = command("list").stdout
    assert "gap/tabu" in brief
    assert len(brief.splitlines()) <= 31 + 2 * len(family_names())
    assert "alpha=" in command("list", "gap/grasp").stdout
    assert "Did you mean 'gap/grasp'" in command("list", "gap/grsp").stderr
    listed = command("list", "all").stdout
    assert all(word in listed for word in ("yagiura", "gap/tabu", "alpha=", "quickstart"))


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy"}),
        (["solve", "two.txt#1", "--problem=gap", "--algorithm=highs"], {"ray", "mlflow", "pandas"}),
    ],
)
def test_a_command_imports_only_what_it_needs(folder, arguments, unwanted):
    finished = subprocess.run(
        [sys.executable, "-X", "importtime", BOUNDBENCH, *arguments],
        cwd=folder,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in finished.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & unwanted


def test_solve_takes_a_list_a_config_and_shows_the_runs_output(folder):
    (folder / "conf/algorithm").mkdir(parents=True)
    (folder / "conf/algorithm/mine.yaml").write_text(
        "name: command\ncommand: [echo, solution, '0', '1', '0']"
    )
    solve = ("solve", "two.txt#2", "--problem", "gap", "--algorithm")
    assert "primal       9" in command(*solve, "mine", "--config-dir", "conf", cwd=folder).stdout
    listed = command(
        *solve,
        "command",
        "--set",
        "command=[sh,-c,'echo a, {seed}; echo solution 0 1 0']",
        cwd=folder,
    )
    assert ("primal       9" in listed.stdout, listed.stderr) == (True, "a, 0\n")
