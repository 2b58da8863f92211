"""How far a study has come."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from ..store.journal import Entry, JournalReader, is_being_written
from ..store.records import Result
from .studies import load_study


@dataclass(frozen=True)
class StudyStatus:
    done: int
    """The runs that the study compares, failed ones included."""
    left: int
    """The runs that its commands set out to do, and that have not ended."""
    failed: list[Result]
    running: bool
    unfinished: dict[str, int]
    """Each command that has runs left, and how many."""
    notes: list[str]


def read_status(folder: Path) -> StudyStatus:
    study = load_study(folder, solutions=False)
    waiting: dict[str, str] = {}
    planned = set()
    for entry in JournalReader(folder).entries():
        if entry["kind"] == "plan":
            planned.add(entry["launch"])
            waiting |= dict.fromkeys(entry["keys"], entry["launch"])
        elif entry["kind"] == "run":
            waiting.pop(entry["key"], None)
    commands = {launch["id"]: command_of(launch) for launch in study.launches}
    unfinished: dict[str, int] = {}
    for launch in waiting.values():
        unfinished[commands.get(launch, "?")] = unfinished.get(commands.get(launch, "?"), 0) + 1
    # The first format gives only the size of a command's grid.
    for last in study.launches[-1:]:
        if (
            last["id"] not in planned
            and not last.get("merged")
            and last["runs"] > len(study.results) + len(study.removed)
        ):
            unfinished[commands[last["id"]]] = (
                last["runs"] - len(study.results) - len(study.removed)
            )
    failed = [result for result in study.results if result.failed]
    left = sum(unfinished.values())
    return StudyStatus(
        len(study.results), left, failed, is_being_written(folder), unfinished, study.notes
    )


def command_of(launch: Entry) -> str:
    if not launch["arguments"]:
        return f"benchmark(...), in {launch['configs'][0].get('program')}"
    if "sbatch" in launch:
        # The job's own Ray has ended with it.
        keys = [word for word in launch["arguments"] if not word.startswith("ray.address=")]
        return shlex.join(["boundbench", "slurm", *launch["sbatch"], *keys])
    return shlex.join(["boundbench", "run", *launch["arguments"]])
