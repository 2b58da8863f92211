"""Reading an experiment's runs back from MLflow."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ...problems import InputError
from ...problems.errors import unknown_name
from ..store.journal import Entry, to_result
from ..store.records import Result
from .addresses import check_driver, describe_fault, knock, without_password
from .mlflow_run import STUDY_TAG, unpack_record
from .writer_process import mlflow_environment


def read_experiment(uri: str, name: str | None) -> tuple[str, list[Result], list[Entry]]:
    """The experiment's name, results and launches. Runs that boundbench did not write are passed over."""
    if uri.startswith("sqlite:///") and not Path(unquote(uri.removeprefix("sqlite:///"))).is_file():
        raise InputError(f"There is no MLflow database at '{uri}'.")
    check_driver(uri)
    os.environ.update(mlflow_environment())
    import mlflow

    results = []
    launches: dict[str, Entry] = {}
    try:
        knock(uri)
        client = mlflow.MlflowClient(uri)
        experiment = _choose_experiment(client, name)
        page = None
        while page is None or page.token:
            page = client.search_runs(
                [experiment.experiment_id], page_token=None if page is None else page.token
            )
            for entry, launch in filter(None, (unpack_record(run.data.tags) for run in page)):
                results.append(to_result(entry))
                launches |= {launch["id"]: launch} if launch else {}
    except (mlflow.MlflowException, ConnectionError) as error:
        raise InputError(
            f"Cannot read from MLflow at '{without_password(uri)}'. {describe_fault(error)}"
        ) from None
    return (
        str(experiment.name),
        sorted(results, key=lambda result: result.started),
        list(launches.values()),
    )


def _choose_experiment(client: Any, name: str | None) -> Any:
    """A deleted experiment keeps its name, so the study's next one has had to take another."""
    named = client.get_experiment_by_name(name) if name else None
    if named and named.lifecycle_stage != "deleted":
        return named
    active: list[Any] = []
    page = None
    while page is None or page.token:
        page = client.search_experiments(page_token=None if page is None else page.token)
        active += (each for each in page if each.name != "Default")
    names = [each.name for each in active]
    if not name and len(active) == 1:
        return active[0]
    if not name:
        raise InputError(
            f"Name an experiment with --experiment: {', '.join(names) or 'there is none'}."
        )
    study, renamed = named and named.tags.get(STUDY_TAG), rf"{re.escape(name)} \([0-9a-f]{{6}}\)"
    successors = [each for each in active if study and each.tags.get(STUDY_TAG) == study]
    successors = successors or [each for each in active if re.fullmatch(renamed, each.name)]
    if len(successors) == 1:
        return successors[0]
    if named:
        others = ", ".join(each.name for each in successors or active) or "there is none"
        raise InputError(f"The experiment '{name}' has been deleted. Name another: {others}.")
    raise unknown_name("experiment", name, names)
