"""The process that keeps MLflow equal to the journal, behind the runs. `tracker` starts it."""

import os
import select
import sys
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from ..execution.processes import die_with_parent
from ..results.report_folder import PAGE
from ..results.studies import load_study
from ..store.journal import Entry, JournalReader, to_result
from ..store.locks import locked
from ..store.records import Result
from .mlflow_run import MlflowRun, to_mlflow
from .mlflow_stores import ClientStore, Held, StudyStore
from .tracker import SYNCED

_INTERVAL = 3.0
_BATCH = 500


class Mirror:
    """Starts from what MLflow really holds, so a new one picks up after any failure."""

    def __init__(self, study: Path, uri: str) -> None:
        self._study = study
        self._reader = JournalReader(study)
        study_id = self._reader.study_id
        self._store = ClientStore(uri, study, study_id) if uri else StudyStore(study, study_id)
        self._held = dict(self._store.held_runs())
        self._launches: dict[str | None, Entry] = {}
        self._caught_up = False

    def follow(self) -> None:
        """Copy what has been appended to the journal."""
        if self._caught_up:
            entries = list(self._reader.entries())
            self._launches |= {entry["id"]: entry for entry in entries if entry["kind"] == "launch"}
            self._update(to_result(entry) for entry in entries if entry["kind"] == "run")
        else:
            self.reconcile()

    def reconcile(self) -> int:
        """Copy the whole study, with verdicts that have changed since. Returns the length covered."""
        for _ in self._reader.entries():
            pass
        study = load_study(self._study)
        self._launches = {launch["id"]: launch for launch in study.launches}
        # MLflow has one copy of each run, and keeps one of older code until it is done again.
        self._update({result.key: result for result in study.superseded + study.results}.values())
        self._caught_up = True
        return self._reader.offset

    def attach_report(self) -> None:
        # The study's own database always gets the link: the dashboard makes a missing report.
        if isinstance(self._store, StudyStore) or (self._study / PAGE).exists():
            self._store.attach_report(self._study / PAGE)

    def _convert(self, result: Result) -> MlflowRun:
        return to_mlflow(result, self._reader.study_id, self._launches.get(result.launch))

    def _update(self, results: Iterable[Result]) -> None:
        results = iter(results)
        while batch := {result.key: result for result in islice(results, _BATCH)}:
            new = [result for result in batch.values() if not self._mend(result)]
            ids = self._store.add([self._convert(result) for result in new])
            for run_id, result in zip(ids, new, strict=True):
                self._held[result.key] = Held(run_id, result.id, result.ending)

    def _mend(self, result: Result) -> bool:
        """Bring MLflow's copy of this result up to date, and say whether it has one."""
        held = self._held.get(result.key)
        if held is None:
            return False
        if held.record_id != result.id:
            self._store.client.delete_run(held.run_id)
            return False
        if held.ending != result.ending:
            run = self._convert(result)
            if held.ending is None:
                self._store.complete(held.run_id, run)
            self._store.retag(held.run_id, run)
            self._held[result.key] = held._replace(ending=result.ending)
        return True


def main(study: Path, uri: str) -> None:
    """Follow the journal until standard input closes; then catch up, or fail."""
    mirror = None
    while True:
        try:
            mirror = mirror or Mirror(study, uri)
            mirror.follow()
        except Exception as error:
            print(error, file=sys.stderr)
            mirror = None
        # Setting up overlaps Ray's start. Now the runs come first, and closing the output says so.
        os.nice(19)
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        if select.select([sys.stdin], [], [], _INTERVAL)[0]:
            break
    mirror = mirror or Mirror(study, uri)
    length = mirror.reconcile()
    mirror.attach_report()
    if not uri:
        (study / SYNCED).write_text(str(length))


if __name__ == "__main__":
    die_with_parent()
    folder = Path(sys.argv[1])
    try:
        with locked(folder / "mlflow.lock"):
            main(folder, os.environ.pop("MLFLOW_TRACKING_URI"))
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {' '.join(str(error).split())}")
