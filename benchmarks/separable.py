"""Separable programs beside HiGHS: python -m benchmarks.separable DATA [PART ...]

The three largest cases of Li, Sun and Wang's chapter, from seeds on which no default was chosen.
Each target is a hundredth of the chapter's mean time.
"""

import tempfile
from pathlib import Path

from boundbench.runners import generate_files

from .harness import main, measure, show, show_incumbents, show_speedup


def _case(
    kind: str, variables: int, rows: int, algorithm: str, target: float, limit: float
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        recipe = {"type": kind, "variables": variables, "rows": rows}
        files = generate_files("separable", recipe, folder=folder, seed=100, count=5)
        runs = measure("separable", files, f"{algorithm},highs", limit)
    show(runs, "seconds")
    show(runs, "primal")
    show_speedup(runs, algorithm)
    mean = runs.loc[runs["algorithm"] == algorithm, "seconds"].mean()
    print(f"Its mean is {mean:.3f} s, and the target {target} s. The limit was {limit} s.")


def polynomial(_: Path) -> None:
    _case("pip", 50, 30, "separable/level_cut", 2.2, 15)


def long_knapsack(_: Path) -> None:
    _case("pkp", 2000, 1, "separable/domain_cut", 13.8, 10)


def many_rows(_: Path) -> None:
    _case("pkp", 30, 30, "separable/domain_cut", 2.3, 8)


def incumbents(_: Path) -> None:
    """On cases that are far larger than the chapter's, so that they stay open."""
    for kind, algorithm in (("pip", "separable/level_cut"), ("pkp", "separable/domain_cut")):
        with tempfile.TemporaryDirectory() as folder:
            recipe = {"type": kind, "variables": 200, "rows": 50}
            files = generate_files("separable", recipe, folder=folder, seed=100, count=2)
            show_incumbents("separable", files, algorithm, "separable/tabu")


if __name__ == "__main__":
    main(__doc__, polynomial, long_knapsack, many_rows, incumbents)
