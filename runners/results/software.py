"""The versions of the software that a run depended on."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache

from ...algorithms import algorithm_names
from ..store.records import RunSpec

REVISION = "revision"
"""The version of boundbench in which a built-in algorithm last changed its course."""

_NOT_SOFTWARE = ("host", "cpu", "system", "commit", "reused", "boundbench")


def software_of(run: RunSpec) -> Mapping[str, str]:
    """Return the version of each solver and library that a run has recorded, and its revision.

    The version of a file that it read is the file's hash.
    """
    environment, files = getattr(run, "environment", {}), getattr(run, "files", {})
    return _software(run.algorithm, *environment.items(), *files.items())


@lru_cache(1024)
def _software(algorithm: str, *environment: tuple[str, str]) -> dict[str, str]:
    recorded = dict(environment)
    versions = {name: text for name, text in environment if name not in _NOT_SOFTWARE}
    if "python" in versions:
        versions["python"] = ".".join(versions["python"].split(".")[:2])
    if algorithm in algorithm_names() and "boundbench" in recorded:
        # Versions before 0.3.0 recorded no revision, so each is one of its own.
        versions.setdefault(REVISION, recorded["boundbench"])
    return versions


def differing_software(runs: Sequence[RunSpec], groups: Sequence[Hashable]) -> list[dict[str, str]]:
    """Return for each run its versions of whatever its group has used in more than one version.

    A run that did not load a library differs in nothing from one that did.
    """
    versions = list(map(software_of, runs))
    distinct = {(group, id(own)): own for group, own in zip(groups, versions, strict=True)}
    seen: dict[Hashable, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for (group, _), own in distinct.items():
        for name, version in own.items():
            seen[group][name].add(version)
    differing = {
        (group, which): {name: own[name] for name in sorted(own) if len(seen[group][name]) > 1}
        for (group, which), own in distinct.items()
    }
    return [differing[group, id(own)] for group, own in zip(groups, versions, strict=True)]


def have_same_software(first: RunSpec, second: RunSpec) -> bool:
    """Whether two runs agree in every version that both have recorded."""
    other = software_of(second)
    return all(other.get(name, text) == text for name, text in software_of(first).items())
