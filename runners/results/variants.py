"""What is one variant: two runs are averaged only if nothing but instance and seed tells them apart."""

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...algorithms import algorithm_names, get_algorithm
from ..store.records import Result, RunSpec
from .software import REVISION, differing_software, software_of
from .table_runs import TableRun, is_checked

_LIMITS = ("time_limit", "memory_limit", "target", "decomposition")
"""What may differ from instance to instance within a variant, but not on one instance."""
_ENCODER = json.JSONEncoder(sort_keys=True)
_UNSET = "unset"


class Versions(NamedTuple):
    newest: list[Result]
    older_algorithm: list[Result]
    """Their solutions are as good as any."""
    older_family: list[Result]
    """Their solutions were checked by code that has changed since."""

    def notes(self) -> list[str]:
        counts = Counter(f"of {r.label or r.algorithm}" for r in self.older_algorithm)
        counts.update(f"on the family {r.family or r.problem}" for r in self.older_family)
        return [
            f"{count} run(s) {what} were made with older code or data, and are left out. "
            "'report --versions all' compares the versions."
            for what, count in sorted(counts.items())
        ]


def by_version(results: Sequence[Result]) -> Versions:
    """Set apart the runs of users' code that has changed since. `results` has the oldest first.

    A version that the user has given a label of its own stays, until that label gets newer code.
    """
    newest: dict[Hashable, str | None] = {}
    for result in results:
        if result.code:
            own, family = codes_of(result)
            newest[result.problem, _method(result), None] = own
            newest[result.problem, _method(result), _own_label(result)] = own
            # The first format did not say which `Family` object it was.
            newest[result.problem, result.family] = newest[result.problem, None] = family
        for name, digest in result.files.items():
            newest[result.problem, _method(result), _own_label(result), name] = digest
    versions = Versions([], [], [])
    for result in results:
        own, family = codes_of(result)
        has_old_files = any(
            digest != newest[result.problem, _method(result), _own_label(result), name]
            for name, digest in result.files.items()
        )
        if family and (
            (has_old_files and not own) or family != newest[result.problem, result.family]
        ):
            versions.older_family.append(result)
        elif has_old_files or (
            own and own != newest[result.problem, _method(result), _own_label(result)]
        ):
            versions.older_algorithm.append(result)
        else:
            versions.newest.append(result)
    return versions


def variant_names(results: Sequence[RunSpec]) -> list[str]:
    """For each run, its label with the settings in which its namesakes differ: `gap/tabu tenure=3`."""
    methods = [_method(result) for result in results]
    defaults, splitting = _later_defaults(results), _splitting_limits(results, methods)
    versioned = _in_several_versions(results, methods)
    software = differing_software(
        results, [(r.problem, method) for r, method in zip(results, methods, strict=True)]
    )
    members: dict[tuple[str, str], list[int]] = defaultdict(list)
    settings = {}
    for place, (result, method) in enumerate(zip(results, methods, strict=True)):
        params = _full_params(result, defaults)
        # Each family has formulations of its own, so they tell variants apart only within one.
        model = {"formulation": params.pop("formulation")} if "formulation" in params else {}
        circumstances = _circumstances(result, (result.problem, method) in versioned)
        within_family = model | circumstances | splitting[place] | software[place]
        own = ({"algorithm": result.algorithm} | params, within_family)
        variant = (result.problem, _ENCODER.encode([result.algorithm, own]))
        members[variant].append(place)
        settings[variant] = own

    labels = {}
    for variant, places in members.items():
        last = max(
            (results[place] for place in places),
            key=lambda r: (getattr(r, "started", 0), r.label or ""),
        )
        labels[variant] = last.label or last.algorithm
    names = [""] * len(results)
    for variant, name in _spelt_out(labels, settings).items():
        for place in members[variant]:
            names[place] = name
    return names


def procedures(results: Sequence[RunSpec]) -> list[Hashable]:
    """Return for each run what its variant is, apart from its limits, threads and built-in family."""
    software = differing_software(results, list(map(_method, results)))
    return [
        (_ENCODER.encode([r.algorithm, r.params, own]), codes_of(r), r.family, is_checked(r))
        for r, own in zip(results, software, strict=True)
    ]


def _method(result: RunSpec) -> tuple[str, str]:
    named = result.params.get("function") or result.params.get("command")
    return result.algorithm, str(named or _users_start(result))


def _users_start(result: RunSpec) -> str | None:
    start = result.params.get("start") if "start_share" in result.params else None
    return None if start in algorithm_names() else start


def _own_label(result: RunSpec) -> str | None:
    """Unless it is the one that a function or a program has by default."""
    named = result.params.get("command") or [result.params.get("function")]
    usual = [Path(str(word).removeprefix("object:")).name for word in named]
    return None if result.label in usual else result.label


