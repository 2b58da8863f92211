"""Living with a study: dry runs, status, show, remove, merge, and limits for each instance."""

import json
import re
import shutil
from pathlib import Path

import pytest

from boundbench.problems import InputError, generate_instances
from boundbench.runners import (
    benchmark,
    best_run,
    check,
    find_runs,
    generate_files,
    load_results,
    load_study,
    merge_studies,
    remove_runs,
    restore_runs,
    run_study,
    study_status,
    write_report,
)
from boundbench.runners.cli.commands import dispatch
from boundbench.runners.cli.grammar import parse_arguments
from boundbench.runners.store.journal import JournalReader, JournalWriter
from tests.support import ROOT, make_result, stored

KEYS = [
    "problem=ufl",
    "files=data",
    "algorithm=highs",
    "study=s",
    "report=false",
    "mlflow.enabled=false",
]
GRID = [
    make_result(
        algorithm=a, instance=i, seed=seed, primal=10 + seed, time=1.0 + seed, params={"alpha": 0.5}
    )
    for a in ("gap/x", "y")
    for i in ("c1", "d1")
    for seed in (0, 1)
]


@pytest.fixture(autouse=True)
def _in_a_folder_with_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate_files("ufl", folder="data", count=2)


def _say(capsys, line):
    capsys.readouterr()
    assert dispatch(parse_arguments(line.split())) == 0
    return capsys.readouterr().out


@pytest.mark.usefixtures("_ray")
def test_a_dry_run_a_longer_limit_and_a_solution_that_check_reads(capsys):
    run_study([*KEYS, "seeds=3", "workers=2", "dry_run=true"])
    assert "6 runs to do on 2 worker(s): at most 30 s" in capsys.readouterr().out
    assert not Path("s").exists()

    first = run_study([*KEYS, "time_limit=100"])
    journal = Path("s/journal.jsonl").read_bytes()
    run_study([*KEYS, "time_limit=200", "dry_run=true"])
    assert "reuse_finished=true would take them over" in capsys.readouterr().out
    assert Path("s/journal.jsonl").read_bytes() == journal
    longer = run_study([*KEYS, "time_limit=200", "reuse_finished=true"])
    assert {(r.time, r.time_limit) for r in longer.results} == {
        (r.time, 200) for r in first.results
    }
    assert _say(capsys, "status s") == "4 done, 0 left, 0 failed; not running.\n"

    Path("best").write_text(_say(capsys, "show s --where instance=*s1 --solution"))
    assert (
        check(*Path("data").glob("*s1*"), "best", "ufl")
        == json.loads(Path("best").read_text())["primal"]
    )
    remove_runs("s", {"time_limit": 200, "instance": "*s0"})
    run_study([*KEYS, "time_limit=200"])
    assert "1 runs to do (1 already done)" in capsys.readouterr().out
    with pytest.raises(InputError, match="done again"):
        restore_runs("s")


@pytest.mark.usefixtures("_ray")
@pytest.mark.parametrize(
    "tables", [["", "s0,3,"], ["s0,2,\ns1,3,", "s0,3,\ns1,4,"], ["s0,2,", "s0,3,1"]]
)
def test_a_changed_limit_comes_with_the_commands_that_mend_the_comparison(tables, capsys):
    for rows in tables:
        text = "instance,time_limit,target\n" + rows.replace("s", "uniform-20-20-s")
        Path("limits.csv").write_text(text)
        keys = [*KEYS, "algorithm=highs,scip", *["limits=limits.csv"] * bool(rows)]
        said = _say(capsys, " ".join(["run -m", *keys]))
        assert ("have changed" in said) == (rows == tables[1])
    assert load_study("s").runs()["variant"].nunique() > 2
    for line in re.findall(r"(?m)^  boundbench (remove .*)", said):
        _say(capsys, line.replace("STUDY", "s"))
    assert load_study("s").summary()["instances"].to_dict() == {"highs": 2, "scip": 2}
    said = _say(capsys, " ".join(["run -m", *keys]))
    assert ("All 4 runs are already done." in said, "have changed" in said) == (True, False)


@pytest.mark.usefixtures("_ray")
def test_another_limit_for_all_instances_is_a_variant_like_any(capsys):
    run_study([*KEYS, "time_limit=2"])
    assert "have changed" not in _say(capsys, " ".join(["run", *KEYS, "time_limit=3"]))


@pytest.mark.usefixtures("_ray")
@pytest.mark.parametrize(
    "line",
    ["remove s --where seed=0", "merge t --out s", " ".join(["run", *KEYS, "report=true"])],
    ids=["remove", "merge", "run"],
)
def test_figures_do_not_go_without_a_word(line, capsys):
    stored(Path("t"), make_result(instance="c1", primal=3, seed=7))
    figure = stored(Path("s"), *GRID) / "report" / "figures" / "gap.pdf"
    write_report("s", figures="none")
    figure.parent.mkdir()
    figure.touch()
    Path("s/report/files.json").write_text('["figures/gap.pdf"]')
    assert "figures were out of date" in _say(capsys, line)
    assert not figure.exists()
    assert "figures" not in _say(capsys, "remove s --where algorithm=y")


