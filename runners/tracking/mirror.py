"""Keeping MLflow equal to the journal."""

from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path

from ..results.studies import last_attempts, load_study
from ..results.variants import by_version
from ..store.journal import Entry, JournalReader, to_result
from ..store.records import Result
from .mlflow_names import Names, instance_key, instance_names, name_runs
from .mlflow_run import STATE_TAG, Identity, MlflowRun, identity, state, to_mlflow
from .mlflow_stores import ClientStore, Held, StudyStore
from .mlflow_views import Chart, instance_charts

_BATCH = 500


class Mirror:
    """Starts from what MLflow really holds, so a new one picks up after any failure."""

    def __init__(self, study: Path, uri: str) -> None:
        self._study = study
        self._reader = JournalReader(study)
        study_id = self._reader.study_id
        self._store = ClientStore(uri, study, study_id) if uri else StudyStore(study, study_id)
        self._held: dict[Identity, Held] = {}
        self._copies: list[str] = []
        """Runs that MLflow has twice, as when a user restores one that was written anew."""
        for which, held in sorted(self._store.held_runs(), key=lambda pair: pair[1].deleted):
            if self._held.setdefault(which, held) is not held and not held.deleted:
                self._copies.append(held.run_id)
        self._refused: set[Identity] = set()
        self._launches: dict[str | None, Entry] = {}
        self._attempts: dict[tuple[str, str | None], Identity] = {}
        self._examples: dict[Hashable, Result] = {}
        """A run of each variant and of each instance: enough to name new runs by."""
        self._charts: dict[str, Chart] = {}
        self._caught_up = False

    def follow(self) -> None:
        """Copy what has been appended to the journal. Earlier runs keep their names for now."""
        entries = list(self._reader.entries()) if self._caught_up else []
        if not self._caught_up or any(entry["kind"] not in ("launch", "run") for entry in entries):
            self.reconcile()
            return
        self._launches |= {entry["id"]: entry for entry in entries if entry["kind"] == "launch"}
        new = last_attempts([to_result(entry) for entry in entries if entry["kind"] == "run"])
        if new:
            earlier = [(self._attempts.get((r.key, r.code)), identity(r)) for r in new]
            self._set_deleted([old for old, now in earlier if old and old != now], True)
            known = by_version([*self._examples.values(), *new]).newest
            self._update(new, name_runs(new) | name_runs(known))
            self._remember(new)
            if unseen := [r for r in new if instance_key(r) not in self._charts]:
                self._charts |= {key: Chart(name) for key, name in instance_names(unseen).items()}
                self._store.describe(self._charts)

    def reconcile(self) -> int:
        """Copy the whole study, with all that has changed since. Returns the length covered."""
        for _ in self._reader.entries():
            pass
        study = load_study(self._study)
        self._launches = {launch["id"]: launch for launch in study.launches}
        results = study.superseded + study.results
        self._store.set_deleted(self._copies, True)
        self._set_deleted(list(self._held.keys() - set(map(identity, results))), True)
        self._update(results, name_runs(study.results, study.superseded))
        self._copies, self._examples = [], {}
        self._remember(study.results)
        self._charts = instance_charts(study.results)
        self._store.describe(self._charts)
        self._caught_up = True
        return self._reader.offset

    def attach_report(self) -> None:
        self._store.attach_report()

    def refusals(self) -> str:
        """What MLflow has not taken though it was up, in words; or nothing."""
        refused = self._store.refusals
        if not refused:
            return ""
        counts = " and ".join(f"{len(causes)} {kind}" for kind, causes in refused.items())
        return (
            f"MLflow has refused {counts}, and has all the rest. The journal has everything, and the "
            f"command offers it again each time. The first was {next(iter(refused.values()))[0]}"
        )

    def _remember(self, results: Sequence[Result]) -> None:
        for r in results:
            variant = (r.problem, r.algorithm, repr(r.params), r.label, r.code, r.threads, r.family)
            self._examples[variant] = self._examples[instance_key(r)] = r

    def _convert(self, result: Result, names: Names) -> MlflowRun:
        return to_mlflow(result, names, self._reader.study_id, self._launches.get(result.launch))

    def _set_deleted(self, runs: Sequence[Identity], deleted: bool) -> None:
        changed = [run for run in runs if run in self._held and self._held[run].deleted != deleted]
        self._store.set_deleted([self._held[run].run_id for run in changed], deleted)
        self._held |= {run: self._held[run]._replace(deleted=deleted) for run in changed}

    def _update(self, results: Sequence[Result], names: Mapping[str, Names]) -> None:
        for start in range(0, len(results), _BATCH):
            batch = {identity(result): result for result in results[start : start + _BATCH]}
            self._set_deleted(list(batch), False)
            new, changed = {}, {}
            for which, result in batch.items():
                self._attempts[result.key, result.code] = which
                held, now = self._held.get(which), state(result, names[result.id])
                if which in self._refused:
                    continue
                if held is None:
                    new[which] = self._convert(result, names[result.id])
                elif held.state != now:
                    changed[held.run_id] = self._convert(result, names[result.id])
                    if held.state is None:
                        self._store.complete(held.run_id, changed[held.run_id])
                    self._held[which] = Held(held.run_id, now)
            self._store.retag(changed)
            for run_id, which in zip(self._store.add(list(new.values())), new, strict=True):
                if run_id is None:
                    self._refused.add(which)
                else:
                    self._held[which] = Held(run_id, new[which].tags[STATE_TAG])
