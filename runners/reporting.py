"""From studies, MLflow experiments and other software's tables to results, reports and CSV."""

import sys
from os import PathLike
from pathlib import Path
from typing import IO

from ..analysis.curves import DEFAULT_TARGET_GAP
from ..analysis.paper.grouping import GroupBy
from ..analysis.renaming import Renames
from ..problems import InputError
from .results.filters import Where
from .results.foreign.options import ForeignOptions
from .results.frames import write_csv
from .results.gathering import Gathered, from_study, gather, narrowed, with_names
from .results.report_folder import PAGE, Figures, material_of, sections_of, write_folder
from .results.speeds import Speeds
from .results.studies import Kept, load_study, read_study
from .store.journal import FILE_NAME
from .tracking.mlflow_reading import read_experiment


def load_results(
    *sources: str | PathLike[str],
    experiment: str | None = None,
    time_limit: float | None = None,
    references: str | Path | None = None,
    versions: Kept = "newest",
    where: Where = None,
    rename: Renames = None,
    speed: Speeds = None,
    **options: object,
) -> Gathered:
    """Join study folders, MLflow URIs (with `experiment`) and CSV files, and check all bounds together.

    `time_limit` judges the runs as if they had stopped then. `references` is a CSV or `.solu` file.
    `versions="all"` keeps the runs of users' older code, as variants of their own. `options` are for
    CSV files, such as `sense` and `decimal`. `where` chooses the runs to compare, as in
    `"algorithm=gap/*"`; the rest still count as evidence. `rename` gives variants other names.
    `speed` says how many times as fast as the remaining one a processor is, as in `"EPYC=1.4"`.
    """
    reading = ForeignOptions.from_mapping(options)
    if experiment and not any(map(_is_uri, sources)):
        raise InputError("An experiment needs an MLflow URI to be read from.")
    own, tables = [], []
    for source in sources:
        path = Path(source).expanduser()
        if _is_uri(source):
            title, results, launches = read_experiment(str(source), experiment)
            own.append(Gathered(results, launches, title))
        elif path.is_file() and path.name != FILE_NAME:
            tables.append(path)
        else:
            folder = path.parent if path.name == FILE_NAME else path
            own.append(from_study(read_study(folder, solutions=False)))
    values = None if references is None else Path(references).expanduser()
    gathered = gather(
        own, list(dict.fromkeys(tables)), reading, time_limit, values, versions, speed
    )
    return with_names(narrowed(gathered, where), rename)


def write_report(
    *sources: str | PathLike[str],
    out: str | Path | None = None,
    target_gap: float = DEFAULT_TARGET_GAP,
    figures: Figures = "some",
    experiment: str | None = None,
    time_limit: float | None = None,
    references: str | Path | None = None,
    versions: Kept = "newest",
    shift: float | None = None,
    where: Where = None,
    rename: Renames = None,
    baseline: str | None = None,
    group_by: GroupBy = None,
    speed: Speeds = None,
    quiet: bool = True,
    **options: object,
) -> Path:
    """Write the report on what `load_results` finds, and return the path of its page.

    `out` is its folder: unless given, `report` in the one study, or else in the current folder.
    `target_gap` is the share above the best known value that counts as the target. Of the figures
    by instance and by pair, `some` writes the first few as PDF and SVG. `shift` is that of the
    geometric means, in seconds. Unless `quiet`, what was assumed or left out goes to standard error.
    `baseline` is the variant, by its new name, against which all claims are made. `group_by` adds a
    table by class: `set`, `folder`, `size`, a generator's parameter, `FILE.csv` or `FILE.csv:COLUMN`.
    """
    if not 0 <= target_gap < 1:
        raise InputError(f"The target gap must be a share from 0 to less than 1, not {target_gap}.")
    gathered = load_results(
        *sources,
        experiment=experiment,
        time_limit=time_limit,
        references=references,
        versions=versions,
        where=where,
        rename=rename,
        speed=speed,
        **options,
    )
    for note in () if quiet else gathered.notes:
        print(note, file=sys.stderr)
    if out is None:
        one_study = (
            len(sources) == 1 and not _is_uri(sources[0]) and Path(sources[0]).expanduser().is_dir()
        )
        out = Path(sources[0] if one_study else ".") / PAGE.parent
    material = material_of(gathered)
    sections = sections_of(material, target_gap, shift, baseline, group_by)
    return write_folder(material, sections, Path(out).expanduser(), figures)


def export(study: str | PathLike[str], out: IO[str], *, versions: Kept = "newest") -> None:
    """Write a study as CSV, one row per run. Whole numbers are exact, and missing ones empty."""
    stored = load_study(study, solutions=False, versions=versions)
    write_csv(stored.results, stored.others, out)


def _is_uri(source: str | PathLike[str]) -> bool:
    return isinstance(source, str) and "://" in source
