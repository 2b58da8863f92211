"""The README's speed-ups: python -m benchmarks.headlines DATA [PART ...]

Each exact method is set against the fastest of three general solvers on each instance, with CP-SAT in both
its settings. The figure is the ratio of the two times to proof, as a report's summary gives them.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from boundbench.analysis import summarise
from boundbench.runners import generate_files

from .gap import TWELVE
from .harness import main, measure

LIMIT = 30
FASTEST = "the fastest solver"


def _compare(algorithm: str, files: Sequence[Path], solvers: str, *overrides: str) -> None:
    """Only the fastest counts, so each solver after the first is stopped at the best time so far."""
    problem, (first, *others) = algorithm.partition("/")[0], solvers.split()
    runs = measure(problem, files, f"{algorithm},{first}", LIMIT, *overrides)
    ours, rivals = (runs[runs["algorithm"] == name] for name in (algorithm, first))
    for solver in others:
        with tempfile.TemporaryDirectory() as folder:
            limits = Path(folder, "limits.csv")
            rivals.groupby("instance")["seconds"].min().rename("time_limit").to_csv(limits)
            runs = measure(problem, files, solver, LIMIT, f"limits={limits}", *overrides)
        rivals = pd.concat([rivals, runs[runs["solved"]]])
    best = rivals.sort_values("seconds").drop_duplicates("instance")
    both = pd.concat([ours, best.assign(variant=FASTEST, time_limit=LIMIT)], ignore_index=True)
    print(both.pivot_table("seconds", "instance", "variant").round(3).to_string())
    print("Fastest on:", best.loc[best["solved"], "variant"].value_counts().to_dict())
    summary = summarise(both)[["instances", "solved", "time"]]
    # Where nothing is proved, the summary gives no time.
    seconds = summary["time"].fillna(LIMIT)
    print(summary.to_string(), f"{seconds[FASTEST] / seconds[algorithm]:.1f} times", flush=True)


def gap(data: Path) -> None:
    files = [data / "gap/yagiura" / name for name in TWELVE.split()]
    _compare("gap/posta", files, "highs scip cpsat cpsat_interleaved")


def ufl(data: Path) -> None:
    uniform = sorted((data / "ufl/kochetov-uniform").glob("*.txt"))
    _compare(
        "ufl/posta", [data / "ufl/mstar/MO?", *uniform[:4]], "highs scip cpsat cpsat_interleaved"
    )


def cflp(data: Path) -> None:
    """The first instance of each kind. CP-SAT has no continuous columns, and so cannot split a demand."""
    patterns = "orlib/cap*[0-9]1.txt", "klose-goertz/T100x100_*_1.*", "avella-boccia/i300_*[16].*"
    _compare("cflp/lagrangian", [data / "cflp" / each for each in patterns], "highs scip")


def single_source(data: Path) -> None:
    files = sorted((data / "cflp/holmberg").iterdir())[::4]
    _compare("cflp/lagrangian", files, "highs scip cpsat cpsat_interleaved", "sourcing=single")


def scp(data: Path) -> None:
    _compare(
        "scp/paixao", [data / "scp/orlib/scp[a-d][0-9]*"], "cpsat scip highs cpsat_interleaved"
    )


def odmp(_: Path) -> None:
    """The seeds are not among those on which the defaults were chosen."""
    with tempfile.TemporaryDirectory() as folder:
        recipes = [{"models": 1284, "k": k} for k in (5, 10, 15, 20)]
        files = [generate_files("odmp", recipe, folder=folder, seed=100)[0] for recipe in recipes]
        _compare("odmp/briant_naddef", files, "scip highs cpsat cpsat_interleaved")


if __name__ == "__main__":
    main(__doc__, gap, ufl, cflp, single_source, scp, odmp)
