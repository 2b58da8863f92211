"""A stored study, read as a whole."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..store.journal import Entry, JournalReader, to_result
from ..store.records import Result
from .audit import audit

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Runs:
    results: list[Result]
    """The last attempt at each run, with its bound checked against all the others."""
    launches: list[Entry]
    """Each command that started runs: its arguments, configs, folder and git commit."""

    def runs(self) -> "pd.DataFrame":
        """One row per run."""
        from .frames import runs_frame

        return runs_frame(self.results)

    def traces(self) -> "pd.DataFrame":
        """One row per improvement of a bound."""
        from .frames import traces_frame

        return traces_frame(self.results)


@dataclass(frozen=True)
class Study(Runs):
    folder: Path
    damaged_lines: list[int]


def load_study(folder: str | Path, *, solutions: bool = True) -> Study:
    """Read a study, even one that is running. Leaving out the solutions saves most of the memory."""
    folder = Path(folder).expanduser()
    reader = JournalReader(folder)
    results: dict[str, Result] = {}
    launches = []
    for entry in reader.entries():
        if entry["kind"] == "launch":
            launches.append(entry)
        elif entry["kind"] == "run":
            result = to_result(entry if solutions else entry | {"solution": None})
            results[result.key] = result
    return Study(audit(list(results.values())), launches, folder, reader.damaged_lines)
