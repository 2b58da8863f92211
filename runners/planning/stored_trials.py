"""Optuna's own record of its trials, at `hydra.sweeper.storage`, from which a later command goes on."""

import hashlib
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from ...problems import InputError
from .jobs import Job
from .plan import expand
from .scoring import Score

_ANCHORS, _TERMS = "boundbench.anchors", "boundbench.terms"


class StoredTrials:
    """Optuna takes the least of all scores for the best, so those of all commands must be comparable.

    For that, the trials are stored with the `anchors` of their gaps, and with the terms that they were
    scored on. It does nothing unless it is opened.
    """

    def __init__(self, anchors: dict[str, float]) -> None:
        self._anchors = anchors
        self._stored_terms: dict[str, str] = {}
        self._terms: dict[str, str] = {}
        self._name: str | None = None
        self._storage: Any = None
        self.is_resuming = False
        """Whether there are stored trials, and this command has yet to get its first from Optuna."""

    def open(self, address: str, name: str | None) -> None:
        """Make the storage ready."""
        import optuna

        try:
            # Optuna 2 never commits its schema's version, and SQLAlchemy 2 no longer does so unasked.
            storage = optuna.storages.RDBStorage(address, {"isolation_level": "AUTOCOMMIT"})
            stored = [s for s in optuna.get_all_study_summaries(storage) if s.study_name == name]
        except Exception as error:
            cause = str(error).partition("\n")[0] or type(error).__name__
            raise InputError(f"Cannot use hydra.sweeper.storage: {cause}") from None
        self._name, self._storage, self.is_resuming = name, storage, bool(stored)
        for summary in stored:
            self._anchors.update(summary.user_attrs.get(_ANCHORS, {}))
            self._stored_terms = summary.user_attrs.get(_TERMS, {})

    def admit(self, trials: Sequence[Sequence[Job]], score: Score) -> None:
        """Refuse a batch, given each trial's jobs, whose scores would mean something else."""
        self.is_resuming = False
        if not self._name:
            return
        for jobs in trials:
            terms = _terms(jobs, score, self._swept)
            if changed := [k for k, v in terms.items() if self._stored_terms.get(k, v) != v]:
                raise self.refusal(f"they differ in the {', the '.join(changed)}")
            self._terms |= terms

    def save(self) -> None:
        """After a batch, so that one that has failed binds no later command."""
        if self._name:
            study = self._study()
            study.set_user_attr(_ANCHORS, self._anchors)
            study.set_user_attr(_TERMS, self._stored_terms | self._terms)

    def refusal(self, reason: str) -> InputError:
        return InputError(
            f"These trials cannot be compared with the stored ones of '{self._name}': {reason}. "
            "Give them another hydra.sweeper.study_name."
        )

    @cached_property
    def _swept(self) -> set[str]:
        """The keys that Optuna has chosen for this command's first batch, and so for all."""
        return {key.lstrip("+") for key in self._study().trials[-1].params}

    def _study(self) -> Any:
        import optuna

        return optuna.load_study(self._name, self._storage)


def _terms(jobs: Sequence[Job], score: Score, swept: Collection[str]) -> dict[str, str]:
    """A fingerprint of each thing that a trial's score depends on, and that the sweeper does not choose."""
    runs = [task.spec for task in expand(jobs, [])[0].values()]
    method, start = jobs[0].method, jobs[0].params.get("start")
    name = method.label or method.name
    terms: dict[str, list[object]] = {"score": [score], "swept keys": [*swept]}
    if "algorithm" not in swept:
        terms["algorithm"] = [name]
    if "algorithm.start" in swept:
        name += f" from {start}"
    if all(key.partition(".")[0] == "algorithm" for key in swept):
        terms |= {
            "seeds": [run.seed for run in runs],
            f"instances of {name}": [(r.fingerprint, r.sense, r.decomposition) for r in runs],
            f"limits of {name}": [job.limits for job in jobs],
            f"code of {name}": [run.code for run in runs],
            f"fixed parameters of {name}": [
                (key, value)
                for job in jobs
                for key, value in job.params.items()
                # A function's file can be named by several paths.
                if key != "function"
                and not any(f"{each}.".startswith(f"algorithm.{key}.") for each in swept)
            ],
        }
    return {
        key: hashlib.sha256(repr(sorted(set(map(repr, values)))).encode()).hexdigest()[:16]
        for key, values in terms.items()
    }
