"""Assortment planning beside HiGHS: python -m benchmarks.assortment DATA [PART ...]

The instances are generated, from a seed on which no default was chosen.
"""

import tempfile
from pathlib import Path

from boundbench.analysis import with_curve_measures
from boundbench.runners import generate_files

from .harness import main, run_files


def targets(_: Path) -> None:
    """The chapter's largest product line, and its smallest, whose model HiGHS can hold."""
    with tempfile.TemporaryDirectory() as folder:
        recipes = [{"stores": 880, "skus": skus, "planograms": 10} for skus in (669, 29)]
        files = [generate_files("assortment", r, folder=folder, seed=100)[0] for r in recipes]
        algorithms = "assortment/local_search,assortment/column_generation,highs"
        study = run_files("assortment", files, algorithms, 10, "memory_limit=4GB")
    runs = with_curve_measures(study.runs(), study.traces())
    bound = runs.groupby("instance")["dual"].transform("min")
    runs = runs.assign(
        percent=100 * (1 - runs["primal"] / runs["best_known"]),
        best_bound_gap=100 * (bound / runs["best_known"] - 1),
        megabytes=runs["peak_memory"] // 10**6,
    )
    columns = [
        "primal",
        "percent",
        "best_bound_gap",
        "primal_integral",
        "solved",
        "ending",
        "megabytes",
    ]
    print(runs.set_index(["instance", "algorithm"])[columns].sort_index().round(3).to_string())


if __name__ == "__main__":
    main(__doc__, targets)
