"""Reading an experiment's runs back from MLflow."""

import os
from pathlib import Path
from urllib.parse import unquote

from ...problems import InputError
from ...problems.errors import unknown_name
from ..store.journal import Entry, to_result
from ..store.records import Result
from .mlflow_run import unpack_record
from .tracker import mlflow_environment, without_password


def read_experiment(uri: str, name: str | None) -> tuple[str, list[Result], list[Entry]]:
    """The experiment's name, results and launches. Runs that boundbench did not write are passed over."""
    if uri.startswith("sqlite:///") and not Path(unquote(uri.removeprefix("sqlite:///"))).is_file():
        raise InputError(f"There is no MLflow database at '{uri}'.")
    os.environ.update(mlflow_environment())
    import mlflow

    results = []
    launches: dict[str, Entry] = {}
    try:
        client = mlflow.MlflowClient(uri)
        experiment = client.get_experiment_by_name(name) if name else None
        if experiment is None:
            names = [each.name for each in client.search_experiments() if each.name != "Default"]
            if name or len(names) != 1:
                raise (
                    unknown_name("experiment", name, names)
                    if name
                    else InputError(
                        f"Name an experiment with --experiment: {', '.join(names) or 'there is none'}."
                    )
                )
            experiment = client.get_experiment_by_name(names[0])
        page = None
        while page is None or page.token:
            page = client.search_runs(
                [experiment.experiment_id], page_token=None if page is None else page.token
            )
            for entry, launch in filter(None, (unpack_record(run.data.tags) for run in page)):
                results.append(to_result(entry))
                launches |= {launch["id"]: launch} if launch else {}
    except mlflow.MlflowException as error:
        raise InputError(
            without_password(f"Cannot read from MLflow at '{uri}': {error}")[:600]
        ) from None
    return (
        str(experiment.name),
        sorted(results, key=lambda result: result.started),
        list(launches.values()),
    )
