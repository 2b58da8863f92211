"""From jobs to the runs that are still to do."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from ...problems import InputError, family_names
from ...problems.formulations import formulation_names
from ...problems.sources import source_of
from ..execution.tasks import Cell, Task, describe_run
from ..store.records import Names, Result, RunSpec
from .changes import on_changes
from .jobs import Job
from .redoing import SUPERSEDED, Present, reason_to_redo


@dataclass(frozen=True)
class Plan:
    todo: dict[str, Task]
    """By the key under which the result will be stored, in the order of running."""
    keys: dict[str, str]
    """That key for each run of the grid, done or not."""
    renamed: dict[Names, list[str]]
    """The ids of the stored runs that now go by other names."""
    failed_attempts: dict[str, list[str]]
    """For the runs that are done again, by their keys, why earlier attempts have crashed."""
    standing: dict[str, str]
    """The id of the run that stands for a key, where the study has a later one of other software."""

    def templates(self) -> list[RunSpec]:
        """One run of each cell that has some to do."""
        return list({id(task.cell): task.cell.template for task in self.todo.values()}.values())

    def worst_case(self, workers: Callable[[int], int]) -> float:
        """Seconds on the runs' clocks if each takes its whole limit, given the workers by threads."""
        limits = defaultdict(list)
        for task in self.todo.values():
            limits[task.cell.template.threads].append(task.cell.template.time_limit)
        return sum(max(sum(own) / workers(threads), *own) for threads, own in limits.items())


def expand(jobs: Sequence[Job], notices: list[str]) -> tuple[dict[str, Task], list[list[str]]]:
    """Every distinct run of the jobs by its key, and each job's keys."""
    grid: dict[str, Task] = {}
    keys: list[list[str]] = [[] for _ in jobs]
    for job, own in zip(jobs, keys, strict=True):
        for cell in _cells(job, notices):
            keys_of_cell = [cell.template.compute_key(seed) for seed in job.seeds]
            tasks = [
                grid.setdefault(key, Task(cell, seed))
                for key, seed in zip(keys_of_cell, job.seeds, strict=True)
            ]
            own += keys_of_cell
            for first in {id(task.cell): task.cell for task in tasks}.values():
                notices += _on_sharing(cell.template, first.template)
    for named in {id(task.cell.named): task.cell.named for task in grid.values()}.values():
        if reason := named.instance.why_infeasible():
            notices.append(f"{named.name} is infeasible: {reason}.")
    if not grid:
        raise InputError(" ".join(["There is nothing to run.", *dict.fromkeys(notices)]))
    return grid, keys


def _on_sharing(later: RunSpec, first: RunSpec) -> Iterable[str]:
    """Notices for a run that is in the grid already."""
    if later.code != first.code:
        raise InputError(
            f"Two different families or starts share a name, in {later.title}. Rename one."
        )
    names = [(spec.origin, spec.label or spec.algorithm) for spec in (later, first)]
    return [
        f"{own} is the same as {other}, and runs once."
        for own, other in zip(*names, strict=True)
        if own != other
    ]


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
        params = job.params
        if "formulation" in method.known_keys and "formulation" not in (method.names or ()):
            # The default is stored by its name, so that naming it later makes no other run.
            names = formulation_names(named.instance)
            params = ({"formulation": names[0]} if names else {}) | params
            if not names and params.pop("formulation", None):
                notices.append(
                    f"{named.instance.problem} has a single model, and runs without a formulation."
                )
        spec = describe_run(named, method, params, job.limits, job.label)
        if isinstance(spec, str):
            notices.append(f"Skipping {job.label or method.name}: {spec}.")
        else:
            tuned = spec.fingerprint in job.tuned_on
            yield Cell(replace(spec, tuned=tuned), named, method, job.tuned_on)


