"""Diversity management and p-median beside HiGHS: python -m benchmarks.odmp DATA [PART ...]"""

import tempfile
from pathlib import Path

from boundbench.runners import generate_files

from .harness import main, measure, show, show_incumbents, show_speedup


def versus_highs(_: Path) -> None:
    """The seed is not among those on which the defaults were chosen."""
    with tempfile.TemporaryDirectory() as folder:
        files = generate_files("odmp", {"models": 1284}, folder=folder, seed=100)
        algorithms = "odmp/briant_naddef,odmp/briant_naddef_as_published,highs"
        runs = measure("odmp", files, algorithms, 90, "k=5,10,15,20")
    show(runs, "seconds", "count.fixed_share")
    show_speedup(runs[~runs["variant"].str.endswith("published")], "odmp/briant_naddef")


def large(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = generate_files("odmp", {"models": 5535, "k": 10}, folder=folder, seed=100, count=4)
        runs = measure("odmp", files, "odmp/briant_naddef", 60, "memory_limit=1GB")
        print(runs[["instance", "status", "time", "megabytes"]])


def incumbents(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = generate_files("odmp", {"models": 5535}, folder=folder, seed=100)
        files += generate_files("odmp", {"models": 3773, "type": "equal"}, folder=folder, seed=100)
        show_incumbents("odmp", files, "odmp/briant_naddef", "odmp/tabu", "k=20,40,80")


def pmedian(data: Path) -> None:
    runs = measure("pmedian", [data / "pmedian" / "orlib"], "pmedian/bundle", 60)
    proved = runs["solved"] & (runs["percent"] == 0)
    print(
        f"{proved.sum()} of {len(runs)} published optima proved, the slowest in {runs['time'].max():.1f} s"
    )
    runs = measure(
        "pmedian", [data / "pmedian" / "orlib"], "pmedian/tabu,pmedian/grasp,pmedian/annealing", 1
    )
    print(
        runs.assign(reached=runs["percent"] == 0)
        .groupby("algorithm")
        .agg({"reached": "sum", "percent": "max"})
    )


if __name__ == "__main__":
    main(__doc__, large, incumbents, pmedian, versus_highs)
