"""Why a run that the study has is done again."""

import os
from functools import cache
from importlib import metadata

from packaging.version import Version

from ..execution.libraries import installed_version
from ..execution.tasks import Cell
from ..execution.users.opened_files import base_folder, hash_of
from ..results.software import REVISION, software_of
from ..store.records import Result

SUPERSEDED = "superseded"
"""Stands for the code of a run that later code or data have set aside."""

REPEATS = 2
"""How often one command does a disturbed run again."""


class Present:
    """The software and the files as they are now. Each is looked at once."""

    def __init__(self) -> None:
        self._version = cache(installed_version)
        self._hash = cache(hash_of)

    def change_since(self, result: Result, cell: Cell) -> str | None:
        """Return what has changed, if the stored run is not one that the cell would make today."""
        method, then = cell.method, software_of(result)
        if result.code != cell.template.code:
            return (
                "your code has changed" if result.code != SUPERSEDED else "an edit has been undone"
            )
        if then.get(REVISION, method.revision) != method.revision:
            return "this version of boundbench has changed its course. The older runs stay as a variant"
        for name in then if method.version else method.solver_packages:
            if name not in result.files and self._differs(name, then.get(name)):
                return f"{name} is now {self._version(name)}. The earlier runs stay as a variant"
        for name, digest in result.files.items():
            path = base_folder(cell.codes) / name
            if not path.is_file() or self._hash(path) != digest:
                return f"{name} has changed"
        return None

    def _differs(self, package: str, version: str | None) -> bool:
        return version is not None and self._version(package) not in (None, version)


def reason_to_redo(result: Result, change: str | None, redo_older: bool) -> str | None:
    """Return the end of the sentence "Doing 3 run(s) again ...", or `None` if the run stands."""
    if change:
        return f"of {result.label or result.algorithm}, because {change}"
    if result.ending == "crashed":
        return "that crashed"
    if wants_repeating(result):
        return "that other work on the machine has disturbed"
    if redo_older and Version(result.environment["boundbench"]) < Version(_own_version()):
        return "that an older version made"
    return None


def wants_repeating(result: Result) -> bool:
    """Whether it was disturbed. An invalid run stays, since it is evidence against its algorithm."""
    is_wanted = os.environ.get("BOUNDBENCH_REDO_DISTURBED", "1").lower() not in ("0", "false", "no")
    return result.disturbed and not result.failed and is_wanted


@cache
def _own_version() -> str:
    return metadata.version("boundbench")
