"""What the families' benchmarks share. They are ordinary studies, with one run on each core."""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from boundbench.analysis import with_measures
from boundbench.runners import Study, run_study
from boundbench.runners.cluster.ray_runtime import ray_runtime
from boundbench.runners.execution.cores import default_workers

Part = Callable[[Path], None]


def main(description: str | None, *parts: Part) -> None:
    """Run the parts that the command line names, or all, each given the folder of public data."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public instances")
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(by_name)}")
    args = parser.parse_args()
    with ray_runtime(None, default_workers()):
        for name in args.parts or by_name:
            print(f"\n== {name}", flush=True)
            by_name[name](args.data.absolute())


def run_files(
    problem: str, files: Sequence[Path], algorithms: str, time_limit: float, *overrides: str
) -> Study:
    """A crash, an invalid run or a refuted bound ends the benchmark."""
    with tempfile.TemporaryDirectory() as study:
        keys = [f"problem={problem}", f"files=[{','.join(map(str, files))}]", f"study={study}"]
        keys += [
            f"algorithm={algorithms}",
            f"time_limit={time_limit}",
            "report=false",
            "mlflow.enabled=false",
        ]
        done = run_study([*keys, *overrides], multirun=True, quiet=True)
    failures = [f"{result.title}: {result.message}" for result in done.results if result.failed]
    if failures:
        raise SystemExit("\n".join(failures))
    return done


def measure(
    problem: str, files: Sequence[Path], algorithms: str, time_limit: float, *overrides: str
) -> pd.DataFrame:
    """The runs of such a study."""
    runs = with_measures(run_files(problem, files, algorithms, time_limit, *overrides).runs())
    return runs.assign(
        seconds=runs["time"].where(runs["solved"], time_limit),
        percent=100 * (runs["primal"] - runs["reference"]).abs() / runs["reference"].abs(),
        megabytes=runs["peak_memory"] // 10**6,
    )


def show(runs: pd.DataFrame, *columns: str) -> None:
    table = runs.pivot_table(list(columns), "instance", "variant", aggfunc="median")
    print(table.round(3).to_string(), flush=True)


def show_incumbents(
    problem: str,
    files: Sequence[Path],
    exact: str,
    heuristics: str,
    *overrides: str,
    limit: float = 10,
) -> None:
    """The exact methods at the limit, beside the best of the heuristics after a fifth of it."""
    searches = measure(problem, files, exact, limit, *overrides)
    quick = measure(problem, files, heuristics, limit / 5, *overrides)
    runs = pd.concat([searches, quick], ignore_index=True)
    show(runs, "primal")
    cost = (runs["primal"] * np.where(runs["sense"] == "max", -1, 1)).fillna(np.inf)
    best = runs["instance"].map(cost[len(searches) :].groupby(runs["instance"]).min())
    runs["as_good"] = (cost <= best) | np.isclose(cost, best, rtol=1e-9)
    counts = runs[: len(searches)].groupby("variant")
    print(counts.agg(runs=("solved", "size"), proved=("solved", "sum"), as_good=("as_good", "sum")))


def show_speedup(runs: pd.DataFrame, algorithm: str) -> None:
    """Over HiGHS, in geometric mean. An unproved run counts at its limit."""
    seconds = runs.pivot_table("seconds", "instance", "algorithm", aggfunc="median")
    factor = np.exp(np.log(seconds["highs"] / seconds[algorithm]).mean())
    unproved = runs[~runs["solved"]].groupby("algorithm").size().to_dict()
    print(f"{algorithm} is {factor:.1f} times as fast as HiGHS. Unproved: {unproved}", flush=True)
