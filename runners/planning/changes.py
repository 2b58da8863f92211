"""Notices for stored runs that a command has probably been meant to replace, and that stay."""

import shlex
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from ..execution.tasks import Cell
from ..store.records import Result, RunSpec

_LIMITS = ("time_limit", "target", "memory_limit")
_MOST_COMMANDS = 5


def on_changes(cells: Sequence[Cell], stored: Sequence[Result]) -> list[str]:
    return [
        *_on_changed_instances(cells, stored),
        *_on_changed_decompositions(cells, stored),
        *_on_changed_limits([cell.template for cell in cells], stored),
    ]


def _on_changed_instances(cells: Sequence[Cell], stored: Sequence[Result]) -> list[str]:
    places = {_place(cell.template) for cell in cells}
    contents = {cell.template.fingerprint for cell in cells}
    older = {
        r.fingerprint: r.instance
        for r in stored
        if r.fingerprint not in contents and _place(r) in places
    }
    if not older:
        return []
    return [
        f"The data of {len(older)} instance(s), such as {min(older.values())}, have changed, and "
        "the study still "
        "compares on the old ones too. To drop those: boundbench remove STUDY --where "
        f"fingerprint={','.join(older)}"
    ]


def _place(run: RunSpec) -> Hashable:
    """Runs on a family whose code has changed are set aside anyway."""
    return run.problem, run.instance, run.origin, run.family and (run.code or "").rpartition(" ")[2]


def _on_changed_decompositions(cells: Sequence[Cell], stored: Sequence[Result]) -> list[str]:
    wanted = defaultdict(set)
    for cell in cells:
        if cell.template.decomposition:
            wanted[cell.template.fingerprint].add(cell.template.decomposition)
    older = [
        r
        for r in stored
        if r.decomposition and r.decomposition not in wanted.get(r.fingerprint, {r.decomposition})
    ]
    if not older:
        return []
    return [
        f"{len(older)} stored run(s), such as on {min(r.instance for r in older)}, were made with "
        "another decomposition, and stay as variants of their own. To drop them: boundbench remove "
        f"STUDY --where fingerprint={','.join(sorted({r.fingerprint for r in older}))} "
        f"decomposition={','.join(sorted({str(r.decomposition) for r in older}))}"
    ]


def _on_changed_limits(wanted: Sequence[RunSpec], stored: Sequence[Result]) -> list[str]:
    """Each of an instance's limits then makes a variant."""
    outdated: dict[str, Result] = {}
    commands = []
    for key in _LIMITS:
        groups = defaultdict(list)
        for run in _outdated(key, wanted, stored):
            if run.id not in outdated:
                outdated[run.id] = run
                groups[getattr(run, key), run.label or run.algorithm].append(run.fingerprint)
        # Algorithms share a command only if they have the same instances to lose.
        names = defaultdict(list)
        for (value, name), contents in groups.items():
            names[value, ",".join(sorted(set(contents)))].append(name)
        commands += [
            [f"algorithm={','.join(sorted(own))}", f"fingerprint={contents}", f"{key}={value}"]
            for (value, contents), own in names.items()
        ]
    if not commands:
        return []
    instances = {run.fingerprint: run.instance for run in outdated.values()}
    lines = [f"  boundbench remove STUDY --where {shlex.join(each)}" for each in sorted(commands)]
    advice = "\n".join(["To drop the earlier runs:", *lines])
    return [
        f"The limits of {len(instances)} instance(s), such as {min(instances.values())}, have changed. "
        "The runs under both stay, as variants of their own. "
        + (advice if len(lines) <= _MOST_COMMANDS else "Give these limits a study of their own.")
    ]


def _outdated(key: str, wanted: Sequence[RunSpec], stored: Sequence[Result]) -> list[Result]:
    """The runs under another value of this limit, unless each value has all of an algorithm's instances."""
    asked = _values(key, wanted)
    uneven = {
        which
        for which, own in _values(key, [*wanted, *stored]).items()
        if len(set(map(frozenset, own.values()))) > 1
    }
    return [
        run
        for run in stored
        if _algorithm(run) in uneven
        and (own := asked[_algorithm(run)].get(run.fingerprint))
        and getattr(run, key) not in own
    ]


def _values(key: str, runs: Sequence[RunSpec]) -> dict[Hashable, dict[str, set[Any]]]:
    """Of a limit, by algorithm and instance."""
    values: dict[Hashable, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    for run in runs:
        values[_algorithm(run)][run.fingerprint].add(getattr(run, key))
    return values


def _algorithm(run: RunSpec) -> Hashable:
    return run.problem, run.algorithm, run.label
