"""Capacitated location beside the general solvers: python -m benchmarks.cflp DATA [PART ...]"""

from pathlib import Path

import numpy as np
import pandas as pd

from .harness import main, measure, show, show_incumbents

EXACT = "cflp/lagrangian"
SINGLE = "sourcing=single"
CAPACITIES = {"capa": (8000, 10_000, 12_000, 14_000), "capb": (5000, 6000, 7000, 8000)}


def _files(data: Path, patterns: str) -> list[Path]:
    return [file for pattern in patterns.split() for file in sorted((data / "cflp").glob(pattern))]


def _measure(files: list[Path], algorithms: str, limit: float, *overrides: str) -> pd.DataFrame:
    runs = measure("cflp", files, algorithms, limit, *overrides)
    runs["above"] = 100 * (runs["primal"] / runs["reference"] - 1)
    return runs.assign(set=runs["origin"].map(lambda origin: Path(origin).parent.name))


def _large_orlib(data: Path, algorithms: str, step: int, *overrides: str) -> pd.DataFrame:
    sweeps = {name: ",".join(map(str, each[::step])) for name, each in CAPACITIES.items()}
    return pd.concat(
        _measure(_files(data, f"orlib/{name}*"), algorithms, 60, f"capacity={sweep}", *overrides)
        for name, sweep in sweeps.items()
    )


def _show_proofs(runs: pd.DataFrame) -> None:
    runs = runs.assign(open=100 * (1 - runs["dual"] / runs["primal"]))
    table = runs.groupby(["set", "algorithm"]).agg(
        runs=("solved", "size"),
        proved=("solved", "sum"),
        median=("seconds", "median"),
        slowest=("seconds", "max"),
        above=("above", "mean"),
        open=("open", "mean"),
    )
    print(table.round(3).to_string(), flush=True)


def _show_speedup(runs: pd.DataFrame) -> None:
    """Over the faster general solver on each instance. An unproved run counts at its limit."""
    _show_proofs(runs)
    seconds = runs.pivot_table("seconds", ["set", "instance"], "algorithm")
    ratios = np.log(seconds[["highs", "scip"]].min(axis=1) / seconds[EXACT])
    print(
        np.exp(ratios.groupby("set").mean()).round(1).to_dict(), f"all: {np.exp(ratios.mean()):.1f}"
    )


def proofs(data: Path) -> None:
    small = _measure(_files(data, "orlib/cap[0-9]* klose-goertz/*"), EXACT, 60)
    large = [_large_orlib(data, EXACT, 1), _measure(_files(data, "avella-boccia/*"), EXACT, 120)]
    show(pd.concat(large), "seconds", "count.nodes")
    _show_proofs(pd.concat([small, *large]))


def versus_general(data: Path) -> None:
    """A part of each set, the first instance of each kind."""
    algorithms = f"{EXACT},highs,scip"
    files = _files(
        data, "orlib/cap*[0-9]1.txt klose-goertz/T100x100_*_1.* avella-boccia/i300_*[16].*"
    )
    runs = pd.concat([_measure(files, algorithms, 60), _large_orlib(data, algorithms, 4)])
    show(runs, "seconds")
    _show_speedup(runs)


def holmberg(data: Path) -> None:
    _show_speedup(_measure(_files(data, "holmberg/*"), f"{EXACT},highs,scip", 30, SINGLE))


def hard_single(data: Path) -> None:
    _show_proofs(_measure(_files(data, "diaz-fernandez/* yang/*"), EXACT, 5, SINGLE))


def heuristics(data: Path) -> None:
    """A run that reaches a published optimum stops there."""
    algorithms, stop = "cflp/tabu,cflp/grasp", "target_gap=1e-6"
    multi = _measure(_files(data, "orlib/cap[0-9]* avella-boccia/*"), algorithms, 10, stop)
    files = _files(data, "holmberg/* diaz-fernandez/* yang/*")
    single = _measure(files, algorithms, 10, stop, SINGLE)
    for runs in (multi, single):
        table = runs.groupby(["algorithm", "set"])["above"].agg(["size", "count", "mean", "max"])
        print(table.round(4), runs.groupby("algorithm")["above"].mean(), sep="\n", flush=True)


def incumbents(data: Path) -> None:
    """On the instances that take longest to prove."""
    heuristics = "cflp/tabu,cflp/grasp"
    show_incumbents("cflp", _files(data, "klose-goertz/T500x200_*_1.*"), EXACT, heuristics)
    show_incumbents(
        "cflp", _files(data, "yang/80-400-* diaz-fernandez/p[13]9"), EXACT, heuristics, SINGLE
    )


if __name__ == "__main__":
    main(__doc__, proofs, versus_general, holmberg, hard_single, heuristics, incumbents)
