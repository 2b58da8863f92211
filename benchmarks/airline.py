"""Airline recovery beside HiGHS: python -m benchmarks.airline DATA [PART ...]

The instances are generated, from seeds on which no default was chosen.
"""

import tempfile
from pathlib import Path

from boundbench.analysis import with_curve_measures
from boundbench.runners import generate_files

from .harness import main, run_files, show


def targets(_: Path) -> None:
    """The case study's size with all four options. Percent below the best plan, and for bounds above it."""
    recipe = {"airports": 24, "aircraft": 26, "hours": 51}
    with tempfile.TemporaryDirectory() as folder:
        files = generate_files("airline", recipe, folder=folder, seed=100, count=4)
        study = run_files("airline", files, "airline/lagrangian,airline/ssp,highs", 10)
    runs = with_curve_measures(study.runs(), study.traces())
    best = runs.groupby("instance")["primal"].transform("max")
    runs = runs.assign(
        below=100 * (1 - runs["primal"] / best),
        bound_above=100 * (runs["dual"] / best - 1),
        primal_integral_ms=1000 * runs["primal_integral"],
        proved=(runs["status"] == "optimal").astype(float),
    )
    for column in ("below", "bound_above", "primal_integral_ms", "proved", "time"):
        show(runs, column)


if __name__ == "__main__":
    main(__doc__, targets)
