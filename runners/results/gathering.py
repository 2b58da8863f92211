"""The results of a report, from any mix of studies, MLflow experiments and other software's tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...problems import InputError
from ..store.limits import Limits
from .audit import audit
from .foreign_results import ForeignOptions, read_foreign_results
from .hindsight import cut_at
from .references import with_references
from .studies import Runs, Study


@dataclass(frozen=True)
class Gathered(Runs):
    title: str = ""
    notes: list[str] = field(default_factory=list)
    """What a reader should know about where the results come from."""


def gather(
    own: Sequence[Gathered],
    tables: Sequence[Path],
    reading: ForeignOptions,
    time_limit: float | None,
    references: Path | None,
) -> Gathered:
    """Join boundbench's `own` results and other software's `tables`, and check all bounds together."""
    titles = [source.title for source in own]
    notes = [note for source in own for note in source.notes]
    ours = list({result.key: result for source in own for result in source.results}.values())
    if shared := sum(len(source.results) for source in own) - len(ours):
        notes.append(f"{shared} run(s) are in more than one source, and count once, from the last.")
    results = list(ours)
    for path in dict.fromkeys(tables):
        results += read_foreign_results(path, reading, ours)
        titles.append(path.stem)
        notes.append(
            f"The values in {path.name} are other software's claims, with no solution "
            "checked. They count from the end of each run."
        )
    if not results:
        raise InputError(f"There is no finished run in {', '.join(titles) or 'no source'}.")

    if references is not None:
        results = with_references(results, references, reading.decimal)
        notes.append(f"Reference values are from {references.name}, where it has them.")
    results = audit(results)
    if time_limit is not None:
        limit = Limits(time_limit).time_limit
        results = [cut_at(result, limit) for result in results]
        notes.append(f"Runs are judged as if they had stopped after {limit:g} s at the latest.")
    launches = [launch for source in own for launch in source.launches]
    return Gathered(results, launches, " + ".join(titles), notes)


def from_study(study: Study) -> Gathered:
    title = study.folder.resolve().name
    notes = [
        f"Line {line} of the journal of {title} is damaged, and ignored."
        for line in study.damaged_lines
    ]
    return Gathered(study.results, study.launches, title, notes)
