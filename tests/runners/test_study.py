"""Whole studies, on the real Ray and MLflow."""

import csv
import io
import json
import re
import shutil
import socket
import urllib.request

import mlflow
import pytest

from boundbench.runners import (
    export,
    generate_files,
    load_study,
    open_dashboard,
    run_study,
    write_report,
)
from boundbench.runners.journal import JournalWriter
from boundbench.runners.tracker import Tracker
from tests.support import make_result

pytestmark = pytest.mark.usefixtures("_ray")


def _mlflow_runs(uri, experiment):
    client = mlflow.MlflowClient(uri)
    return client, client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


def _contents(uri, experiment):
    """All that MLflow holds about each run, by the id of its result."""
    client, runs = _mlflow_runs(uri, experiment)
    contents = {
        run.data.tags["boundbench.id"]: (
            (run.info.run_name, run.info.status, run.info.start_time, run.info.end_time),
            (run.data.params, run.data.tags, run.data.metrics),
            {
                key: sorted(
                    (m.step, m.value) for m in client.get_metric_history(run.info.run_id, key)
                )
                for key in ("primal_bound", "dual_bound")
            },
        )
        for run in runs
    }
    assert len(contents) == len(runs)
    return contents


def _sync(study, uri=None):
    with Tracker(study, uri) as tracker:
        tracker.ask_to_finish()
        return tracker.wait()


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
    assert sorted((r.algorithm, r.status) for r in study.results) == (
        [("gap/grasp", "feasible")] * 2 + [("highs", "optimal")] * 2
    )
    contents = _contents(f"sqlite:///{study.folder}/mlflow.db", "first")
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
    overrides = [*grid[0], "algorithm.iterations=50", f"study={tmp_path}/copy", "seeds=2"]
    larger = run_study(overrides, multirun=True)
    assert "4 runs to do (4 already done)" in capsys.readouterr().out
    assert {r.id for r in study.results} < {r.id for r in larger.results}
    assert len(_contents(f"sqlite:///{tmp_path}/copy/mlflow.db", "first")) == 8

    journal = (tmp_path / "copy" / "journal.jsonl").read_bytes()
    (tmp_path / "copy" / "mlflow.db").unlink()
    assert run_study(overrides, multirun=True).results == larger.results
    assert "All 8 runs are already done" in capsys.readouterr().out
    assert (tmp_path / "copy" / "journal.jsonl").read_bytes() == journal
    moved = (tmp_path / "copy").rename(tmp_path / "moved")
    assert len(_contents(f"sqlite:///{moved}/mlflow.db", "copy")) == 8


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
    contents = _contents(f"sqlite:///{tmp_path}/s/mlflow.db", "s")
    assert {key: content[1][1]["ending"] for key, content in contents.items()} == endings


def test_a_server_gets_the_same_as_the_study_database_after_an_outage(study, tmp_path):
    with JournalWriter(tmp_path) as other:
        other.append_results([make_result(primal=1, solution=[4, 2])])
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "refused" in _sync(study.folder, f"http://127.0.0.1:{closed.getsockname()[1]}")

    with open_dashboard(tmp_path) as address:
        own = _contents(f"sqlite:///{study.folder}/mlflow.db", "first")
        assert _sync(study.folder, address) == ""
        client, runs = _mlflow_runs(address, "first")
        client.update_run(runs[0].info.run_id, status="RUNNING")
        client.delete_run(runs[1].info.run_id)
        assert _sync(study.folder, address) == ""
        assert _contents(address, "first") == own

        (run,) = _mlflow_runs(address, tmp_path.name)[1]
        url = f"{address}/get-artifact?path=solution.json&run_uuid={run.info.run_id}"
        with urllib.request.urlopen(url) as response:
            assert json.load(response)["solution"] == [4, 2]


def test_a_report_from_a_server_equals_the_journals_past_a_thousand_runs(tmp_path, page):
    """The same server, on a study that has been moved, is then opened in a browser."""
    results = [
        make_result(
            algorithm=name,
            instance=f"i{k}",
            primal=2**60 + k,
            dual=2**60 if name == "b" else None,
            started=1.7e9 + k,
        )
        for name in "ab"
        for k in range(510)
    ]
    with JournalWriter(tmp_path / "old" / "s") as journal:
        journal.append_results(results)
    assert _sync(tmp_path / "old" / "s") == ""
    study = (tmp_path / "old").rename(tmp_path / "new") / "s"

    with open_dashboard(study) as address:
        expected = (study / "report" / "index.html").read_bytes()
        assert (
            write_report(address, experiment="s", out=tmp_path / "out", figures="none").read_bytes()
            == expected
        )

        client = mlflow.MlflowClient(address)
        experiment = client.get_experiment_by_name("s")
        link = re.search(r"\]\((.*?)\)", experiment.tags["mlflow.note.content"])[1]
        with urllib.request.urlopen(address + link) as response:
            assert response.read() == expected

        failed = []
        page.on("response", lambda reply: reply.status >= 400 and failed.append(reply.url))
        view = f"{address}/#/experiments/{experiment.experiment_id}/runs"
        page.goto(f"{view}?searchFilter=params.algorithm%3D'b'+and+params.instance%3D'i7'")
        page.get_by_role("link", name="b on i7, seed 0").click(timeout=120_000)
        page.get_by_role("tab", name="Model metrics").click(timeout=120_000)
        page.get_by_text("dual_bound").first.scroll_into_view_if_needed(timeout=120_000)
        page.locator(".js-plotly-plot .scatterlayer .trace").nth(1).wait_for(
            state="attached", timeout=120_000
        )
    # MLflow's interface asks every server for a login and an assistant, and logs their absence.
    assert [
        url for url in failed if not url.endswith(("/users/current", "/assistant/config"))
    ] == []
    harmless = ("Failed to load resource", "ResizeObserver loop")
    assert [text for text in page.errors if not any(part in text for part in harmless)] == []
    assert page.outside == []


def test_export_is_exact_and_safe_in_a_spreadsheet(tmp_path):
    with JournalWriter(tmp_path) as journal:
        journal.append_results([make_result(instance="=1+1", primal=-(2**60) - 1, params={"k": 2})])
    export(tmp_path, out := io.StringIO())
    (row,) = csv.DictReader(io.StringIO(out.getvalue()))
    assert (row["instance"], row["dual"], row["param.k"]) == ("'=1+1", "", "2")
    assert int(row["primal"]) == -(2**60) - 1
