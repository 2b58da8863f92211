"""From a program's own instances and functions to jobs."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...problems import InputError, Instance, NamedInstance
from ..execution.methods import as_method, name_of
from ..execution.users.objects import as_named
from ..store.limits import Limits
from .jobs import Job, sweep_lists


def name_instances(instances: Any) -> list[NamedInstance]:
    """One without a name goes by its problem and its place in the list."""
    if isinstance(instances, Mapping):
        pairs: list[tuple[str | None, Any]] = [
            (str(name), each) for name, each in instances.items()
        ]
    else:
        listed = _as_list(instances)
        pairs = [
            (
                f"{each.problem}-{k:0{len(str(len(listed) - 1))}}"
                if isinstance(each, Instance)
                else None,
                each,
            )
            for k, each in enumerate(listed)
        ]
    if not pairs:
        raise InputError("There is no instance.")
    return as_named(pairs)


def make_jobs(
    algorithms: Any, instances: list[NamedInstance], seeds: list[int], limits: Limits
) -> list[Job]:
    """Each algorithm is a name, a function or an `Algorithm`; or a pair of one and its parameters."""
    if isinstance(algorithms, Mapping):
        entries: list[tuple[str | None, Any]] = [
            (str(label), each) for label, each in algorithms.items()
        ]
    else:
        entries = [
            (None, each)
            for each in ([algorithms] if _is_pair(algorithms) else _as_list(algorithms))
        ]
    if not entries:
        raise InputError("There is no algorithm.")
    jobs = []
    versions: dict[str, str | None] = {}
    for label, entry in entries:
        algorithm, values = (entry[0], dict(entry[1])) if _is_pair(entry) else (entry, {})
        selection = {key: values[key] for key in ("function", "command") if key in values}
        plain = as_method(algorithm, selection, label)[0]
        if reference := plain.selection.get("function"):
            if label and versions.get(reference, plain.version) != plain.version:
                plain = as_method(algorithm, selection, label, by_label=True)[0]
            elif versions.setdefault(reference, plain.version) != plain.version:
                raise InputError(
                    f"Two different algorithms are called {name_of(algorithm)}. Give a dict of "
                    "them, by label."
                )
        for setting in sweep_lists(plain, values):
            method = plain
            if "start" in setting and plain.algorithm.takes_a_start:
                method, setting = as_method(algorithm, selection | setting, label)
            jobs.append(
                Job(
                    method,
                    label or plain.label,
                    method.resolve(setting),
                    seeds,
                    limits,
                    instances,
                    True,
                )
            )
    return jobs


def _as_list(things: Any) -> list[Any]:
    return (
        list(things) if isinstance(things, Iterable) and not isinstance(things, str) else [things]
    )


def _is_pair(entry: Any) -> bool:
    return isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], Mapping)
