"""Running a study from a program's own objects."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any

from ..problems import Instance, NamedInstance
from .console import Display
from .planning.from_objects import make_jobs, name_instances
from .planning.instance_limits import read_limits, split_by_limits
from .planning.jobs import Setup, parse_seeds
from .results.studies import Study
from .session import Session
from .store.limits import parse_limits


def benchmark(
    instances: Iterable[Instance | NamedInstance] | Mapping[str, Instance | NamedInstance],
    algorithms: Iterable[Any] | Mapping[str, Any],
    *,
    seeds: int | Sequence[int] = 1,
    time_limit: float | Sequence[float] = 10.0,
    memory_limit: str | int | None = None,
    target: float | None = None,
    target_gap: float | None = None,
    limits: str | Path | Mapping[str, Mapping[str, Any]] | None = None,
    threads: int | Sequence[int] = 1,
    study: str | Path = "results/study",
    workers: int | None = None,
    redo_older: bool = False,
    reuse_finished: bool = False,
    dry_run: bool = False,
    report: bool = True,
    ray_address: str | None = None,
    mlflow_enabled: bool = True,
    mlflow_uri: str | None = None,
    quiet: bool = False,
) -> Study:
    """Run each algorithm on each instance, unless the study has that run. The keywords are `run`'s keys.

    `instances` is a list, or a dict by name. `algorithms` is a list, or a dict by label, of names,
    functions of `(instance, params, run)` and `Algorithm`s; or of pairs such as `("highs", {"presolve":
    False})`, in which a list sweeps a parameter. A function or class that has changed redoes its runs.

    Returns the study with the results of this grid, whenever they were made.
    """
    setup = Setup(
        study=str(study),
        workers=workers,
        redo_older=redo_older,
        reuse_finished=reuse_finished,
        dry_run=dry_run,
        report=report,
        ray_address=ray_address,
        mlflow_enabled=mlflow_enabled,
        mlflow_uri=mlflow_uri,
    )
    algorithms = list(algorithms) if isinstance(algorithms, Iterator) else algorithms
    named, grid = name_instances(instances), product(*map(_values, (time_limit, threads)))
    shared = [parse_limits(seconds, memory_limit, target, cores) for seconds, cores in grid]
    jobs = [
        job for each in shared for job in make_jobs(algorithms, named, parse_seeds(seeds), each)
    ]
    config = {
        "program": getattr(sys.modules["__main__"], "__file__", "a notebook or a prompt"),
        "instances": [named.name for named in jobs[0].instances],
        "algorithms": [{"label": job.label, "name": job.method.name, **job.params} for job in jobs],
        "seeds": jobs[0].seeds,
        "shared_limits": [asdict(each) for each in shared],
        "target_gap": target_gap,
        "limits": limits and str(limits),
        "mlflow": {"enabled": mlflow_enabled},
    }
    notices: list[str] = []
    table = read_limits(limits)
    jobs = [part for job in jobs for part in split_by_limits(job, table, target_gap, notices)]
    with Session(Display(quiet), []) as session:
        session.run(setup, jobs, [config], notices)
        session.finish()
        return session.own_part()


def _values(given: Any) -> list[Any]:
    """A list sweeps."""
    return list(given) if isinstance(given, list | tuple | range) and given else [given]
