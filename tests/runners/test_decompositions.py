"""A study knows which `.dec` file each run was made with."""

import shutil

import pytest

from boundbench.runners import export, generate_files, load_results, run_study

pytestmark = pytest.mark.usefixtures("_ray")


def test_a_changed_file_makes_new_runs_of_those_who_use_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (model,) = generate_files("mip", {"blocks": 2}, folder="data")
    first = shutil.move(dec := model.with_suffix(".dec"), "first one.dec")
    (tmp_path / "second.dec").write_text("NBLOCKS 1 BLOCK 1 r2")

    def run(*keys):
        usual = ["problem=mip", "files=data", "algorithm=highs,mip/dantzig_wolfe", "study=s"]
        study = run_study([*usual, "report=false", "mlflow.enabled=false", *keys], multirun=True)
        return study, " ".join(capsys.readouterr().out.split())

    study, said = run()
    assert [result.algorithm for result in study.results] == ["highs"]
    assert "it needs a decomposition" in said

    # One command ships both to the workers, and what has run without either still counts.
    study, said = run(f"decomposition={first},second.dec")
    assert "2 runs to do (1 already done)" in said
    bounds = {r.decomposition: r.counters["root_bound"] for r in study.results if r.decomposition}
    assert len(set(bounds.values())) == 2
    assert study.runs()["variant"].nunique() == 3
    with (tmp_path / "runs.csv").open("w") as file:
        export("s", file)
    assert load_results("runs.csv").runs()["variant"].nunique() == 3

    shutil.copy(first, dec)
    _, said = run()
    assert len(load_results("s").runs()) == 3
    assert "1 stored run(s), such as on" in said
    dec.write_text("NBLOCKS 1 BLOCK 1 r0")
    run()
    assert len(load_results("s").runs()) == 4