def test_a_study_stands_for_its_folder():
    study = load_study(stored(Path("s"), *GRID))
    assert write_report(study, figures="none") == Path("s/report/index.html")
    assert (
        len(find_runs(study)) == len(load_results(study).results) == study_status(study).done == 8
    )
    assert len(merge_studies(study, out="t").results) == len(remove_runs(study, "time>0")) == 8
    with pytest.raises(InputError, match="no finished run"):
        load_study(study).summary()


def test_status_counts_what_an_interrupted_command_left(capsys):
    crashed = make_result(ending="crashed", message="oops", log="last words")
    launch = {"kind": "launch", "id": "x", "arguments": ["a=1"], "runs": 3}
    with JournalWriter(Path("s")) as journal:
        journal.append([launch, {"kind": "plan", "launch": "x", "keys": [crashed.key, "b", "c"]}])
        journal.append_results([crashed])
        assert study_status("s").running
    assert _say(capsys, "status s").startswith(
        "1 done, 2 left, 1 failed; not running.\n2 left of: boundbench run a=1\ncrashed: a on i, seed 0: oops"
    )
    assert "last words" in _say(capsys, "show s --where ending=crashed --log")


@pytest.mark.parametrize(
    ("where", "count"),
    [
        ("algorithm=gap/*", 4),
        (["seed!=0", "instance=c1,e1"], 2),
        ("time>=2", 4),
        ("algorithm.alpha=.50", 8),
        ("target=null", 8),
    ],
)
def test_conditions(where, count):
    assert len(find_runs(stored(Path("s"), *GRID), where)) == count


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("algoritm=y", "Did you mean 'algorithm'"),
        ("instance=cc1", "Did you mean 'c1'"),
        ("y", "KEY=VALUE"),
        ([], "Say which"),
    ],
)
def test_a_wrong_condition_removes_nothing(where, message):
    with pytest.raises(InputError, match=message):
        remove_runs(stored(Path("s"), *GRID), where)
    assert load_study("s").results == GRID


def test_removals_are_undone_one_by_one_and_the_report_follows(capsys):
    page = write_report(stored(Path("s"), *GRID), figures="none")
    assert "Removed 4 run(s) (4 of y)" in _say(capsys, "remove s --where algorithm=y")
    assert "4 run(s) of s were removed" in page.read_text()
    remove_runs("s", "seed=0")
    with pytest.raises(InputError, match="on 2 instances"):
        best_run("s")
    assert best_run("s", "instance=c1").primal == 11
    assert [len(restore_runs("s")) for _ in range(2)] == [2, 4]
    assert load_study("s").results == GRID


def test_a_merge_is_the_joint_report_whichever_study_takes_the_others():
    def mine(code, seed, started):
        return make_result(
            algorithm="python", params={"function": "m.py:f"}, code=code, seed=seed, started=started
        )

    stored(Path("ours"), *GRID[:5], mine("new", 0, 9.0))
    stored(Path("theirs"), *GRID[3:], mine("old", 0, 1.0), mine("old", 1, 1.0))
    remove_runs("theirs", ["algorithm=y", "instance=d1", "seed=1"])
    joint = {result.id for result in load_results("ours", "theirs").results}
    assert len(joint) == 8
    for out in ("new", "ours"):
        assert {result.id for result in merge_studies("theirs", "ours", out=out).results} == joint
    journal = Path("new/journal.jsonl").read_bytes()
    merge_studies("ours", "theirs", out="new")
    assert Path("new/journal.jsonl").read_bytes() == journal
    with pytest.raises(InputError, match="not a study"):
        merge_studies("ours", "nowhere", out="other")
    assert not Path("other").exists()


def test_the_first_format_is_raised_by_a_change_and_not_by_reading():
    folder = Path(shutil.copytree(ROOT / "tests/studies/format-1/study", "s"))
    before = load_study(folder).results
    assert (study_status(folder).left, JournalReader(folder).header["format"]) == (0, 1)
    remove_runs(folder, "algorithm=highs")
    restore_runs(folder)
    assert (load_study(folder).results, JournalReader(folder).header["format"]) == (before, 2)


@pytest.mark.usefixtures("_ray")
def test_limits_and_targets_for_each_instance(capsys):
    first, second = sorted(Path("data").iterdir())
    Path("data/all.solu").write_text(f"=best= {second.stem} 900000")
    Path("limits.csv").write_text(
        f"Instance;Time limit [min];Target\n{first.name};1,5;800000\n{second.stem};;\n"
    )
    keys = [*KEYS, "files=data/*.txt", "limits=limits.csv"]
    study = run_study([*keys, "target_gap=0.1"])
    assert sorted((r.time_limit, r.target, r.ending) for r in study.results) == [
        (10, 990000, "target"),
        (90, 800000, "target"),
    ]
    assert set(study.runs()["variant"]) == {"highs"}
    assert study.comparison().runs["time_to_target"].notna().all()

    Path("limits.csv").write_text(f"instance,time_limit\n{first.stem},0\n")
    with pytest.raises(InputError, match=re.escape("line 2: time_limit must be at least")):
        run_study(keys)
    with pytest.raises(InputError, match="No instance has a published value"):
        benchmark(generate_instances("gap"), ["highs"], target_gap=0.01)
