"""MLflow's copy says what the journal says, through the client and in the study's own database."""

import lzma
import shutil
import sqlite3
from contextlib import closing

import alembic.command
import alembic.config
import mlflow
import pytest

from boundbench.runners import load_results, load_study
from boundbench.runners.store.journal import JournalWriter
from boundbench.runners.tracking.mirror import Mirror
from boundbench.runners.tracking.mlflow_views import Chart, tag_changes
from boundbench.runners.tracking.tracker import schema_of
from tests.runners.mlflow_support import runs_held, sync
from tests.support import ROOT, make_result, stored


def _shown(uri, name="s"):
    tags = [run.data.tags for run in runs_held(uri, name)[1]]
    return sorted((each["algorithm"], each["instance"], each["version"]) for each in tags)


def _views(uri, name="s"):
    tags = mlflow.MlflowClient(uri).get_experiment_by_name(name).tags
    return [key for key in tags if key.startswith("mlflow.sharedViewState.")]


def _append(study, *results, **entry):
    with JournalWriter(study) as journal:
        journal.append_results(results)
        journal.append([entry] if entry else [])


@pytest.mark.parametrize("own", [True, False])
def test_removals_names_and_versions_are_mirrored(tmp_path, own):
    study = tmp_path / "s"
    first = make_result(params={"k": 1}, code="old", primal=5)
    other = make_result(algorithm="b", instance="j", primal=7)
    stored(study, first, other)
    if not own:
        # Quicker than having the client make the tables.
        stored(tmp_path / "host", make_result())
        Mirror(tmp_path / "host", "")
    uri = f"sqlite:///{study if own else tmp_path / 'host'}/mlflow.db"

    def mirrored():
        Mirror(study, "" if own else uri).reconcile()
        read = load_results(uri, experiment="s").results
        assert {(r.id, r.label) for r in read} == {
            (r.id, r.label) for r in load_study(study).results
        }
        return _shown(uri)

    both = [("a", "i", "newest"), ("b", "j", "newest")]
    assert (mirrored(), len(_views(uri))) == (both, 3)
    ids = {run.info.run_id for run in runs_held(uri, "s")[1]}
    _append(study, kind="remove", runs=[other.id])
    assert (mirrored(), len(_views(uri))) == (both[:1], 2)
    _append(study, kind="restore", runs=[other.id])
    assert (mirrored(), len(_views(uri))) == (both, 3)
    assert {run.info.run_id for run in runs_held(uri, "s")[1]} == ids

    _append(study, kind="names", runs=[other.id], label="mine", family=None)
    _append(study, make_result(params={"k": 2}, code="old", primal=6))
    assert [row[0] for row in mirrored()] == ["a k=1", "a k=2", "mine"]
    runs = runs_held(uri, "s")[1]
    assert {run.data.params.get("label") for run in runs} == {None, "mine"}
    assert "a k=1 on i, seed 0" in {run.info.run_name for run in runs}

    _append(study, make_result(params={"k": 1}, code="new", primal=4, started=1.8e9))
    assert [(name, version) for name, _, version in mirrored()] == [
        ("a", "newest"),
        ("a k=1 code=old", "superseded"),
        ("a k=2 code=old", "superseded"),
        ("mine", "newest"),
    ]


def test_a_running_study_is_followed(tmp_path):
    study, uri = tmp_path / "s", f"sqlite:///{tmp_path}/s/mlflow.db"
    stored(study, make_result(params={"k": 1}), make_result(params={"k": 2}, ending="crashed"))
    mirror = Mirror(study, "")
    mirror.follow()
    _append(study, make_result(params={"k": 2}), last := make_result(params={"k": 2}, instance="j"))
    mirror.follow()
    assert [row[:2] for row in _shown(uri)] == [("a k=1", "i"), ("a k=2", "i"), ("a k=2", "j")]
    assert len(_views(uri)) == 3
    _append(study, kind="remove", runs=[last.id])
    mirror.follow()
    assert [row[1] for row in _shown(uri)] == ["i", "i"]


def test_a_database_of_the_first_release_catches_up(tmp_path):
    study = shutil.copytree(ROOT / "tests/studies/format-1/study", tmp_path / "study")
    (study / "mlflow.db").write_bytes(lzma.decompress((study / "mlflow.db.xz").read_bytes()))
    (study / "mlflow.synced").write_text(str((study / "journal.jsonl").stat().st_size))
    assert sync(study) == ""
    uri, runs = f"sqlite:///{study}/mlflow.db", load_study(study).runs()
    expected = sorted((run.variant, run.instance, "newest") for run in runs.itertuples())
    assert _shown(uri, "study") == expected
    assert len(_views(uri, "study")) == 1 + runs.fingerprint.nunique()
    tags = mlflow.MlflowClient(uri).get_experiment_by_name("study").tags
    assert tags["mlflow.note.content"].startswith("[Open the report](/report)")


@pytest.mark.parametrize("age", ["older", "newer", "ruined"])
def test_a_database_of_another_mlflow_is_migrated_or_rebuilt(tmp_path, age):
    study = stored(tmp_path / "s", make_result(primal=3))
    database, uri = study / "mlflow.db", f"sqlite:///{study}/mlflow.db"
    assert sync(study) == ""
    schema = schema_of(database)
    if age == "older":
        config = alembic.config.Config()
        config.set_main_option("script_location", "mlflow.store:db_migrations")
        config.set_main_option("sqlalchemy.url", uri)
        alembic.command.downgrade(config, "-1")
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute("insert into tags select 'mine', 'kept', run_uuid from runs")
        if age == "newer":
            connection.execute("update alembic_version set version_num = 'yet to come'")
    if age == "ruined":
        database.write_text("no database")
    assert schema_of(database) != schema

    assert sync(study) == ""
    (run,) = runs_held(uri, "s")[1]
    assert schema_of(database) == schema
    is_set_aside = (study / "mlflow-replaced-1.db").exists()
    assert ("mine" in run.data.tags, is_set_aside) == (age == "older", age != "older")


def test_the_description_fits_its_tag_and_a_users_own_stays():
    instances = {f"{k:010}": Chart(f"instance {k}") for k in range(500)}
    tags = tag_changes({}, "1", instances, "/report")
    assert max(map(len, tags.values())) < 5000
    assert tags["mlflow.note.content"].endswith("more under Views")
    assert tag_changes(tags, "1", instances, "/report") == {}
    assert "mlflow.note.content" in tag_changes(tags, "1", {}, "/report")
    edited = tags | {"mlflow.note.content": "Mine"}
    assert "mlflow.note.content" not in tag_changes(edited, "1", {}, "/report")
