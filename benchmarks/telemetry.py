"""Telemetry maps beside HiGHS: python -m benchmarks.telemetry DATA [PART ...]

The instances are generated, from seeds on which no default was chosen.
"""

import tempfile
from pathlib import Path

from boundbench.analysis import with_curve_measures
from boundbench.runners import generate_files

from .harness import main, run_files, show, show_incumbents


def _files(folder: str, bits: int) -> list[Path]:
    recipes = [{"bits": bits, "rates": rates} for rates in ("decimal", "mixed")]
    return [generate_files("telemetry", each, folder=folder, seed=100)[0] for each in recipes]


def incumbents(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = _files(folder, 320_000) + _files(folder, 1_119_968)
        show_incumbents("telemetry", files, "telemetry/set_packing", "telemetry/local_search")


def targets(_: Path) -> None:
    """At the chapter's largest bit rate. Percent above the best map, and for bounds below it."""
    with tempfile.TemporaryDirectory() as folder:
        own = "greedy", "local_search", "set_packing", "set_packing_as_published"
        algorithms = ",".join([*(f"telemetry/{name}" for name in own), "highs"])
        study = run_files("telemetry", _files(folder, 1_119_968), algorithms, 10)
    runs = with_curve_measures(study.runs(), study.traces())
    best = runs.groupby("instance")["primal"].transform("min")
    runs = runs.assign(
        above=100 * (runs["primal"] / best - 1),
        below=100 * (1 - runs["dual"] / best),
        proved=1.0 * (runs["status"] == "optimal"),
    )
    for column in ("above", "below", "primal_integral", "proved", "time"):
        show(runs, column)


if __name__ == "__main__":
    main(__doc__, targets, incumbents)
