"""The two ways of getting runs into MLflow: its client, and bulk inserts into the study's database."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import mlflow
import sqlalchemy
from mlflow.entities import Metric, Param, RunTag, ViewType
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.store.tracking.dbmodels import models

from ..results.report_folder import PAGE
from .addresses import describe_fault, is_server, knock
from .database import prepare_database
from .mlflow_run import RECORD_TAG, STATE_TAG, STUDY_TAG, Identity, MlflowRun
from .mlflow_views import REPORT_PATH, Chart, tag_changes
from .tracker import ARTIFACTS, DATABASE

_BATCH_POINTS = 800
_BATCH_PARAMS = 100
_MOST_FILE_FAULTS = 5
"""After so many runs in a row whose files were refused, no more are offered: each try can take long."""
_INCOMPLETE = "incomplete"
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


class Held(NamedTuple):
    """A run that MLflow has. `state` is `None` if writing it was cut short."""

    run_id: str
    state: str | None
    deleted: bool = False


class ClientStore:
    """Any server or database, through MLflow's public client.

    An outage raises. What a server refuses while it is up goes into `refusals`, and holds up nothing else.
    """

    def __init__(self, uri: str, study: Path, study_id: str) -> None:
        knock(uri)
        self.client = mlflow.MlflowClient(uri)
        self._uri, self._study_id, self._page = uri, study_id, study / PAGE
        # A server chooses where files go. For a database, MLflow would choose the current folder.
        artifacts = None if is_server(uri) else str(study / ARTIFACTS)
        self._experiment = self._find_experiment(study, artifacts)
        self.refusals: dict[str, list[str]] = defaultdict(list)
        """For each kind of thing, the cause of each refusal."""
        self._incomplete: set[str] = set()
        self._file_faults = 0

    def held_runs(self) -> Iterator[tuple[Identity, Held]]:
        """The study's runs, also the deleted ones."""
        page = None
        while page is None or page.token:
            page = self.client.search_runs(
                [self._experiment],
                f"tags.`{STUDY_TAG}` = '{self._study_id}'",
                ViewType.ALL,
                page_token=None if page is None else page.token,
            )
            for run in page:
                tags, params = run.data.tags, run.data.params
                state = tags.get(STATE_TAG, "")
                state = None if run.info.status == "RUNNING" or state == _INCOMPLETE else state
                held = Held(run.info.run_id, state, run.info.lifecycle_stage == "deleted")
                yield Identity(tags[RECORD_TAG], params.get("label"), params.get("family")), held

    def add(self, runs: Sequence[MlflowRun]) -> Sequence[str | None]:
        """Write new runs, and return the ids of those that MLflow has taken."""
        return [self._create(run) for run in runs]

    def _create(self, run: MlflowRun) -> str | None:
        try:
            run_id: str = self.client.create_run(
                self._experiment, run.start_time, run.tags
            ).info.run_id
        except Exception as error:
            self._check_presence()
            # No second try: the first may have got through. The next command sees whether it has.
            self.refusals["run(s)"].append(f"{run.name}: {describe_fault(error)}")
            return None
        self.complete(run_id, run)
        return run_id

    def complete(self, run_id: str, run: MlflowRun) -> None:
        """Write all of a run that exists. Doing so twice changes nothing."""
        is_whole = self._offer("run(s)", run.name, partial(self._write_numbers, run_id, run))
        if run.files and self._file_faults >= _MOST_FILE_FAULTS:
            self.refusals["run(s)' files"].append(run.name)
            is_whole = False
        elif run.files:
            taken = self._offer("run(s)' files", run.name, partial(self._write_files, run_id, run))
            self._file_faults, is_whole = 0 if taken else self._file_faults + 1, is_whole and taken

        def close() -> None:
            if not is_whole:
                self.client.set_tag(run_id, STATE_TAG, _INCOMPLETE)
            self.client.set_terminated(run_id, run.status, run.end_time)

        if not is_whole:
            self._incomplete.add(run_id)
        self._offer("run(s)", run.name, close)

    def _write_numbers(self, run_id: str, run: MlflowRun) -> None:
        params = [Param(*item) for item in run.params.items()]
        metrics = [Metric(*point) for point in run.points]
        while params or metrics:
            self.client.log_batch(run_id, metrics[:_BATCH_POINTS], params[:_BATCH_PARAMS])
            del metrics[:_BATCH_POINTS], params[:_BATCH_PARAMS]

    def _write_files(self, run_id: str, run: MlflowRun) -> None:
        for name, text in run.files.items():
            self.client.log_text(run_id, text, name)

    def retag(self, runs: Mapping[str, MlflowRun]) -> None:
        """Write the names, statuses and tags of runs that exist, by their ids."""

        def write(run_id: str, run: MlflowRun) -> None:
            tags = run.tags | ({STATE_TAG: _INCOMPLETE} if run_id in self._incomplete else {})
            self.client.set_terminated(run_id, run.status, run.end_time)
            self.client.log_batch(run_id, tags=[RunTag(*item) for item in tags.items()])

        for run_id, run in runs.items():
            self._offer("change(s)", run.name, partial(write, run_id, run))

    def set_deleted(self, run_ids: Sequence[str], deleted: bool) -> None:
        change = self.client.delete_run if deleted else self.client.restore_run
        for run_id in run_ids:
            self._offer("change(s)", f"the run {run_id}", partial(change, run_id))

    def describe(self, instances: Mapping[str, Chart]) -> None:
        """Bring the experiment's views and description up to date."""
        experiment = self.client.get_experiment(self._experiment)
        report = self._report_link(experiment.artifact_location)
        for key, value in tag_changes(experiment.tags, self._experiment, instances, report).items():
            if value is None:
                write = partial(self.client.delete_experiment_tag, self._experiment, key)
            else:
                write = partial(self.client.set_experiment_tag, self._experiment, key, value)
            self._offer("change(s)", f"the tag {key}", write)

    def attach_report(self) -> None:
        """Put it among the experiment's own files."""

        def write() -> None:
            location = self.client.get_experiment(self._experiment).artifact_location
            files = get_artifact_repository(location, self.client.tracking_uri)
            files.log_artifact(str(self._page), "report")

        if self._page.exists():
            self._offer("report", PAGE.name, write)

    def _offer(self, kind: str, name: str, write: Callable[[], object]) -> bool:
        """Whether it was taken. A second failure, with MLflow answering after each, is a refusal."""
        for is_last in (False, True):
            try:
                write()
            except Exception as error:
                self._check_presence()
                if is_last:
                    self.refusals[kind].append(f"{name}: {describe_fault(error)}")
            else:
                return True
        return False

    def _check_presence(self) -> None:
        knock(self._uri)
        if self.client.get_experiment(self._experiment).lifecycle_stage == "deleted":
            raise ConnectionError("The study's experiment has been deleted.")

    def _report_link(self, location: str) -> str | None:
        if not self._page.exists():
            return None
        served = location.startswith("mlflow-artifacts:/")
        path = f"{location.removeprefix('mlflow-artifacts:').rstrip('/')}/report/{PAGE.name}"
        return f"/api/2.0/mlflow-artifacts/artifacts{path}" if served else path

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
        uri = prepare_database(study / DATABASE)
        self.client = mlflow.MlflowClient(uri)
        self._study_id, self.refusals = study_id, {}
        # The dashboard serves these from the study folder, wherever that is by then.
        self._experiment = self._find_experiment(study, "mlflow-artifacts:/")
        self._artifacts = study / ARTIFACTS
        self._engine = sqlalchemy.create_engine(uri)

    def held_runs(self) -> Iterator[tuple[Identity, Held]]:
        run = models.SqlRun
        own = run.experiment_id == self._experiment
        values: dict[str, dict[str, str]] = defaultdict(dict)
        wanted = {models.SqlTag: [RECORD_TAG, STATE_TAG], models.SqlParam: ["label", "family"]}
        with self._engine.connect() as connection:
            for table, keys in wanted.items():
                query = sqlalchemy.select(table.run_uuid, table.key, table.value).join(run)
                for run_id, key, value in connection.execute(query.where(own, table.key.in_(keys))):
                    values[run_id][key] = value
            query = sqlalchemy.select(run.run_uuid).where(own, run.lifecycle_stage == "deleted")
            deleted = set(connection.scalars(query))
        for run_id, found in values.items():
            if RECORD_TAG in found:
                which = Identity(found[RECORD_TAG], found.get("label"), found.get("family"))
                yield which, Held(run_id, found.get(STATE_TAG, ""), run_id in deleted)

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

    def retag(self, runs: Mapping[str, MlflowRun]) -> None:
        table = models.SqlRun.__table__
        set_tag = models.SqlTag.__table__.insert().prefix_with("OR REPLACE")
        with self._engine.begin() as connection:
            for run_id, run in runs.items():
                update = table.update().where(table.c.run_uuid == run_id)
                connection.execute(update, {"name": run.name, "status": run.status})
                tags = [{"run_uuid": run_id, "key": k, "value": v} for k, v in run.tags.items()]
                connection.execute(set_tag, tags)

    def attach_report(self) -> None:
        """The dashboard serves it from where it is."""

    def _offer(self, kind: str, name: str, write: Callable[[], object]) -> bool:
        """This database refuses nothing: a failure is a lock, or the disk."""
        write()
        return True

    def _report_link(self, location: str) -> str:
        return REPORT_PATH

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
