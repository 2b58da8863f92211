"""A stored study, read as a whole."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from ...problems import InputError
from ...problems.errors import unknown_name
from ..store.journal import Entry, JournalReader, to_result
from ..store.records import Result
from .audit import audit
from .software import have_same_software
from .variants import by_version

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ...analysis import Comparison

Kept = Literal["newest", "all"]


@dataclass(frozen=True)
class Runs:
    results: list[Result]
    """The last attempt at each run, with its bound checked against all the others."""
    launches: list[Entry]
    """Each command that started runs: its arguments, configs, folder and git commit."""
    others: list[Result] = field(default_factory=list, kw_only=True, repr=False)
    """Runs that are not compared, but whose solutions count towards the best known values."""
    superseded: list[Result] = field(default_factory=list, kw_only=True, repr=False)
    """Runs of users' code that has changed since."""

    def runs(self) -> "pd.DataFrame":
        """One row per run."""
        from .frames import runs_frame

        return runs_frame(self.results, self.others)

    def traces(self) -> "pd.DataFrame":
        """One row per improvement of a bound."""
        from .frames import traces_frame

        return traces_frame(self.results)

    def comparison(self, problem: str | None = None) -> "Comparison":
        """The report's sentences, tables and charts on one family. With one, it need not be named."""
        comparisons = self._comparisons
        if not comparisons:
            raise InputError("There is no finished run to compare.")
        if problem is None and len(comparisons) > 1:
            raise InputError(f"Name the problem: one of {', '.join(comparisons)}.")
        if problem is not None and problem not in comparisons:
            raise unknown_name("problem", problem, comparisons)
        return comparisons[problem or next(iter(comparisons))]

    def summary(self, problem: str | None = None) -> "pd.DataFrame":
        """One row per variant, as `analysis.summarise` describes it."""
        table = self.comparison(problem).tables["summary"].set_index("variant")
        return table.loc[:, ~table.columns.str.endswith(("_low", "_high"))]

    def figure(self, name: str, problem: str | None = None) -> "Figure":
        """One of the comparison's charts, such as `gap_over_time` or `bounds/INSTANCE`, in matplotlib."""
        charts = self.comparison(problem).charts
        if name not in charts:
            raise unknown_name("figure", name, charts)
        return charts[name].figure()

    @cached_property
    def _comparisons(self) -> "dict[str, Comparison]":
        from ...analysis import compare

        return compare(self.runs(), self.traces()) if self.results else {}

    def _repr_html_(self) -> str:
        """For a notebook."""
        parts = [
            f"<h4>{escape(name)}</h4>{own._repr_html_()}" for name, own in self._comparisons.items()
        ]
        return "".join(parts) or "<p>There is no finished run.</p>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """For IPython, which would otherwise spell out every result."""
        printer.text("\n".join(line for own in self._comparisons.values() for line in own.verdicts))

    def _judged(self, versions: Kept) -> tuple[Self, list[str]]:
        """With older code set apart and all bounds audited; and notes that say what was left out."""
        if versions not in ("newest", "all"):
            raise InputError(f"versions must be newest or all, not '{versions}'.")
        split = by_version(self.results)
        audited, count = audit(split.newest + split.older_algorithm), len(split.newest)
        if versions == "all":
            # What an older family has checked refutes nothing of today's.
            by_id = {result.id: result for result in audited + audit(split.older_family)}
            return replace(
                self, results=[by_id[r.id] for r in self.results], others=[], superseded=[]
            ), []
        superseded = audited[count:] + split.older_family
        judged = replace(
            self, results=audited[:count], others=audited[count:], superseded=superseded
        )
        return judged, split.notes()


@dataclass(frozen=True)
class Study(Runs):
    folder: Path
    damaged_lines: list[int]
    notes: list[str] = field(default_factory=list, kw_only=True)
    """What was left out, and why."""
    removed: list[Result] = field(default_factory=list, kw_only=True, repr=False)
    """The runs that `remove` has hidden."""

    def __fspath__(self) -> str:
        """Where a function asks for a study, this stands for its whole folder."""
        return str(self.folder)


def load_study(
    folder: str | PathLike[str], *, solutions: bool = True, versions: Kept = "newest"
) -> Study:
    """Read a study, even one that is running. Leaving out the solutions saves most of the memory.

    Of users' code, only the newest version's runs are among the results, unless `versions` is `all`.
    """
    study, notes = read_study(Path(folder).expanduser(), solutions)._judged(versions)
    return replace(study, notes=study.notes + notes)


def read_study(folder: Path, solutions: bool) -> Study:
    """The journal as it is: the last attempt of each version at each run, the oldest first."""
    reader = JournalReader(folder)
    attempts: dict[str, Result] = {}
    launches, hidden = [], set()
    for entry in reader.entries():
        if entry["kind"] == "launch":
            launches.append(entry)
        elif entry["kind"] == "run":
            # A merge writes a run again, to put it behind older ones.
            attempts.pop(entry["id"], None)
            attempts[entry["id"]] = to_result(entry if solutions else entry | {"solution": None})
        elif entry["kind"] == "remove":
            hidden.update(entry["runs"])
        elif entry["kind"] == "restore":
            hidden.difference_update(entry["runs"])
        elif entry["kind"] == "names":
            names = {key: entry[key] for key in ("label", "family", "tuned") if key in entry}
            for run in attempts.keys() & entry["runs"]:
                attempts[run] = replace(attempts[run], **names)
    notes = [
        f"Line {line} of the journal of {folder.resolve().name} is damaged, and ignored."
        for line in reader.damaged_lines
    ]
    last = last_attempts(list(attempts.values()))
    results, removed = ([r for r in last if (r.id in hidden) == wanted] for wanted in (False, True))
    if removed:
        notes.append(f"{len(removed)} run(s) of {folder.resolve().name} were removed.")
    return Study(results, launches, folder, reader.damaged_lines, notes=notes, removed=removed)


def last_attempts(results: list[Result]) -> list[Result]:
    """Return the last attempt at each run, with the number of earlier ones that crashed.

    Another version of the user's code or files, or of any software, makes another run.
    """
    kept: dict[int, Result] = {}
    places: dict[tuple[str, str | None], list[int]] = defaultdict(list)
    for place, result in enumerate(results):
        own = places[result.key, result.code]
        for earlier in [each for each in own if _is_replaced(kept[each], result)]:
            own.remove(earlier)
            attempt = kept.pop(earlier)
            if attempt.id != result.id and len(attempt.with_this_attempt()) > result.crashes:
                result = replace(result, failed_attempts=attempt.with_this_attempt())
        own.append(place)
        kept[place] = result
    return list(kept.values())


def _is_replaced(earlier: Result, later: Result) -> bool:
    """A sound run on another processor stays: it may be the only one that its rivals can be compared with."""
    cpus, versions = (
        {r.environment.get(key) for r in (earlier, later)} for key in ("cpu", "boundbench")
    )
    is_redone = earlier.ending == "crashed" or earlier.disturbed or len(versions) > 1
    return have_same_software(earlier, later) and (is_redone or len(cpus) == 1)
