"""One name for a user's function, by whichever path a command names its file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..results.studies import Study
from .jobs import Job

_KEYS = ("function", "start")


def as_stored(jobs: Sequence[Job], study: Study) -> list[Job]:
    """The path is part of a run's key, so `./mine.py:solve` would be another algorithm than `mine.py:solve`.

    The study's own spelling is kept, so that its stored keys hold.
    """
    if not any(_is_in_a_file(job.params.get(key)) for job in jobs for key in _KEYS):
        return list(jobs)
    folders = {launch["id"]: launch["folder"] for launch in study.launches}
    used = dict.fromkeys(
        (folders[result.launch], result.params[key])
        for result in [*study.results, *study.superseded]
        for key in _KEYS
        if result.launch in folders and _is_in_a_file(result.params.get(key))
    )
    spellings = defaultdict(list)
    for folder, reference in used:
        spellings[_meaning(folder, reference)].append(reference)

    def spelt(reference: str) -> str:
        known = spellings.setdefault(_meaning(".", reference), [reference])
        return reference if reference in known else known[0]

    return [
        replace(
            job,
            params={
                key: spelt(value) if key in _KEYS and _is_in_a_file(value) else value
                for key, value in job.params.items()
            },
        )
        for job in jobs
    ]


def _is_in_a_file(reference: object) -> bool:
    return isinstance(reference, str) and ".py:" in reference


def _meaning(folder: str, reference: str) -> Path:
    path = Path(folder, Path(reference).expanduser())
    return path.parent.resolve() / path.name
