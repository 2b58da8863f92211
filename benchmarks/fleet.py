"""Tanker schedules beside HiGHS: python -m benchmarks.fleet DATA [PART ...]

The instances are generated, from seeds on which no default was chosen.
"""

import tempfile
from pathlib import Path

from boundbench.analysis import compare
from boundbench.runners import generate_files

from .harness import main, run_files


def targets(_: Path) -> None:
    """The largest size of chapter 6, and that of chapter 7."""
    recipes = [{"days": 240, "types": 4}, {"days": 240, "types": 4, "pairs": 2, "depots": 3}]
    algorithms = "fleet/tabu,fleet/rolling_horizon,fleet/block_horizon,fleet/ad_hoc,highs"
    with tempfile.TemporaryDirectory() as folder:
        files = [generate_files("fleet", recipe, folder=folder, seed=100)[0] for recipe in recipes]
        study = run_files("fleet", files, algorithms, 10)
    runs = compare(study.runs(), study.traces())["fleet"].runs
    by_instance = runs.groupby("instance")
    best = by_instance["primal"].transform("min")
    runs = runs.assign(
        percent_above=100 * (runs["primal"] / best - 1),
        best_bound_gap=100 * (1 - by_instance["dual"].transform("max") / best),
    )
    columns = ["primal", "percent_above", "best_bound_gap", "primal_integral", "solved", "time"]
    print(runs.set_index(["instance", "algorithm"])[columns].sort_index().round(3).to_string())


if __name__ == "__main__":
    main(__doc__, targets)
