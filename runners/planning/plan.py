"""From jobs to the runs that are still to do."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from importlib import metadata

from packaging.version import Version

from ...problems import InputError, family_names
from ..execution.tasks import Cell, Task
from ..store.records import Result, RunSpec, instance_fields
from .jobs import Job


@dataclass(frozen=True)
class Plan:
    todo: dict[str, Task]
    """By the key under which the result will be stored, in the order of running."""
    keys: dict[str, str]
    """That key for each run of the grid, done or not."""

    def templates(self) -> list[RunSpec]:
        """One run of each cell that has some to do."""
        return list({id(task.cell): task.cell.template for task in self.todo.values()}.values())

    def worst_case(self, workers: int) -> float:
        """Seconds on the runs' clocks if every run takes its whole limit."""
        limits = [task.cell.template.time_limit for task in self.todo.values()]
        return max(sum(limits) / workers, max(limits)) if limits else 0.0


def expand(jobs: Sequence[Job], notices: list[str]) -> tuple[dict[str, Task], list[list[str]]]:
    """Every distinct run of the jobs by its key, and each job's keys."""
    grid: dict[str, Task] = {}
    keys: list[list[str]] = [[] for _ in jobs]
    for job, own in zip(jobs, keys, strict=True):
        for cell in _cells(job, notices):
            origins = set()
            for seed in job.seeds:
                own.append(cell.template.compute_key(seed))
                origins.add(grid.setdefault(own[-1], Task(cell, seed)).cell.template.origin)
            origin = cell.template.origin
            notices += [
                f"{origin} is the same as {other}, and runs once." for other in origins - {origin}
            ]
    for named in {id(task.cell.named): task.cell.named for task in grid.values()}.values():
        if reason := named.instance.why_infeasible():
            notices.append(f"{named.name} is infeasible: {reason}.")
    if not grid:
        raise InputError(" ".join(["There is nothing to run.", *dict.fromkeys(notices)]))
    return grid, keys


def _cells(job: Job, notices: list[str]) -> Iterable[Cell]:
    method, selected = job.method, job.instances
    family, slash, _ = method.name.partition("/")
    if (
        slash
        and family in family_names()
        and method.algorithm.problems is None
        and not job.via_model
    ):
        selected = [named for named in selected if named.instance.problem == family]
    # In a study of several families, it goes without saying that an algorithm keeps to its own.
    fitting = [named for named in selected if method.algorithm.fits(named.instance.problem)]
    for named in fitting or selected:
        if refusal := method.algorithm.refusal(named.instance):
            notices.append(f"Skipping {job.label or method.name}: {refusal}.")
            continue
        template = RunSpec(
            **instance_fields(named),
            **asdict(job.limits),
            algorithm=method.name,
            label=job.label,
            exact=method.exact,
            params=job.params,
            code=method.version_on(named.instance),
            seed=0,
        )
        yield Cell(template, named, method)


def make_plan(
    grid: dict[str, Task], stored: Iterable[Result], redo_older: bool, notices: list[str]
) -> Plan:
    """Leave out what the journal has. A run that is done again keeps its stored key."""
    methods = {task.cell.method.name: task.cell.method for task in grid.values()}
    defaults = {name: method.defaults for name, method in methods.items()}
    earlier = {_current_key(r, defaults[r.algorithm]): r for r in stored if r.algorithm in defaults}
    version = metadata.version("boundbench")
    todo, keys = {}, {}
    reasons: Counter[str] = Counter()
    # Keys are hashes, so their order is a shuffle that is the same every time.
    for key in sorted(grid):
        result = earlier.get(key)
        keys[key] = key if result is None else result.key
        if result is None:
            todo[key] = grid[key]
        elif reason := _reason_to_redo(
            result, grid[key].cell.template.code, version if redo_older else None
        ):
            todo[result.key] = grid[key]
            reasons[reason] += 1
    notices += [f"Doing {count} run(s) again {reason}." for reason, count in reasons.items()]
    return Plan(todo, keys)


def _current_key(result: Result, defaults: dict[str, object]) -> str:
    """A run that predates a parameter counts as a run with that parameter's default."""
    if result.params.keys() >= defaults.keys():
        return result.key
    return replace(result, params=defaults | result.params).compute_key()


def _reason_to_redo(result: Result, code: str | None, oldest_kept: str | None) -> str | None:
    if result.code != code:
        return f"of {result.label or result.algorithm}, because your code has changed"
    if result.ending == "crashed":
        return "that crashed"
    if oldest_kept and Version(result.environment["boundbench"]) < Version(oldest_kept):
        return "that an older version made"
    return None