def make_plan(
    grid: dict[str, Task],
    stored: Iterable[Result],
    redo_older: bool,
    notices: list[str],
    superseded: Iterable[Result] = (),
) -> Plan:
    """Leave out what the journal has. A run that is done again keeps its stored key."""
    cells = list({id(task.cell): task.cell for task in grid.values()}.values())
    as_today = _Modernising(cells)
    current = [(result, as_today(result)) for result in stored]
    attempts: dict[str, list[Result]] = defaultdict(list)
    # After an edit is undone, the older code's runs are done again, and so become the newest.
    for result in superseded:
        attempts[as_today(result).key].append(replace(result, code=SUPERSEDED))
    for result, today in current:
        # A run that was done again has the key of its first attempt, which may be an older format's.
        attempts[today.key if today.key in grid else today.compute_key()].append(result)
    todo, keys, failures, standing = {}, {}, {}, {}
    reasons: Counter[str] = Counter()
    present = Present()
    # Keys are hashes, so their order is a shuffle that is the same every time.
    for key in sorted(grid):
        changes = [(r, present.change_since(r, grid[key].cell)) for r in attempts.get(key, ())]
        if not changes:
            keys[key], todo[key] = key, grid[key]
            continue
        result, change = min(reversed(changes), key=lambda each: each[1] is not None)
        # The grid's own string where it will do: a result's would keep its memory from being returned.
        keys[key] = key if result.key == key else result.key
        if reason := reason_to_redo(result, change, redo_older):
            todo[result.key] = grid[key]
            reasons[reason] += 1
            failures[result.key] = [] if change else result.with_this_attempt()
        elif result is not changes[-1][0]:
            standing[result.key] = result.id
    notices += [f"Doing {count} run(s) again {reason}." for reason, count in reasons.items()]
    notices += on_changes(cells, [result for result, _ in current])
    return Plan(todo, keys, _renamed(cells, current), failures, standing)


class _Modernising:
    """Gives a stored run the key and the family that it would have if it were made today."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        methods = {cell.method.name: cell.method for cell in cells}
        self._defaults = {name: method.defaults for name, method in methods.items()}
        # The first format did not say which `Family` object it was. Without namesakes, that is plain.
        sources = {(c.template.problem, c.template.family): source_of(c.named) for c in cells}
        counts = Counter(problem for problem, _ in sources)
        self._families = {
            problem: family
            for (problem, family), source in sources.items()
            if source and counts[problem] == 1 and not source.has_namesakes()
        }

    def __call__(self, result: Result) -> Result:
        """A run that predates a parameter gets its default. Whether it then stands is up to its revision."""
        defaults = self._defaults.get(result.algorithm, {})
        if result.params.keys() >= defaults.keys() and result.problem not in self._families:
            return result
        family = result.family or self._families.get(result.problem)
        today = replace(result, params=defaults | result.params, family=family)
        return replace(today, key=today.compute_key())


def _renamed(
    cells: Sequence[Cell], stored: Sequence[tuple[Result, Result]]
) -> dict[Names, list[str]]:
    """A label is for all runs that are made in the same way, whatever their instance and seed."""

    def setting(spec: RunSpec) -> str:
        params = json.dumps(spec.params, sort_keys=True)
        return f"{spec.problem} {spec.family} {spec.algorithm} {params} {spec.code}"

    def way(spec: RunSpec) -> str:
        return f"{setting(spec)} {spec.time_limit} {spec.threads}"

    labels = {way(cell.template): cell.template.label for cell in reversed(cells)}
    training = {setting(cell.template): cell.tuned_on for cell in cells if cell.tuned_on}
    wanted = {(cell.template.algorithm, cell.template.label) for cell in cells}
    counts = Counter(algorithm for algorithm, _ in wanted)
    renamed = defaultdict(list)
    for result, today in stored:
        algorithm, label = result.algorithm, result.label
        if counts[algorithm] > ((algorithm, label) in wanted):
            label = labels.get(way(today), label)
        tuned = result.tuned or bool(
            training and result.fingerprint in training.get(setting(today), ())
        )
        if (names := Names(label, today.family, tuned)) != (
            result.label,
            result.family,
            result.tuned,
        ):
            renamed[names].append(result.id)
    return renamed
