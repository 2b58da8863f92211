"""Limits and targets that differ from instance to instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ...problems import InputError, NamedInstance
from ...problems.errors import unknown_name
from ...problems.reading.paths import bare_name
from ...problems.reading.table import parse_table
from ...problems.reading.text import read_text
from ..results.foreign.rows import seconds
from ..results.named_columns import NamedColumns
from ..store.limits import Limits, parse_limits
from .jobs import Job

_COLUMNS = {
    "instance": ("instance", "name", "model", "file"),
    "problem": ("problem", "family"),
    "time_limit": ("timelimit", "limit", "time", "seconds"),
    "target": ("target", "targetvalue"),
    "memory_limit": ("memorylimit", "memory"),
}
_KEYS = ("time_limit", "target", "memory_limit")

Table = dict[tuple[str, str], dict[str, Any]]
"""By problem, which may be empty, and name: what is set for that instance."""


def read_limits(source: str | Path | Mapping[str, Mapping[str, Any]] | None) -> Table:
    """From a CSV file, or from a mapping by instance name."""
    if source is None or isinstance(source, Mapping):
        for key in {key for own in (source or {}).values() for key in own} - set(_KEYS):
            raise unknown_name("limit", key, _KEYS)
        return {("", bare_name(name)): dict(own) for name, own in (source or {}).items()}
    path = Path(source).expanduser()
    table = parse_table(path, read_text(path))
    columns = NamedColumns(table, _COLUMNS, ["instance"], ["time_limit", "target"], None)
    if not any(key in columns for key in _KEYS):
        raise table.error(table.rows[0], "no column is headed time_limit, target or memory_limit")
    limits: Table = {}
    for row in columns.rows:
        name, time = columns.required_text(row, "instance"), seconds(columns, row, "time_limit")
        values = (
            None if math.isnan(time) else time,
            columns.number(row, "target"),
            columns.text(row, "memory_limit") or None,
        )
        own = {key: value for key, value in zip(_KEYS, values, strict=True) if value is not None}
        try:
            _overruled(Limits(), own)
        except InputError as error:
            raise table.error(row, str(error).rstrip(".")) from None
        if limits.setdefault((columns.text(row, "problem").lower(), bare_name(name)), own) != own:
            raise table.error(row, f"'{name}' already has other limits")
    return limits


def split_by_limits(job: Job, table: Table, target_gap: Any, notices: list[str]) -> list[Job]:
    """A job for each set of limits. The table overrules the gap, and both the job's own limits."""
    if not table and target_gap is None:
        return [job]
    if target_gap is not None and not (isinstance(target_gap, int | float) and 0 <= target_gap < 1):
        raise InputError(f"target_gap must be a share from 0 to less than 1, not '{target_gap}'.")
    groups: dict[Limits, list[NamedInstance]] = {}
    unlisted, unpublished = [], []
    for named in job.instances:
        name = bare_name(named.name)
        own = table.get((named.instance.problem.lower(), name), table.get(("", name)))
        unlisted += [named.name] * (own is None)
        if target_gap is not None and "target" not in (own := dict(own or {})):
            if named.reference is None:
                unpublished.append(named.name)
            else:
                own["target"] = _target(named, target_gap)
        groups.setdefault(_overruled(job.limits, own or {}), []).append(named)
    _on_lacking(unlisted if table else [], job.instances, "a row in the table of limits", notices)
    _on_lacking(unpublished, job.instances, "a published value, which target_gap needs", notices)
    return [replace(job, limits=limits, instances=own) for limits, own in groups.items()]


def _overruled(limits: Limits, own: Mapping[str, Any]) -> Limits:
    return parse_limits(**asdict(limits) | dict(own))


def _target(named: NamedInstance, gap: float) -> float:
    """The worst value whose gap to the published one, as the report defines it, is at most `gap`."""
    assert named.reference
    objective = named.instance.objective
    cost = objective.sign * named.reference.value + named.reference.error
    cost += gap * abs(cost)
    return objective.sign * (math.floor(cost + 1e-9) if objective.integral else cost)


def _on_lacking(
    names: list[str], instances: Sequence[NamedInstance], what: str, notices: list[str]
) -> None:
    if names and len(names) == len(instances):
        raise InputError(f"No instance has {what}: '{names[0]}', for one.")
    if names:
        notices.append(
            f"{len(names)} instance(s), such as '{names[0]}', lack {what}, and keep the command's limits."
        )
