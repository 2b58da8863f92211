"""The facility location algorithms beside HiGHS: python -m benchmarks.ufl DATA [PART ...]"""

import tempfile
import time
from pathlib import Path

from boundbench.problems import load_instance
from boundbench.runners import generate_files

from .harness import main, measure, show, show_speedup

PROVED = (
    "orlib bilde-krarup galvao-raggi mstar kochetov-euclid kochetov-chess kochetov-pcodes "
    "kochetov-fpp11 kochetov-fpp17 kochetov-uniform"
)


def _files(data: Path, patterns: str) -> list[Path]:
    return [data / "ufl" / pattern for pattern in patterns.split()]


def versus_highs(data: Path) -> None:
    files = _files(data, "mstar/MO? kochetov-uniform orlib/capa* orlib/capb*")
    runs = measure("ufl", files, "ufl/posta,highs", 60)
    show(runs, "seconds")
    show_speedup(runs[~runs["instance"].str.startswith("cap")], "ufl/posta")


def versus_thesis(data: Path) -> None:
    files = _files(data, "koerkel-ghosh/g?250c* mstar/MR* koerkel-ghosh/ga250b-2*")
    show(measure("ufl", files, "ufl/posta", 120), "seconds", "count.nodes", "count.relaxations")


def proofs(data: Path) -> None:
    runs = measure("ufl", _files(data, PROVED), "ufl/posta", 60)
    runs["published"] = runs["solved"] & (runs["percent"] < 1e-7)
    by_set = runs.groupby(runs["origin"].map(lambda origin: Path(origin).parent.name))
    print(
        by_set.agg(files=("solved", "size"), proved=("published", "sum"), slowest=("time", "max"))
    )


def heuristics(data: Path) -> None:
    runs = measure("ufl", _files(data, "koerkel-ghosh"), "ufl/tabu,ufl/grasp", 5)
    runs["above"] = 100 * (runs["primal"] / runs["reference"] - 1)
    print(runs.groupby("algorithm")["above"].agg(["size", "min", "mean", "max"]))


def large(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        recipe = {"type": "euclidean", "facilities": 3000, "customers": 3000}
        (file,) = generate_files("ufl", recipe, folder=folder)
        start = time.perf_counter()
        load_instance(file, "ufl")
        print(f"loaded in {time.perf_counter() - start:.1f} s")
        runs = measure(
            "ufl", [file], "ufl/posta,ufl/tabu,ufl/grasp,ufl/dual_ascent", 10, "memory_limit=2GB"
        )
        print(runs[["algorithm", "ending", "primal", "dual", "time", "megabytes"]])


if __name__ == "__main__":
    main(__doc__, versus_thesis, proofs, heuristics, large, versus_highs)
