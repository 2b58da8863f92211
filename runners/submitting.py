"""Handing a study to Slurm."""

from collections.abc import Sequence
from pathlib import Path

from ..problems import InputError
from .cluster.slurm import Chain
from .store.journal import FILE_NAME, JournalWriter
from .study import run_study


def submit_study(
    overrides: Sequence[str],
    sbatch: Sequence[str] = (),
    *,
    multirun: bool = False,
    config_dir: str | Path | None = None,
) -> tuple[str, Path]:
    """Submit what `run_study` would do as a job, which submits another if its time does not suffice.

    `sbatch` has that command's options, such as `--nodes=4`. Returns the job's id, and the study's folder.
    """
    for key in {override.partition("=")[0] for override in overrides} & {"ray.address", "dry_run"}:
        raise InputError(
            f"'{key}' is for 'boundbench run'. A job starts its own Ray, and does the runs."
        )
    # A mistake shows now, and not after the wait in the queue.
    planned = run_study(
        [*overrides, "dry_run=true", "ray.address=auto"],
        multirun=multirun,
        config_dir=config_dir,
        quiet=True,
    )
    folder = planned.folder.absolute()
    had_folder, had_journal = folder.exists(), (folder / FILE_NAME).exists()
    if not had_journal:
        # `status` can then follow the study while its job waits.
        with JournalWriter(folder):
            pass
    flags = [*["-m"] * multirun, *([f"--config-dir={config_dir}"] if config_dir else [])]
    # A name with the time in it would differ from job to job.
    arguments = [*flags, *(o for o in overrides if not o.startswith("study=")), f"study={folder}"]
    try:
        return Chain(str(folder), arguments, list(sbatch)).submit(), folder
    except InputError:
        if not had_journal:
            (folder / FILE_NAME).unlink()
        if not had_folder:
            folder.rmdir()
        raise
