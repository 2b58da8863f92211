"""The commands that look into a study, or change it."""

import json
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from ... import runners
from ..store.records import Result

_MOST_LISTED = 10


def status(args: Namespace) -> int:
    state = runners.study_status(args.study)
    activity = "running" if state.running else "not running"
    print(f"{state.done} done, {state.left} left, {len(state.failed)} failed; {activity}.")
    for command, count in state.unfinished.items():
        print(f"{count} left of: {command}")
    for result in state.failed[:_MOST_LISTED]:
        print(f"{result.ending}: {result.title}: {result.message}")
    if state.failed:
        print("'boundbench show STUDY --where ending=crashed,invalid --log' has their logs.")
    for note in state.notes:
        print(note)
    return 0


def show(args: Namespace) -> int:
    from ..results.frames import run_rows

    if args.solution:
        best = runners.best_run(args.study, args.where)
        fields = ("problem", "instance", "origin", "sense", "status", "primal", "solution")
        print(json.dumps({"run": best.title} | {name: getattr(best, name) for name in fields}))
        return 0
    results = runners.find_runs(args.study, args.where)
    # The names are those of the whole study, which are what the conditions take.
    whole = runners.load_study(args.study, solutions=False).results
    names = {row["id"]: (row["instance"], row["variant"]) for row in run_rows(whole)}
    results = [result for result in results if result.id in names]
    if args.log:
        for result in results:
            instance, name = names[result.id]
            print(
                f"== {name} on {instance}, seed {result.seed}: {result.ending}.",
                result.message,
            )
            print(result.log.rstrip("\n") or "(It printed nothing.)")
        return 0
    from ..console import Display

    headings = ("instance", "algorithm", "status", "ending", "seed", "primal", "dual", "time, s")
    rows = [
        (
            *names[r.id],
            r.status,
            r.ending,
            *("-" if v is None else f"{v:.12g}" for v in (r.seed, r.primal, r.dual)),
            f"{r.time:.3f}",
        )
        for r in results
    ]
    Display().rows(headings, [False] * 4 + [True] * 4, rows)
    return 0


def remove(args: Namespace) -> int:
    with _changing(args.study):
        if args.undo:
            print(f"Brought back {_counted(runners.restore_runs(args.study, args.where))}.")
        else:
            removed = runners.remove_runs(args.study, args.where)
            print(f"Removed {_counted(removed)}. --undo brings them back.")
    return 0


def merge(args: Namespace) -> int:
    with _changing(args.out):
        study = runners.merge_studies(*args.studies, out=args.out)
        print(f"{study.folder} has {_counted(study.results)}.", *study.notes, sep="\n")
    return 0


def _changing(study: str) -> AbstractContextManager[None]:
    from ..results.report_folder import noting_lost_figures

    return noting_lost_figures(Path(study).expanduser(), print)


def _counted(results: Sequence[Result]) -> str:
    counts = Counter(result.label or result.algorithm for result in results)
    parts = [f"{count} of {name}" for name, count in counts.most_common(_MOST_LISTED)]
    return f"{len(results)} run(s)" + f" ({', '.join(parts)})" * bool(parts)
