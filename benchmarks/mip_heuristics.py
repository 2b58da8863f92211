"""The heuristics for any MIP beside their peers: python -m benchmarks.mip_heuristics DATA [PART ...]

It needs `pip install localmip`. SEEDS and TIME_LIMIT in the environment overrule 3 and 10.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from boundbench.analysis import compare
from boundbench.analysis.measures import bounded_gaps
from boundbench.problems import MipModel
from boundbench.problems.mip import MipInstance
from boundbench.runners import solve

from .harness import main, run_files, show

PEER = f"{Path(__file__).with_name('local_mip.py')}:solve"


def _half(data: Path, which: int) -> None:
    """Every other file, by name. The defaults were chosen on the first half."""
    files = [*data.glob("mip/*/*.mps*"), *data.glob("opb/**/*.opb*")]
    files = sorted(files, key=lambda path: (path.name, str(path)))[which::2]
    limit, seeds = float(os.environ.get("TIME_LIMIT", 10)), os.environ.get("SEEDS", 3)
    study = run_files(
        "mip", files, f"mip/local_search,{PEER},mip/lns,highs", limit, f"seeds={seeds}"
    )
    comparison = compare(study.runs(), study.traces())["mip"]
    runs = comparison.runs
    gaps = bounded_gaps(runs["primal"].to_numpy(), runs["best_known"].to_numpy())
    runs = runs.assign(gap=np.nan_to_num(gaps, nan=1.0))
    show(runs, "gap", "primal_integral")
    refused = sum("refused" in result.counters for result in study.results)
    print(f"The check refused {refused} solution(s) of the peer.")
    means = runs.groupby("variant")[["gap", "primal_integral"]].mean()
    found = runs.groupby(["variant", "instance"])["primal"].count().gt(0).groupby("variant").sum()
    print(f"{runs['instance'].nunique()} instances", pd.concat([found, means], axis=1), sep="\n")
    tests = comparison.tables["tests"].query("measure == 'final value'")
    print(tests[["first", "second", "better", "worse", "tied"]].to_string(index=False), flush=True)


def training(data: Path) -> None:
    _half(data, 0)


def held_out(data: Path) -> None:
    _half(data, 1)


def ten_million(_: Path) -> None:
    """A covering problem with so many nonzeros."""
    rng, rows, columns = np.random.default_rng(0), 100_000, 1_000_000
    entries = rng.integers(rows, size=10 * columns), np.repeat(np.arange(columns), 10)
    matrix, ones = csc_array((np.ones(10 * columns), entries)), np.ones(columns)
    sides = np.ones(rows), np.full(rows, np.inf)
    model = MipModel(
        "min", rng.integers(1, 100, columns) * ones, matrix, *sides, 0 * ones, ones, ones > 0
    )
    for name in ("mip/local_search", "mip/grasp", "mip/lns"):
        result = solve(MipInstance(model), name)
        print(
            name,
            result.primal,
            result.ending,
            f"{result.time:.2f} s, {result.peak_memory / 1e6:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main(__doc__, training, held_out, ten_million)
