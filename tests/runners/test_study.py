"""Whole studies, on the real Ray and MLflow."""

import csv
import io
import shutil

import pytest

from boundbench.runners import (
    export,
    generate_files,
    load_study,
    run_study,
)
from boundbench.runners.store.journal import JournalWriter
from tests.runners.mlflow_support import contents_held
from tests.support import make_result

pytestmark = pytest.mark.usefixtures("_ray")


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a study é")
    generate_files("gap", folder=folder / "data", count=2)
    return [f"files={folder}/data", "problem=gap", "algorithm=gap/grasp,highs"], folder / "first"


@pytest.fixture(scope="module")
def study(_ray, grid):
    overrides, folder = grid
    return run_study([*overrides, "algorithm.iterations=50", f"study={folder}"], multirun=True)


def test_runs_reach_the_journal_mlflow_and_the_report(study):
    assert sorted((r.algorithm, r.exact, r.status) for r in study.results) == (
        [("gap/grasp", False, "feasible")] * 2 + [("highs", True, "optimal")] * 2
    )
    contents = contents_held(f"sqlite:///{study.folder}/mlflow.db", "first")
    assert contents.keys() == {result.id for result in study.results}
    for result in study.results:
        _, (params, tags, metrics), curves = contents[result.id]
        assert (params["instance"], tags["status"]) == (result.instance, result.status)
        assert metrics["primal"] == curves["primal_bound"][-1][1] == result.primal
        assert [value for _, value in curves["dual_bound"][-1:]] == [result.dual][
            : bool(result.dual)
        ]
        assert result.launch == study.launches[0]["id"]
    assert "Plotly" in (study.folder / "report" / "index.html").read_text()


def test_a_larger_grid_does_only_what_is_new(study, grid, tmp_path, capsys):
    shutil.copytree(study.folder, tmp_path / "copy")
    overrides = [
        *grid[0],
        "algorithm.iterations=50",
        f"study={tmp_path}/copy",
        "seeds=2",
        "report=false",
    ]
    larger = run_study([*overrides, "mlflow.enabled=false"], multirun=True)
    assert "4 runs to do (4 already done)" in capsys.readouterr().out
    assert {r.id for r in study.results} < {r.id for r in larger.results}
    assert len(contents_held(f"sqlite:///{tmp_path}/copy/mlflow.db", "first")) == 4

    journal = (tmp_path / "copy" / "journal.jsonl").read_bytes()
    (tmp_path / "copy" / "mlflow.db").unlink()
    assert run_study(overrides, multirun=True).results == larger.results
    assert "All 8 runs are already done" in capsys.readouterr().out
    assert (tmp_path / "copy" / "journal.jsonl").read_bytes() == journal
    moved = (tmp_path / "copy").rename(tmp_path / "moved")
    assert len(contents_held(f"sqlite:///{moved}/mlflow.db", "copy")) == 8


def test_crashed_runs_are_done_again_and_a_false_proof_is_withdrawn(tmp_path, capsys):
    (tmp_path / "one").write_text("3 1  10 20 30  1 1 1  1 1 0")
    base = ["problem=gap", f"files={tmp_path}/one", f"study={tmp_path}/s", "report=false"]
    misfit = [
        *base,
        "algorithm=python",
        "algorithm.function=tests.runners.misfits:MISFIT",
        "algorithm.fault=raise,false_bound",
    ]
    first = run_study(misfit, multirun=True)
    assert sorted(result.status for result in first.results) == ["feasible", "optimal"]
    assert "crashed: tests.runners.misfits:MISFIT on one, seed 0: Zero" in capsys.readouterr().out

    run_study([*misfit, "algorithm=highs,python"], multirun=True)
    assert "Doing 1 run(s) again that crashed" in (output := capsys.readouterr().out)
    assert "The dual bound 20 is refuted by a solution of value 10" in output
    endings = {result.id: result.ending for result in load_study(tmp_path / "s").results}
    assert sorted(endings.values()) == ["crashed", "finished", "invalid"]
    contents = contents_held(f"sqlite:///{tmp_path}/s/mlflow.db", "s")
    assert {key: content[1][1]["ending"] for key, content in contents.items()} == endings


def test_export_is_exact_and_safe_in_a_spreadsheet(tmp_path):
    with JournalWriter(tmp_path) as journal:
        journal.append_results([make_result(instance="=1+1", primal=-(2**60) - 1, params={"k": 2})])
    export(tmp_path, out := io.StringIO())
    (row,) = csv.DictReader(io.StringIO(out.getvalue()))
    assert (row["instance"], row["dual"], row["param.k"]) == ("'=1+1", "", "2")
    assert int(row["primal"]) == -(2**60) - 1
