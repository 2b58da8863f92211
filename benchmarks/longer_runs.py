"""The best known values where no optimum is proved: python -m benchmarks.longer_runs DATA [PART ...]

Each family's best heuristic gets four times as long, and other seeds, on the instances of its own benchmark.
"""

import tempfile
from pathlib import Path

from boundbench.runners import generate_files

from .harness import main, run_files


def _longer(algorithm: str, seeds: str, count: int, *recipes: dict[str, int]) -> None:
    problem = algorithm.partition("/")[0]
    with tempfile.TemporaryDirectory() as folder:
        made = (generate_files(problem, r, folder=folder, seed=100, count=count) for r in recipes)
        files = [file for own in made for file in own]
        study = run_files(problem, files, algorithm, 40, f"seeds={seeds}")
    print(study.runs()[["instance", "seed", "primal"]].to_string(index=False), flush=True)


def fleet(_: Path) -> None:
    _longer("fleet/tabu", "[1,2]", 1, {"days": 240, "types": 4, "pairs": 2, "depots": 3})


def maintenance(_: Path) -> None:
    _longer("maintenance/tabu", "[1]", 2, {"machines": 50, "periods": 52, "classes": 6})


def assortment(_: Path) -> None:
    recipes = [{"stores": 880, "skus": skus, "planograms": 10} for skus in (669, 29)]
    _longer("assortment/local_search", "[1]", 1, *recipes)


if __name__ == "__main__":
    main(__doc__, fleet, maintenance, assortment)
