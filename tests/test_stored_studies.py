"""Studies as released versions wrote them."""

import csv
import io
import lzma
import shutil

import pytest

from boundbench.runners import export, load_study, run_study, write_report
from tests.runners.mlflow_support import contents_held
from tests.support import ROOT

STUDIES = ROOT / "tests" / "studies"


@pytest.mark.usefixtures("_ray")
@pytest.mark.parametrize("name", sorted(path.name for path in STUDIES.iterdir()))
def test_it_opens_reports_and_resumes(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(STUDIES / name, tmp_path / name))
    folder = tmp_path / name / "study"
    (folder / "mlflow.db").write_bytes(lzma.decompress((folder / "mlflow.db.xz").read_bytes()))
    stored = load_study(folder)
    assert not stored.damaged_lines

    export(folder, now := io.StringIO())
    then = list(csv.DictReader(io.StringIO((folder.parent / "export.csv").read_text())))
    rows = zip(csv.DictReader(io.StringIO(now.getvalue())), then, strict=True)
    assert all(new.items() >= old.items() for new, old in rows)
    page = write_report(folder, figures="none").read_text()
    assert all(row["instance"] in page for row in then)

    multirun, config_dir, *keys = stored.launches[0]["arguments"]
    assert (multirun, config_dir) == ("-m", "--config-dir=conf")
    resumed = run_study([*keys, "report=false", "seeds=2"], multirun=True, config_dir="conf")
    # A run of another revision, or of another version of a solver, stays beside the one of today.
    kept = [result for result in stored.results if result in resumed.results]
    assert f"{2 * len(then) - len(kept)} runs to do" in capsys.readouterr().out
    assert bool(kept) == (name != "format-1")
    whole = load_study(folder).results
    assert all(result in whole for result in stored.results)
    held = contents_held(f"sqlite:///{folder}/mlflow.db", "study")
    assert held.keys() == {result.id for result in whole}