def codes_of(result: RunSpec) -> tuple[str | None, str | None]:
    """The fingerprints of the user's algorithm and of the user's family, from `Result.code`."""
    if not result.code or (result.algorithm in algorithm_names() and not _users_start(result)):
        return None, result.code
    own, _, family = result.code.partition(" ")
    return own, family or None


def _in_several_versions(
    results: Sequence[RunSpec], methods: Sequence[Hashable]
) -> set[tuple[str, Hashable]]:
    """The problems and methods whose runs need their code to be told apart."""
    seen = {
        ((r.problem, method), codes_of(r)[0]) for r, method in zip(results, methods, strict=True)
    }
    return {which for which, count in Counter(which for which, _ in seen).items() if count > 1}


def _circumstances(result: RunSpec, with_code: bool) -> dict[str, Any]:
    own, family = codes_of(result)
    return {
        "threads": result.threads,
        "family": result.family,
        "code": own[:8] if own and with_code else None,
        "family_code": family and family[:8],
        "source": "table" if isinstance(result, TableRun) else "study",
    }


def _later_defaults(results: Sequence[RunSpec]) -> dict[str, dict[str, Any]]:
    """Return the defaults of the built-in algorithms of which some runs predate a parameter."""
    spellings = Counter(name for name, _ in {(r.algorithm, frozenset(r.params)) for r in results})
    return {
        name: vars(get_algorithm(name).params())
        for name, count in spellings.items()
        if count > 1 and name in algorithm_names()
    }


def _full_params(result: RunSpec, defaults: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """A parameter that came without a new revision has a default that keeps the course."""
    if result.algorithm not in defaults:
        return dict(result.params)
    present = get_algorithm(result.algorithm).revision
    is_present = software_of(result).get(REVISION, present) == present
    return (defaults[result.algorithm] if is_present else {}) | result.params


def _splitting_limits(
    results: Sequence[RunSpec], methods: Sequence[Hashable]
) -> list[dict[str, Any]]:
    """Return for each run the limits that differ between its method's runs on some instance."""
    splitting: list[dict[str, Any]] = [{} for _ in results]
    groups = defaultdict(list)
    for place, (result, method) in enumerate(zip(results, methods, strict=True)):
        groups[result.problem, method].append(place)
    for places, limit in product(groups.values(), _LIMITS):
        runs = [results[place] for place in places]
        cells = [(run.fingerprint, run.sense, isinstance(run, TableRun)) for run in runs]
        names = _limit_names([getattr(run, limit) for run in runs], cells)
        for place, name in zip(places, names, strict=False):
            splitting[place][limit] = name
    return splitting


def _limit_names(values: list[Any], cells: Sequence[Hashable]) -> list[Any]:
    """Return what each run's limit is called, or nothing if no instance has several.

    Where the instances have limits of their own, those go by their order on each: `1of2` and `2of2`.
    """
    on_each = defaultdict(set)
    for cell, value in zip(cells, values, strict=True):
        on_each[cell].add(value)
    if max(map(len, on_each.values())) == 1:
        return []
    ordered = {cell: sorted(own - {None}) for cell, own in on_each.items()}
    most = max(map(len, ordered.values()))
    if len(set(values) - {None}) == most or any(isinstance(value, str) for value in values):
        return values
    return [
        None if value is None else f"{ordered[cell].index(value) + 1}of{most}"
        for cell, value in zip(cells, values, strict=True)
    ]


def _spelt_out(
    labels: dict[tuple[str, str], str],
    settings: dict[tuple[str, str], tuple[dict[str, Any], dict[str, Any]]],
) -> dict[tuple[str, str], str]:
    """Parameters are told apart over all families, so that a name means the same in each."""
    namesakes: dict[Hashable, list[dict[str, Any]]] = defaultdict(list)
    for variant, label in labels.items():
        namesakes[label].append(settings[variant][0])
        namesakes[label, variant[0]].append(settings[variant][1])
    differing = {which: _differing(own) for which, own in namesakes.items()}
    names, taken = {}, Counter[tuple[str, str]]()
    for variant, label in sorted(labels.items()):
        words = [
            f"{key}={_spell(own.get(key, _UNSET))}"
            for own, which in zip(settings[variant], (label, (label, variant[0])), strict=True)
            for key in differing[which]
        ]
        name = " ".join([label, *words])
        # Such as 1 and "1", or a label that reads like another's settings.
        taken[variant[0], name] += 1
        names[variant] = name + f" #{taken[variant[0], name]}" * (taken[variant[0], name] > 1)
    return names


def _differing(settings: Sequence[dict[str, Any]]) -> list[str]:
    longest_first: Iterable[list[str]] = sorted(map(list, settings), key=lambda s: (-len(s), s))
    keys = dict.fromkeys(key for own in longest_first for key in own)
    # That a run without a start has no share for it goes without saying.
    among = {"start_share": [own for own in settings if "start" in own]}
    return [
        key
        for key in keys
        if len({repr(own.get(key, ...)) for own in among.get(key) or settings}) > 1
    ]


def _spell(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
