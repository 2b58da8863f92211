"""The facility location algorithms beside HiGHS: python -m benchmarks.ufl DATA [PART ...]"""

import tempfile
import time
from pathlib import Path

from boundbench.problems import load_instance
from boundbench.runners import generate_files

from .harness import main, measure, show, show_incumbents, show_speedup

PROVED = (
    "orlib bilde-krarup galvao-raggi mstar kochetov-euclid kochetov-chess kochetov-pcodes "
    "kochetov-fpp11 kochetov-fpp17 kochetov-uniform"
)
UNFINISHED = (
    "koerkel-ghosh/g?500a-1* koerkel-ghosh/g?750a* koerkel-ghosh/g?750b* "
    "kochetov-gap-c/333* kochetov-gap-c/533*"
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


def _show_proofs(data: Path, patterns: str, time_limit: float) -> None:
    runs = measure("ufl", _files(data, patterns), "ufl/posta", time_limit)
    show(runs, "seconds", "count.nodes", "primal", "dual")


def size_250(data: Path) -> None:
    _show_proofs(data, "koerkel-ghosh/g?250*", 60)


def size_500c(data: Path) -> None:
    _show_proofs(data, "koerkel-ghosh/g?500c*", 600)


def size_750c(data: Path) -> None:
    _show_proofs(data, "koerkel-ghosh/g?750c*", 600)


def gap_sets(data: Path) -> None:
    _show_proofs(data, "kochetov-gap-a kochetov-gap-b kochetov-gap-c", 20)


def records(data: Path) -> None:
    """A run stops at the published value."""
    files = _files(data, "koerkel-ghosh/g?500* koerkel-ghosh/g?750*")
    runs = measure("ufl", files, "ufl/tabu,ufl/grasp", 30, "target_gap=0")
    show(runs.assign(above=runs["primal"] - runs["reference"]), "time", "above")


def incumbents(data: Path) -> None:
    exact = "ufl/posta,ufl/dual_ascent,ufl/resolution_search,ufl/benders"
    show_incumbents("ufl", _files(data, UNFINISHED), exact, "ufl/tabu,ufl/grasp", limit=5)


def heuristics(data: Path) -> None:
    runs = measure("ufl", _files(data, "koerkel-ghosh"), "ufl/tabu,ufl/grasp", 5)
    runs["above"] = 100 * (runs["primal"] / runs["reference"] - 1)
    print(runs.groupby("algorithm")["above"].agg(["size", "min", "mean", "max"]))


def facets(data: Path) -> None:
    """Means for each set. `closed` is the percentage of an instance's gap between LP and optimum."""
    files = _files(data, "kochetov-gap-a kochetov-gap-b kochetov-gap-c kochetov-uniform")
    runs = measure("ufl", files, "ufl/facets_as_published,ufl/facets", 5)
    lp, bound = runs["count.lp_bound"], runs["count.root_bound"]
    runs["closed"] = 100 * (bound - lp) / (runs["reference"] - lp)
    runs["set"] = runs["origin"].map(lambda origin: Path(origin).parent.name)
    table = runs.groupby(["set", "variant"]).agg(
        files=("closed", "count"),
        lp=("count.lp_bound", "mean"),
        with_facets=("count.root_bound", "mean"),
        optimum=("reference", "mean"),
        closed=("closed", "mean"),
        most_closed=("closed", "max"),
        cuts=("count.cuts", "mean"),
        exhausted=("count.exhausted", "sum"),
        slowest=("time", "max"),
    )
    print(table.round(2).to_string())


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
    main(
        __doc__,
        versus_thesis,
        proofs,
        size_250,
        size_500c,
        size_750c,
        gap_sets,
        records,
        incumbents,
        heuristics,
        facets,
        large,
        versus_highs,
    )
