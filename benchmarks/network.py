"""Multi-layer networks beside HiGHS: python -m benchmarks.network DATA [PART ...]

The instances are generated, from seeds on which no default was chosen.
"""

import tempfile
from pathlib import Path

import pandas as pd

from boundbench.runners import generate_files

from .harness import main, measure, show


def _generated(folder: str, sizes: str, count: int, varied: bool = False) -> list[Path]:
    recipe = {"sizes": sizes, "fixed_cost": 100_000, "varied": varied}
    return generate_files("network", recipe, folder=folder, seed=100, count=count)


def _show(*parts: pd.DataFrame) -> None:
    """Percent above the best solution of all runs, and for bounds below it."""
    runs = pd.concat(parts, ignore_index=True)
    best = runs.groupby("instance")["primal"].transform("min")
    runs = runs.assign(
        above=100 * (runs["primal"] / best - 1), below=100 * (1 - runs["dual"] / best)
    )
    for column in ("above", "below", "time_to_best", "time"):
        show(runs, column)


def paper_size(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = _generated(folder, "10x20x30x20", 4)
        own = measure("network", files, "network/tabu,network/dual_ascent", 0.5)
        _show(own, measure("network", files, "highs", 8))


def beyond(_: Path) -> None:
    """HiGHS gets both models, since the weak one's LP is much the quicker."""
    with tempfile.TemporaryDirectory() as folder:
        files = _generated(folder, "20x40x60x50", 1, True) + _generated(folder, "40x80x120x200", 1)
        own = measure("network", files, "network/tabu,network/dual_ascent", 5)
        _show(own, measure("network", files, "highs", 5, "algorithm.formulation=strong,weak"))


if __name__ == "__main__":
    main(__doc__, paper_size, beyond)
