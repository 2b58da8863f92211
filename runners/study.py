"""Running a study from Hydra's overrides."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from ..problems import InputError
from .console import Display
from .planning.configs import parse_jobs, parse_setup
from .planning.scoring import Scorer
from .planning.selection import Config, InstanceStore
from .planning.stored_trials import StoredTrials
from .planning.sweep import sweep
from .results.studies import Study
from .session import Session


def run_study(
    overrides: Sequence[str],
    *,
    multirun: bool = False,
    config_dir: str | Path | None = None,
    quiet: bool = False,
    solutions: bool = True,
) -> Study:
    """Do the runs that Hydra's `overrides` ask for and the study lacks, as `boundbench run` does.

    Returns the study with the results of this grid, whenever they were made. Leaving out their
    `solutions` saves most of the memory.
    """
    with finished_session(overrides, multirun, config_dir, quiet, solutions) as (session, _):
        return session.own_part()


@contextmanager
def finished_session(
    overrides: Sequence[str],
    multirun: bool,
    config_dir: str | Path | None,
    quiet: bool,
    solutions: bool,
) -> Iterator[tuple[Session, bool]]:
    """The session after its report, and whether a run has failed."""
    folder = None if config_dir is None else Path(config_dir).expanduser()
    arguments = [*["-m"] * multirun, *([f"--config-dir={folder}"] if folder else []), *overrides]
    instances, scorer = InstanceStore(), Scorer()
    trials, has_run = StoredTrials(scorer.anchors), False

    def run_batch(configs: list[Config]) -> list[float]:
        nonlocal has_run
        notices: list[str] = []
        setup, jobs = parse_setup(configs), parse_jobs(configs, instances, notices)
        trials.admit(jobs, setup.score)
        results = iter(session.run(setup, list(chain(*jobs)), configs, notices))
        has_run = True
        scorer.note(session.study().results)
        trials.save()
        return [scorer.score(list(chain(*islice(results, len(own)))), setup.score) for own in jobs]

    with Session(Display(quiet), arguments, solutions) as session:
        tuned = sweep(overrides, multirun, folder, run_batch, trials)
        if not has_run:
            raise InputError("The sweep has no job.")
        yield session, session.finish(tuned)
