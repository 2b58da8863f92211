"""Users' functions and families."""

import os
import re
from dataclasses import replace

import pytest

from boundbench.problems import (
    InputError,
    generate_instances,
    load_instance,
)
from boundbench.runners import conform, generate_files, load_study, run_study, solve
from boundbench.runners.planning.sweep import config_options
from tests.support import ROOT, compared, stored, summary_of

SEARCH = """
import helper

def solve(instance, params, run):
    run.report_counters(size=params.size + helper.EXTRA)
    run.report_solution([0])
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_the_users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_ray")
@pytest.mark.parametrize("choice", ["algorithm={}", "algorithm=highs algorithm.start={}"])
def test_a_file_is_one_algorithm_by_whichever_path_it_is_named(choice, tmp_path, monkeypatch):
    def run(reference):
        keys = [f"files={tmp_path}/data", f"study={tmp_path}/s", *choice.format(reference).split()]
        (result,) = run_study(
            ["problem=ufl", *keys, "report=false", "mlflow.enabled=false"]
        ).results
        return result

    code = "def solve(instance, params, run): run.report_solution([0])"
    generate_files("ufl", folder="data")
    (tmp_path / "mine.py").write_text(code)
    first = run("./mine.py:solve")
    assert run("mine.py:solve").id == run(f"{tmp_path}/mine.py:solve").id == first.id
    monkeypatch.chdir("data")
    (tmp_path / "mine.py").write_text(code.replace("0", "1"))
    edited = run("../mine.py:solve")
    assert (edited.failed, edited.id != first.id) == (False, True)
    assert load_study(tmp_path / "s").results == [edited]

    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "mine.py").write_text(code)
    run("../other/mine.py:solve")
    assert len(load_study(tmp_path / "s").results) == 2


@pytest.mark.usefixtures("_ray")
def test_editing_a_module_beside_the_file_redoes_only_its_runs(tmp_path, capsys):
    (tmp_path / "search.py").write_text(SEARCH)
    generate_files("ufl", folder="data")
    keys = [
        "problem=ufl",
        "files=data",
        "algorithm=python,highs",
        "algorithm.function=search.py:solve",
        "report=false",
        "mlflow.enabled=false",
    ]
    studies = []
    for extra in (0, 100):
        (tmp_path / "helper.py").write_text(f"EXTRA = {extra}")
        studies.append(run_study([*keys, "algorithm.size=1,2"], multirun=True).results)
        assert sorted(r.counters["size"] for r in studies[-1] if r.algorithm == "python") == [
            1 + extra,
            2 + extra,
        ]
    assert (
        "Doing 2 run(s) again of search.py:solve, because your code has changed"
        in capsys.readouterr().out
    )
    assert [result.algorithm for result in studies[0] if result in studies[1]] == ["highs"]


def test_entry_points_register_an_algorithm_and_a_family(tmp_path, monkeypatch):
    (tmp_path / "plugin-1.dist-info").mkdir()
    (tmp_path / "plugin-1.dist-info/METADATA").write_text("Name: plugin\nVersion: 1")
    (tmp_path / "plugin-1.dist-info/entry_points.txt").write_text(
        "[boundbench.algorithms]\nmine = plugin:greedy\n[boundbench.problems]\nsack = plugin:FAMILY"
    )
    (tmp_path / "plugin.py").write_text(
        (ROOT / "examples/new_family/knapsack.py").read_text().replace('"knapsack"', '"sack"')
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}{os.pathsep}{os.environ['PYTHONPATH']}")
    assert (
        solve(load_instance(ROOT / "examples/new_family/items.txt", "sack"), "mine").primal == 160
    )
    assert "mine" in config_options()["algorithm"]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("def solve(:", "solve", "bad.py: invalid syntax"),
        ("import nothing_of_the_kind", "solve", "fails with ModuleNotFoundError"),
        ("def solve(instance, params, run): pass", "solv", "Did you mean 'solve'?"),
        ("def solve(instance): pass", "solve", "must be a function of (instance, params, run)"),
    ],
)
def test_a_wrong_file_is_refused_before_anything_runs(tmp_path, source, name, message):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(InputError, match=re.escape(message)):
        solve(generate_instances("gap")[0], f"bad.py:{name}")


def test_conformance_finds_a_false_bound_and_an_unseeded_search(tmp_path):
    (tmp_path / "random.py").write_text(
        "import os\ndef solve(instance, params, run):\n"
        "    for byte in os.urandom(99): run.report_solution([byte % "
        "instance.num_facilities, 0][: 1 + bool(byte % instance.num_facilities)])\n"
        "def liar(instance, params, run): run.report_bound(1e9)"
    )
    assert "crosses the optimum" in conform("random.py:liar", "ufl", cases=2).faults[0]
    assert "does not settle" in conform("random.py:solve", "ufl", cases=2, exact=True).faults[0]
    assert any(
        "same seed" in fault
        for _ in range(5)
        for fault in conform("random.py:solve", "ufl", cases=1).faults
    )


QUICK = ["report=false", "mlflow.enabled=false"]


@pytest.mark.usefixtures("_ray")
def test_a_week_of_edits_labels_and_new_rivals(tmp_path, capsys):
    def run(opened, *keys):
        (tmp_path / "mine.py").write_text(f"def solve(i, p, run): run.report_solution({opened})")
        mine = ["algorithm=python", "algorithm.function=mine.py:solve"]
        return run_study(["problem=ufl", "files=data", *QUICK, *mine, *keys])

    generate_files("ufl", folder="data")
    run_study(["problem=ufl", "files=data", "algorithm=highs", *QUICK])
    capsys.readouterr()
    first = run([0], "seeds=3")
    gap = summary_of(compared(load_study(first.folder)), "gap")["mine.py:solve"]
    assert gap > 0
    assert f"{gap:.3%}" in capsys.readouterr().out
    assert summary_of(compared(first), "gap") == {"mine.py:solve": gap}

    run([0, 1], "algorithm.unused=1")
    output = capsys.readouterr().out
    assert "3 run(s) of mine.py:solve were made with older code" in output
    assert "never read the parameter 'unused'" in output
    run([0, 1], "algorithm.unused=1", "algorithm.label=better")
    assert "already done" in capsys.readouterr().out
    assert set(load_study(first.folder).runs()["variant"]) == {"better", "highs"}

    undone = run([0], "seeds=[2]")
    assert len(undone.results) == 1
    counts = load_study(first.folder).runs()["variant"].value_counts().to_dict()
    assert counts == {"mine.py:solve": 3, "better": 1, "highs": 1}


@pytest.mark.usefixtures("_ray")
def test_two_families_of_one_name_are_two_variants(tmp_path):
    source = (ROOT / "examples/new_family/knapsack.py").read_text()
    (tmp_path / "forms.py").write_text(f"{source}\nimport copy\nOTHER = copy.copy(FAMILY)")
    keys = [f"files={ROOT}/examples/new_family/items.txt", "algorithm=highs", *QUICK]
    run_study(["problem=forms.py:FAMILY", *keys])
    both = run_study(["problem=forms.py:FAMILY,forms.py:OTHER", *keys], multirun=True)
    assert sorted(both.runs()["variant"]) == [
        f"highs family=forms.py:{n}" for n in ("FAMILY", "OTHER")
    ]


@pytest.mark.usefixtures("_ray")
def test_a_run_that_does_not_name_its_family_object_is_resumed(tmp_path, capsys):
    folder = ROOT / "examples/new_family"
    keys = [
        f"problem={folder}/knapsack.py:FAMILY",
        f"files={folder}/items.txt",
        "algorithm=highs",
        *QUICK,
    ]
    (result,) = run_study(keys).results
    unnamed = replace(result, family=None)
    stored(tmp_path / "old", replace(unnamed, key=unnamed.compute_key()))
    assert set(run_study([*keys, "study=old", "seeds=2"]).runs()["variant"]) == {"highs"}
    assert "1 runs to do (1 already done)" in capsys.readouterr().out
