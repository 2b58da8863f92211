"""The two ways of getting runs into MLflow: its client, and bulk inserts into the study's database."""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import mlflow
import sqlalchemy
from mlflow.entities import Metric, Param, RunTag
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.store.db import utils as database
from mlflow.store.tracking.dbmodels import models
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from ...algorithms.common.compiled.cache import cache_folder
from .mlflow_run import KEY_TAG, RECORD_TAG, STUDY_TAG, MlflowRun
from .tracker import ARTIFACTS, DATABASE, publish_report

_DESCRIPTION = "mlflow.note.content"
_BATCH_POINTS = 800
_BATCH_PARAMS = 100
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


class Held(NamedTuple):
    """A run that MLflow has. `ending` is `None` if writing it was cut short."""

    run_id: str
    record_id: str
    ending: str | None


class ClientStore:
    """Any server or database, through MLflow's public client."""

    def __init__(self, uri: str, study: Path, study_id: str) -> None:
        self.client = mlflow.MlflowClient(uri)
        self._study_id = study_id
        # A server chooses where files go. For a database, MLflow would choose the current folder.
        served = uri.startswith(("http", "databricks"))
        self._experiment = self._find_experiment(study, None if served else str(study / ARTIFACTS))

    def held_runs(self) -> Iterator[tuple[str, Held]]:
        """The study's runs, each with its key."""
        page = None
        while page is None or page.token:
            page = self.client.search_runs(
                [self._experiment],
                f"tags.`{STUDY_TAG}` = '{self._study_id}'",
                page_token=None if page is None else page.token,
            )
            for run in page:
                tags = run.data.tags
                ending = None if run.info.status == "RUNNING" else tags.get("ending")
                yield tags[KEY_TAG], Held(run.info.run_id, tags[RECORD_TAG], ending)

    def add(self, runs: Sequence[MlflowRun]) -> list[str]:
        """Write new runs, and return their ids."""
        ids = []
        for run in runs:
            created = self.client.create_run(self._experiment, run.start_time, run.tags)
            self.complete(created.info.run_id, run)
            ids.append(created.info.run_id)
        return ids

    def complete(self, run_id: str, run: MlflowRun) -> None:
        """Write all of a run that exists. Doing so twice changes nothing."""
        params = [Param(*item) for item in run.params.items()]
        metrics = [Metric(*point) for point in run.points]
        while params or metrics:
            self.client.log_batch(run_id, metrics[:_BATCH_POINTS], params[:_BATCH_PARAMS])
            del metrics[:_BATCH_POINTS], params[:_BATCH_PARAMS]
        for name, text in run.files.items():
            self.client.log_text(run_id, text, name)
        self.client.set_terminated(run_id, run.status, run.end_time)

    def retag(self, run_id: str, run: MlflowRun) -> None:
        self.client.set_terminated(run_id, run.status, run.end_time)
        self.client.log_batch(run_id, tags=[RunTag(*item) for item in run.tags.items()])

    def attach_report(self, page: Path) -> None:
        """Put it among the experiment's own files, and link it from the experiment's description."""
        location = self.client.get_experiment(self._experiment).artifact_location
        self._upload_report(page, location)
        served = location.startswith("mlflow-artifacts:/")
        path = f"{location.removeprefix('mlflow-artifacts:').rstrip('/')}/report/{page.name}"
        link = f"/api/2.0/mlflow-artifacts/artifacts{path}" if served else path
        if _DESCRIPTION not in self.client.get_experiment(self._experiment).tags:
            note = (
                f"A boundbench study: [download its report]({link}). In `primal_bound` and "
                "`dual_bound`, a step is a millisecond."
            )
            self.client.set_experiment_tag(self._experiment, _DESCRIPTION, note)

    def _upload_report(self, page: Path, location: str) -> None:
        get_artifact_repository(location, self.client.tracking_uri).log_artifact(
            str(page), "report"
        )

    def _find_experiment(self, study: Path, artifacts: str | None) -> str:
        """The study's experiment, also after the folder is renamed. A new one takes its name."""
        own = self.client.search_experiments(
            filter_string=f"tags.`{STUDY_TAG}` = '{self._study_id}'"
        )
        if own:
            return str(own[0].experiment_id)
        name = study.name
        while self.client.get_experiment_by_name(name):
            name = f"{study.name} ({uuid.uuid4().hex[:6]})"
        tags = _EXPERIMENT_TAGS | {STUDY_TAG: self._study_id}
        return str(self.client.create_experiment(name, artifacts, tags))


