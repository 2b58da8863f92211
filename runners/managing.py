"""Living with a study: its state, its single runs, and removing and merging them."""

import time
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..problems import InputError
from .cluster.slurm import notes_on_job
from .results.filters import Where, conditions_of, select
from .results.progress import StudyStatus, read_status
from .results.report_folder import PAGE, ensure_report
from .results.studies import Study, load_study, read_study
from .results.variants import by_version
from .store.errors import PlatformError
from .store.journal import JournalReader, JournalWriter
from .store.records import Result
from .tracking.addresses import lacks_its_password, seen_from
from .tracking.tracker import DATABASE, Tracker


def study_status(study: str | PathLike[str]) -> StudyStatus:
    """What is done, left and failed, and whether a command is running it."""
    folder = Path(study).expanduser()
    status = read_status(folder)
    return replace(status, notes=notes_on_job(folder) + status.notes)


def find_runs(study: str | PathLike[str], where: Where = None) -> list[Result]:
    """The runs that meet all conditions, such as `["algorithm=highs", "time>5"]`, with their logs."""
    return sorted(
        select(load_study(study).results, where), key=lambda r: (r.problem, r.instance, r.title)
    )


def best_run(study: str | PathLike[str], where: Where = None) -> Result:
    """Of such runs, which must be on one instance, the first to find the best solution."""
    results = find_runs(study, where)
    instances = {(result.fingerprint, result.sense): result.instance for result in results}
    if len(instances) > 1:
        names = ", ".join(sorted(instances.values())[:4])
        raise InputError(
            f"These runs are on {len(instances)} instances, such as {names}. Choose one: --where "
            "instance=NAME."
        )
    found = [
        (r.objective.sign * r.primal, r.time_to_best or 0.0, k)
        for k, r in enumerate(results)
        if r.primal is not None
    ]
    if not found:
        raise InputError("None of these runs has a solution.")
    return results[min(found)[2]]


def remove_runs(study: str | PathLike[str], where: Where) -> list[Result]:
    """Hide the runs that meet all conditions, and return them. The journal keeps them.

    A command that asks for such a run does it again.
    """
    folder = Path(study).expanduser()
    if not conditions_of(where):
        raise InputError("Say which runs, as in --where algorithm=highs.")
    JournalReader(folder)
    with JournalWriter(folder) as journal:
        stored = load_study(folder, solutions=False)
        chosen = _select_either(stored.results, stored.superseded, where)
        if not any(condition.startswith("code") for condition in conditions_of(where)):
            chosen += _uncovered(folder, stored, chosen)
        journal.append([_change("remove", chosen, where)])
        _bring_up_to_date(folder)
    return chosen


def restore_runs(study: str | PathLike[str], where: Where = None) -> list[Result]:
    """Undo the last removal that still holds; or bring back the removed runs that meet the conditions."""
    folder = Path(study).expanduser()
    reader = JournalReader(folder)
    with JournalWriter(folder) as journal:
        removed = read_study(folder, solutions=False).removed
        if not removed:
            raise InputError("No run is removed, or those that were have been done again.")
        if conditions_of(where):
            chosen = select(removed, where)
        else:
            removals = [
                set(entry["runs"]) for entry in reader.entries() if entry["kind"] == "remove"
            ]
            chosen = next(
                filter(None, ([r for r in removed if r.id in ids] for ids in reversed(removals)))
            )
        journal.append([_change("restore", chosen, where)])
        _bring_up_to_date(folder)
    return chosen


def merge_studies(*studies: str | PathLike[str], out: str | Path) -> Study:
    """Copy these studies' runs into `out`, which may exist. The others stay as they are.

    Of a run that several have, the last made counts. Runs that a study has removed are not copied.
    """
    folder = Path(out).expanduser()
    if not studies:
        raise InputError("Name the studies to merge.")
    sources = [read_study(Path(study).expanduser(), solutions=True) for study in studies]
    with JournalWriter(folder) as journal:
        present = read_study(folder, solutions=True)
        launches = {
            launch["id"]: launch | {"merged": True}
            for source in sources
            for launch in source.launches
        }
        for launch in present.launches:
            launches.pop(launch["id"], None)
        ours = {result.id: result for result in [*present.results, *present.removed]}
        theirs = {r.id: r for source in sources for r in source.results if r.id not in ours}
        # The journal's order says which is newer, so our own later runs are written again behind them.
        earliest = min((result.started for result in theirs.values()), default=float("inf"))
        clashing = {r.key for r in theirs.values()}
        later = [r for r in ours.values() if r.started > earliest and (r.code or r.key in clashing)]
        if launches or theirs:
            journal.append(launches.values())
            journal.append_results(
                sorted([*theirs.values(), *later], key=lambda r: (r.started, r.code or "", r.id))
            )
            _bring_up_to_date(folder)
    return load_study(folder)


def _uncovered(folder: Path, stored: Study, chosen: Sequence[Result]) -> list[Result]:
    """The runs of older code that would count again once these are gone, and then those behind them."""
    gone, older = {r.id for r in chosen}, {r.id for r in stored.superseded}
    results = read_study(folder, solutions=False).results if older else []
    uncovered: list[Result] = []
    while new := [
        r for r in by_version([r for r in results if r.id not in gone]).newest if r.id in older
    ]:
        uncovered += new
        gone |= {result.id for result in new}
    return uncovered


def _select_either(first: Sequence[Result], second: Sequence[Result], where: Where) -> list[Result]:
    """Runs of older code are chosen only if no other run is meant."""
    try:
        return select(first, where)
    except InputError:
        if not second:
            raise
    return select([*first, *second], where)


def _change(kind: str, results: Sequence[Result], where: Where) -> dict[str, object]:
    return {
        "kind": kind,
        "runs": [r.id for r in results],
        "where": conditions_of(where),
        "at": time.time(),
    }


def _bring_up_to_date(folder: Path) -> None:
    """The report and the MLflow copies that the study has. No password is stored to reach one with."""
    study = load_study(folder, solutions=False)
    if (folder / PAGE).exists() and study.results:
        ensure_report(study)
    elif (folder / PAGE).exists():
        (folder / PAGE).unlink()
    used = {result.launch for result in [*study.results, *study.removed]}
    servers = {
        seen_from(launch["folder"], config["mlflow"]["uri"])
        for launch in study.launches
        if launch["id"] in used and not launch.get("merged")
        for config in launch["configs"]
        if config["mlflow"].get("enabled") and config["mlflow"].get("uri")
    }
    for uri in [*[None] * (folder / DATABASE).exists(), *sorted(servers)]:
        if uri and lacks_its_password(uri):
            trouble = (
                "MLflow is behind, as it wants a password. The study's 'run' command catches up."
            )
        else:
            with Tracker(folder, uri) as tracker:
                trouble = tracker.finish()
        if trouble:
            raise PlatformError(
                f"The study is changed, but not its copy at {uri or DATABASE}. {trouble}"
            )
