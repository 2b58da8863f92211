"""The set covering algorithms beside HiGHS: python -m benchmarks.scp DATA [PART ...]"""

from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from boundbench.problems.scp import ScpInstance
from boundbench.runners import solve

from .harness import main, measure, show, show_incumbents, show_speedup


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
    for setting in ("branching=thesis", "tableau=false"):
        show(measure("scp", files, "scp/paixao", 10, f"algorithm.{setting}"), "seconds")


def heuristics(data: Path) -> None:
    runs = measure("scp", [data / "scp/orlib/scpnr*"], "scp/lagrangian,scp/tabu,scp/grasp,highs", 5)
    runs["reached"] = runs["primal"] <= runs["reference"]
    print(runs.groupby("algorithm")["reached"].agg(["sum", "size"]))


def railways(data: Path) -> None:
    runs = measure("scp", [data / "scp/rail"], "scp/lagrangian,scp/tabu,highs", 10)
    print(runs[["instance", "algorithm", "ending", "primal", "dual", "time_to_best", "megabytes"]])


def dense_proofs(data: Path) -> None:
    runs = measure("scp", [data / "scp/orlib/scpnr[ef]*"], "scp/paixao", 20)
    print(runs[["instance", "solved", "primal", "dual", "seconds", "count.nodes", "megabytes"]])


def hypercube_cycles(dimension: int) -> ScpInstance:
    """Grossman and Wool's CYC, in an order of its own: edges that meet every 4-cycle of a hypercube."""
    corners, axes = range(2**dimension), [1 << axis for axis in range(dimension)]
    edges = [(corner, axis) for corner in corners for axis in axes if not corner & axis]
    column = {edge: index for index, edge in enumerate(edges)}
    rows = [
        [column[corner, a], column[corner, b], column[corner | a, b], column[corner | b, a]]
        for corner in corners
        for a, b in combinations(axes, 2)
        if not corner & (a | b)
    ]
    return ScpInstance(np.ones(len(edges)), rows)


def unicost(data: Path) -> None:
    files = [data / "scp/unicost", data / "scp/steiner/data.243", data / "scp/steiner/data.729*"]
    runs = measure("scp", files, "scp/tabu", 10)
    print(runs[["instance", "primal", "reference", "time_to_best"]])
    result = solve(hypercube_cycles(9), "scp/tabu", time_limit=10)
    print(f"CYC9, whose record is 772: {result.primal} after {result.time_to_best:.1f} s")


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
            result = solve(instance, f"scp/{name}", time_limit=10)
            megabytes = result.peak_memory // 10**6
            print(spread, name, result.primal, result.dual, f"{result.time:.1f} s, {megabytes} MB")


def incumbents(data: Path) -> None:
    names = ["orlib/scpnr[gh][12]*", "rail/rail507*", "unicost/scpclr13*", "unicost/scpcyc1*"]
    files = [data / "scp" / name for name in names]
    show_incumbents("scp", files, "scp/paixao", "scp/tabu,scp/lagrangian")


if __name__ == "__main__":
    main(
        __doc__,
        versus_highs,
        settings,
        heuristics,
        railways,
        dense_proofs,
        unicost,
        million_columns,
        incumbents,
    )
