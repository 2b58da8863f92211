"""The results of a report, from any mix of studies, MLflow experiments and other software's tables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ...analysis.renaming import Renames, new_names, renamed
from ...problems import InputError
from ..store.limits import Limits
from ..store.records import Result
from .filters import Where, conditions_of, is_on_outcome, select
from .foreign.joining import join_tables
from .foreign.options import ForeignOptions
from .foreign.reading import read_foreign_results
from .hindsight import cut_at
from .references import with_references
from .software import software_of
from .speeds import Speeds, on_one_clock
from .studies import Kept, Runs, Study, last_attempts
from .table_runs import is_checked


@dataclass(frozen=True)
class Gathered(Runs):
    title: str = ""
    notes: list[str] = field(default_factory=list)
    """What a reader should know about where the results come from, and what was assumed."""
    folder: Path | None = field(default=None, kw_only=True, compare=False)
    """The study, if it is the only source."""
    _names: dict[str, str] = field(default_factory=dict, kw_only=True, repr=False)
    _chosen_by: str = field(default="", kw_only=True, repr=False)
    """The conditions on their outcome by which the runs were chosen."""

    def runs(self) -> pd.DataFrame:
        """One row per run."""
        runs = renamed(super().runs(), self._names)
        return runs.assign(chosen_by=self._chosen_by) if self._chosen_by else runs


def gather(
    own: Sequence[Gathered],
    tables: Sequence[Path],
    reading: ForeignOptions,
    time_limit: float | None,
    references: Path | None,
    versions: Kept,
    speeds: Speeds,
) -> Gathered:
    """Join boundbench's `own` results and other software's `tables`, and check all bounds together."""
    limit = None if time_limit is None else Limits(time_limit).time_limit
    titles = [*(source.title for source in own), *(path.stem for path in tables)]
    notes = [note for source in own for note in source.notes]
    ours = [result for source in own for result in source.results]
    count = len(ours)
    if len(own) > 1:
        ours = last_attempts(sorted(ours, key=lambda r: (r.started, r.code or "", r.id)))
    read = {path: read_foreign_results(path, reading, ours, limit, notes) for path in tables}
    claims = join_tables(read, ours, notes)
    results = _without_copies(ours, claims)
    if any(claim.code for claim in claims):
        results.sort(key=lambda result: result.started)
    if shared := count + len(claims) - len(results):
        notes.append(f"{shared} run(s) are in more than one source, and count once.")
    if not results:
        raise InputError(f"There is no finished run in {', '.join(titles) or 'no source'}.")

    if references is not None:
        results = with_references(results, references, reading.decimal)
        notes.append(f"Reference values are from {references.name}, where it has them.")
    launches = [launch for source in own for launch in source.launches]
    gathered, left_out = Gathered(results, launches, " + ".join(titles))._judged(versions)
    # Only now, since it may cut runs short, and with them what the audit has refuted.
    count = len(gathered.results)
    scaled = on_one_clock([*gathered.results, *gathered.others], speeds, notes)
    gathered = replace(gathered, results=scaled[:count], others=scaled[count:])
    if limit is not None:
        gathered = _cut(gathered, limit)
        notes.append(f"Runs are judged as if they had stopped after {limit:g} s at the latest.")
    folder = own[0].folder if len(own) == 1 and not tables else None
    return replace(gathered, notes=list(dict.fromkeys(notes + left_out)), folder=folder)


def _cut(gathered: Gathered, limit: float) -> Gathered:
    """Runs of one seed under several longer limits become copies. That with the shortest limit counts."""
    first: dict[Hashable, Result] = {}
    for result in sorted(gathered.results, key=lambda r: r.time_limit):
        run = cut_at(result, limit)
        first.setdefault(
            (
                run.compute_key(),
                run.code,
                is_checked(run),
                run.environment.get("cpu"),
                *software_of(run).items(),
            ),
            run,
        )
    kept = {run.id: run for run in first.values()}
    others = [*gathered.others, *(r for r in gathered.results if r.id not in kept)]
    return replace(
        gathered,
        results=[kept[r.id] for r in gathered.results if r.id in kept],
        others=[cut_at(result, limit) for result in others],
    )


def narrowed(gathered: Gathered, where: Where) -> Gathered:
    """The other runs have been audited with these, and still count towards the best known values."""
    if not (conditions := conditions_of(where)):
        return gathered
    chosen = select(gathered.results, conditions)
    ids = {result.id for result in chosen}
    rest = [result for result in gathered.results if result.id not in ids]
    notes = [
        f"Only runs with {' and '.join(conditions)} are compared: {len(chosen)} of {len(gathered.results)}."
    ]
    if rest:
        notes[0] += " The others still count as evidence, and towards the best known values."
    by_outcome = [each for each in conditions if rest and is_on_outcome(each, gathered.results)]
    return replace(
        gathered,
        results=chosen,
        others=gathered.others + rest,
        notes=gathered.notes + notes,
        _chosen_by=" and ".join(by_outcome),
    )


def with_names(gathered: Gathered, rename: Renames) -> Gathered:
    if not rename:
        return gathered
    names = new_names(gathered.runs(), rename)
    notes = [f"{new} stands for {old}." for old, new in names.items()]
    return replace(gathered, _names=names, notes=gathered.notes + notes)


def from_study(study: Study) -> Gathered:
    title = study.folder.resolve().name
    return Gathered(
        study.results, study.launches, title, study.notes, others=study.others, folder=study.folder
    )


def _without_copies(ours: list[Result], claims: Sequence[Result]) -> list[Result]:
    """An export keeps its runs' ids."""
    known = {result.id for result in ours}
    return ours + list({claim.id: claim for claim in claims if claim.id not in known}.values())
