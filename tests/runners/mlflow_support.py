"""Reading what MLflow holds."""

import mlflow

from boundbench.runners.tracking.tracker import Tracker


def runs_held(uri, experiment):
    client = mlflow.MlflowClient(uri)
    return client, client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


def contents_held(uri, experiment):
    """All that MLflow holds about each run, by the id of its result."""
    client, runs = runs_held(uri, experiment)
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


def sync(study, uri=None):
    with Tracker(study, uri) as tracker:
        return tracker.finish()
