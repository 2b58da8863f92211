"""The p-median problem beside published results: python -m benchmarks.pmedian DATA [PART ...]"""

from pathlib import Path

import numpy as np
import pandas as pd

from .harness import main, measure, show_incumbents

POPSTAR = {
    "rl1304": (0.011, 2.3),
    "fl1400": (0.077, 2.0),
    "u1432": (0.042, 2.4),
    "d2103": (0.079, 7.2),
    "pcb3038": (0.039, 18),
    "rl5934": (0.076, 64),
}
"""The gap in percent and the seconds of Resende and Werneck's heuristic, as means over p."""


def _map(data: Path, name: str) -> list[Path]:
    return list((data / "pmedian" / "tsplib").glob(f"{name}.tsp*"))


def _sweep(sizes: list[int]) -> str:
    return f"p={','.join(map(str, sizes))}"


def _on_map(
    data: Path, name: str, sizes: list[int], algorithm: str, limit: float, *overrides: str
) -> pd.DataFrame:
    runs = measure("pmedian", _map(data, name), algorithm, limit, _sweep(sizes), *overrides)
    return runs.assign(map=name, p=runs["instance"].str.extract(r"-p(\d+)")[0].astype(int))


def _published(data: Path) -> pd.DataFrame:
    table = pd.read_csv(data / "pmedian" / "tsplib-times.csv").rename(columns={"instance": "map"})
    return table.assign(benders=pd.to_numeric(table["benders_seconds"], errors="coerce"))


def proofs(data: Path) -> None:
    """The pairs that Duran-Mateluna, Ales and Elloumi prove within 60 s."""
    pairs = _published(data).query("benders <= 60")
    runs = pd.concat(
        _on_map(data, str(name), own["p"].tolist(), "pmedian/bundle", 60)
        for name, own in pairs.groupby("map", sort=False)
    ).merge(pairs, on=["map", "p"])
    print(runs[["map", "p", "status", "seconds", "benders"]].round(2).to_string(index=False))
    proved = runs["solved"] & (runs["percent"] == 0)
    factor = np.exp(np.log(runs["benders"] / runs["seconds"]).mean())
    print(f"{proved.sum()} of {len(runs)} proved, {factor:.1f} times as fast in geometric mean")


def heuristic(data: Path) -> None:
    """In POPSTAR's time, over all p with a published value."""
    for name, (gap, seconds) in POPSTAR.items():
        sizes = _published(data).query(f"map == '{name}'")["p"].tolist()
        runs = _on_map(data, name, sizes, "pmedian/annealing", seconds)
        own = (100 * (runs["primal"] / runs["reference"] - 1)).mean()
        print(f"{name}: {own:.4f}% in {seconds} s, POPSTAR {gap}%", flush=True)


def large(data: Path) -> None:
    runs = _on_map(data, "usa13509", [10, 100, 1000], "pmedian/bundle", 60, "memory_limit=1GB")
    print(runs[["p", "status", "primal", "dual", "reference", "time", "megabytes"]].to_string())


def incumbents(data: Path) -> None:
    hard = {
        "fl1400": [400, 500],
        "u1432": [50, 400],
        "d2103": [50, 100],
        "pcb3038": [150],
        "rl5934": [50, 200],
    }
    for name, sizes in hard.items():
        show_incumbents(
            "pmedian", _map(data, name), "pmedian/bundle", "pmedian/annealing", _sweep(sizes)
        )


if __name__ == "__main__":
    main(__doc__, proofs, heuristic, large, incumbents)
