"""The results of a report, from any mix of studies, MLflow experiments and other software's tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..problems import InputError
from .audit import audit
from .foreign_results import ForeignOptions, read_foreign_results
from .hindsight import cut_at
from .journal import FILE_NAME, Entry
from .limits import Limits
from .mlflow_reading import read_experiment
from .records import Result
from .references import with_references
from .stored import Runs, load_study


@dataclass(frozen=True)
class Gathered(Runs):
    title: str = ""
    notes: list[str] = field(default_factory=list)
    """What a reader should know about where the results come from."""


def load_results(
    *sources: str | Path,
    experiment: str | None = None,
    time_limit: float | None = None,
    references: str | Path | None = None,
    **options: object,
) -> Gathered:
    """Join study folders, MLflow URIs (with `experiment`) and CSV files, and check all bounds together.

    `time_limit` judges the runs as if they had stopped then. `references` is a CSV or `.solu` file.
    `options` are for CSV files: `sense` and `decimal`.
    """
    reading = ForeignOptions.from_mapping(options, "CSV file")
    if experiment and not any(map(is_uri, sources)):
        raise InputError("An experiment needs an MLflow URI to be read from.")
    files = [
        Path(s).expanduser() for s in sources if not is_uri(s) and _is_table(Path(s).expanduser())
    ]
    titles, results, launches, notes = _load_own(
        [source for source in sources if Path(source).expanduser() not in files], experiment
    )
    own = list(results)
    for path in dict.fromkeys(files):
        results += read_foreign_results(path, reading, own)
        titles.append(path.stem)
        notes.append(
            f"The values in {path.name} are other software's claims, with no solution "
            "checked. They count from the end of each run."
        )
    if not results:
        raise InputError(f"There is no finished run in {', '.join(titles) or 'no source'}.")

    if references is not None:
        results = with_references(results, Path(references).expanduser(), reading.decimal)
        notes.append(f"Reference values are from {Path(references).name}, where it has them.")
    results = audit(results)
    if time_limit is not None:
        limit = Limits(time_limit).time_limit
        results = [cut_at(result, limit) for result in results]
        notes.append(f"Runs are judged as if they had stopped after {limit:g} s at the latest.")
    return Gathered(results, launches, " + ".join(titles), notes)


def is_uri(source: str | Path) -> bool:
    return isinstance(source, str) and "://" in source


def _is_table(path: Path) -> bool:
    return path.is_file() and path.name != FILE_NAME


def _load_own(
    sources: Sequence[str | Path], experiment: str | None
) -> tuple[list[str], list[Result], list[Entry], list[str]]:
    titles, launches, notes, count = [], [], [], 0
    results: dict[str, Result] = {}
    for source in sources:
        if is_uri(source):
            title, own, own_launches = read_experiment(str(source), experiment)
        else:
            study = load_study(
                Path(source).parent if Path(source).name == FILE_NAME else source, solutions=False
            )
            title, own, own_launches = study.folder.resolve().name, study.results, study.launches
            notes += [
                f"Line {line} of the journal of {title} is damaged, and ignored."
                for line in study.damaged_lines
            ]
        titles.append(title)
        launches += own_launches
        count += len(own)
        results |= {result.key: result for result in own}
    if count > len(results):
        notes.append(
            f"{count - len(results)} run(s) are in more than one source, and count once, from the last."
        )
    return titles, list(results.values()), launches, notes
