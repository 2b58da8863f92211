"""Maintenance scheduling beside HiGHS: python -m benchmarks.maintenance DATA [PART ...]

The instances are generated, from seeds on which no default was chosen.
"""

import tempfile
from pathlib import Path

from boundbench.analysis import with_curve_measures
from boundbench.runners import generate_files

from .harness import main, run_files, show, show_incumbents


def _files(folder: str) -> list[Path]:
    recipe = {"machines": 50, "periods": 52, "classes": 6}
    return generate_files("maintenance", recipe, folder=folder, seed=100, count=2)


def incumbents(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        show_incumbents(
            "maintenance", _files(folder), "maintenance/enumeration", "maintenance/tabu"
        )


def targets(_: Path) -> None:
    """Percent below the best solution of all runs, and for bounds above it."""
    with tempfile.TemporaryDirectory() as folder:
        study = run_files(
            "maintenance", _files(folder), "maintenance/tabu,maintenance/enumeration,highs", 10
        )
    runs = with_curve_measures(study.runs(), study.traces())
    best = runs.groupby("instance")["primal"].transform("max")
    runs = runs.assign(
        percent_below_best=100 * (best - runs["primal"]) / best.abs(),
        bound_percent_above=100 * (runs["dual"] - best) / best.abs(),
        proved=1.0 * runs["solved"],
    )
    for column in (
        "primal",
        "percent_below_best",
        "bound_percent_above",
        "primal_integral",
        "proved",
    ):
        show(runs, column)


if __name__ == "__main__":
    main(__doc__, targets, incumbents)
