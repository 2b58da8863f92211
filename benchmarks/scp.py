"""The set covering algorithms beside HiGHS: python -m benchmarks.scp DATA [PART ...]"""

from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from boundbench.problems.scp import ScpInstance
from boundbench.runners import solve

from .harness import main, measure, show, show_speedup


def versus_highs(data: Path) -> None:
    runs = measure("scp", [data / "scp/orlib/scp[456a-d][0-9]*"], "scp/paixao,highs", 60)
    runs["set"] = runs["instance"].str[3]
    print(runs.pivot_table("seconds", "set", "algorithm", aggfunc=["median", "max"]).round(2))
    show_speedup(runs[runs["set"].isin(list("abcd"))], "scp/paixao")
    print("Proved:", runs.groupby("algorithm")["solved"].agg(["sum", "size"]), sep="\n")


def settings(data: Path) -> None:
    files = [data / "scp/orlib/scp[6a-c]1*"]
    bounds = "algorithm.bound=lagrangian,ssr1,ssr2,decomposition,lp"
    show(measure("scp", files, "scp/paixao", 10, bounds), "seconds")
    show(measure("scp", files, "scp/paixao", 10, "algorithm.branching=thesis"), "seconds")


def heuristics(data: Path) -> None:
    runs = measure("scp", [data / "scp/orlib/scpnr*"], "scp/lagrangian,scp/tabu,scp/grasp,highs", 5)
    runs["reached"] = runs["primal"] <= runs["reference"]
    print(runs.groupby("algorithm")["reached"].agg(["sum", "size"]))


def railways(data: Path) -> None:
    runs = measure("scp", [data / "scp/rail"], "scp/lagrangian,scp/tabu,highs", 10)
    print(runs[["instance", "algorithm", "ending", "primal", "dual", "time_to_best", "megabytes"]])


def railway_like(seed: int, spread: int) -> ScpInstance:
    """A million duties of 4 to 12 of 4,800 trips, which follow each other by at most `spread`."""
    rng, rows, columns = np.random.default_rng(seed), 4800, 1_000_000
    trips = rng.integers(rows, size=(columns, 1)) + rng.integers(1, spread, (columns, 12)).cumsum(1)
    duties, places = np.nonzero(np.arange(12) < rng.integers(4, 13, (columns, 1)))
    matrix = csr_array((np.ones(duties.size), (trips[duties, places] % rows, duties)))
    return ScpInstance(rng.integers(1, 3, columns), np.split(matrix.indices, matrix.indptr[1:-1]))


def million_columns(_: Path) -> None:
    for spread in (30, 400):
        instance = railway_like(100, spread)
        for name in ("greedy", "lagrangian", "tabu", "paixao"):
            result = solve(instance, f"scp/{name}")
            print(spread, name, result.primal, result.dual, f"{result.time:.1f} s", flush=True)


if __name__ == "__main__":
    main(__doc__, versus_highs, settings, heuristics, railways, million_columns)
