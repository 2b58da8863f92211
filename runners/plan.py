"""From jobs to the runs that are still to do."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from importlib import metadata
from typing import Any, NamedTuple

from packaging.version import Version

from ..algorithms import get_algorithm
from ..problems import InputError, Instance
from .jobs import Job
from .records import Result, RunSpec, instance_fields
from .selection import InstanceStore


class Task(NamedTuple):
    spec: RunSpec
    instance: Instance


@dataclass(frozen=True)
class Plan:
    todo: dict[str, Task]
    """By the key under which the result will be stored, in the order of running."""
    keys: set[str]
    """The keys of the whole grid, done or not."""

    def worst_case(self, workers: int) -> float:
        """Seconds on the runs' clocks if every run takes its whole limit."""
        limits = [task.spec.time_limit for task in self.todo.values()]
        return max(sum(limits) / workers, *limits) if limits else 0.0


def expand(jobs: Sequence[Job], store: InstanceStore, notices: list[str]) -> dict[str, Task]:
    """Every distinct run of the jobs, by key."""
    grid: dict[str, Task] = {}
    for job in jobs:
        algorithm = get_algorithm(job.algorithm)
        settings = {"algorithm": job.algorithm, "label": job.label, "params": job.params}
        settings |= asdict(job.limits)
        for named in store.select(job, notices):
            if not algorithm.fits(named.instance.problem):
                notices.append(f"Skipping {job.algorithm} on {named.instance.problem} problems.")
                continue
            shared: dict[str, Any] = instance_fields(named) | settings
            for seed in job.seeds:
                spec = RunSpec(**shared, seed=seed)
                first = grid.setdefault(spec.compute_key(), Task(spec, named.instance)).spec
                if first.origin != spec.origin:
                    notices.append(f"{spec.origin} is the same as {first.origin}, and runs once.")
    if not grid:
        raise InputError(" ".join(["There is nothing to run.", *dict.fromkeys(notices)]))
    return grid


def make_plan(
    grid: dict[str, Task], stored: Iterable[Result], redo_older: bool, notices: list[str]
) -> Plan:
    """Leave out what the journal has. A run that is done again keeps its stored key."""
    defaults = {
        name: asdict(get_algorithm(name).params())
        for name in {task.spec.algorithm for task in grid.values()}
    }
    earlier = {_current_key(r, defaults[r.algorithm]): r for r in stored if r.algorithm in defaults}
    version = metadata.version("boundbench")
    todo, keys = {}, set()
    reasons: Counter[str] = Counter()
    # Keys are hashes, so their order is a shuffle that is the same every time.
    for key, task in sorted(grid.items()):
        result = earlier.get(key)
        keys.add(key if result is None else result.key)
        if result is None:
            todo[key] = task
        elif reason := _reason_to_redo(result, version if redo_older else None):
            todo[result.key] = task
            reasons[reason] += 1
    notices += [f"Doing {count} run(s) again that {reason}." for reason, count in reasons.items()]
    return Plan(todo, keys)


def _current_key(result: Result, defaults: dict[str, object]) -> str:
    """A run that predates a parameter counts as a run with that parameter's default."""
    if result.params.keys() == defaults.keys():
        return result.key
    return replace(result, params=defaults | result.params).compute_key()


def _reason_to_redo(result: Result, oldest_kept: str | None) -> str | None:
    if result.ending == "crashed":
        return "crashed"
    if oldest_kept and Version(result.environment["boundbench"]) < Version(oldest_kept):
        return "an older version made"
    return None