class StudyStore(ClientStore):
    """The SQLite database in the study folder.

    The client spends tens of milliseconds on a run, on cores that are being timed. Inserting into
    MLflow's own table definitions takes about one, and writes each batch whole or not at all.
    """

    def __init__(self, study: Path, study_id: str) -> None:
        uri = _prepare_database(study / DATABASE)
        self.client = mlflow.MlflowClient(uri)
        self._study_id = study_id
        # The dashboard serves these from the study folder, wherever that is by then.
        self._experiment = self._find_experiment(study, "mlflow-artifacts:/")
        self._artifacts = study / ARTIFACTS
        self._engine = sqlalchemy.create_engine(uri)

    def held_runs(self) -> Iterator[tuple[str, Held]]:
        tag, run = models.SqlTag, models.SqlRun
        query = sqlalchemy.select(tag.run_uuid, tag.key, tag.value).join(run)
        query = query.where(run.experiment_id == self._experiment, run.lifecycle_stage == "active")
        tags: dict[str, dict[str, str]] = defaultdict(dict)
        with self._engine.connect() as connection:
            wanted = tag.key.in_([KEY_TAG, RECORD_TAG, "ending"])
            for run_id, key, value in connection.execute(query.where(wanted)):
                tags[run_id][key] = value
        for run_id, own in tags.items():
            if KEY_TAG in own and RECORD_TAG in own:
                yield own[KEY_TAG], Held(run_id, own[RECORD_TAG], own.get("ending"))

    def add(self, runs: Sequence[MlflowRun]) -> list[str]:
        ids = [uuid.uuid4().hex for _ in runs]
        rows: dict[Any, list[dict[str, Any]]] = defaultdict(list)
        for run_id, run in zip(ids, runs, strict=True):
            for model, own_rows in self._rows(run_id, run).items():
                rows[model] += ({"run_uuid": run_id, **row} for row in own_rows)
            for name, text in run.files.items():
                path = self._artifacts / run_id / "artifacts" / name
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8")
        with self._engine.begin() as connection:
            for model, values in rows.items():
                connection.execute(model.__table__.insert(), values)
        return ids

    def _upload_report(self, page: Path, location: str) -> None:
        if page.exists():
            publish_report(page)

    def _rows(self, run_id: str, run: MlflowRun) -> dict[Any, list[dict[str, Any]]]:
        points = [point._asdict() | {"is_nan": False} for point in run.points]
        info = {
            "name": run.name,
            "experiment_id": int(self._experiment),
            "status": run.status,
            "start_time": run.start_time,
            "end_time": run.end_time,
            "artifact_uri": f"mlflow-artifacts:/{run_id}/artifacts",
            "user_id": "unknown",
        }
        return {
            models.SqlRun: [info],
            models.SqlParam: [{"key": key, "value": value} for key, value in run.params.items()],
            models.SqlTag: [{"key": key, "value": value} for key, value in run.tags.items()],
            models.SqlMetric: points,
            models.SqlLatestMetric: list({point["key"]: point for point in points}.values()),
        }


def _prepare_database(path: Path) -> str:
    """Make the database, or bring it to this MLflow's schema, and return its URI."""
    if not path.exists():
        # Creating the tables takes seconds, and must not be left half done.
        empty = cache_folder() / f"mlflow-{mlflow.__version__}.db"
        if not empty.exists():
            scratch = empty.with_suffix(f".{uuid.uuid4().hex}")
            # MLflow's own first experiment would otherwise keep the current folder's path.
            SqlAlchemyStore(f"sqlite:///{quote(str(scratch))}", "mlflow-artifacts:/")
            scratch.replace(empty)
        Path(shutil.copyfile(empty, path.with_suffix(".new"))).replace(path)
    uri = f"sqlite:///{quote(str(path))}"
    engine = sqlalchemy.create_engine(uri)
    try:
        database._verify_schema(engine)
    except mlflow.MlflowException:
        database._upgrade_db(engine)
    return uri
