"""Decomposition on public assignment problems: python -m benchmarks.decomposition DATA [PART ...]"""

from pathlib import Path

from .harness import main, measure, show


def _files(data: Path, names: str) -> list[Path]:
    return [data / "gap" / "yagiura" / name for name in names.split()]


def bounds(data: Path) -> None:
    """The LP's bound, the three methods' own, and the optimum. A time of 3 s is the limit."""
    methods = "mip/cutting_planes,mip/dantzig_wolfe,mip/lagrangian"
    runs = measure("gap", _files(data, "c05100 c10100 d05100 d10100 e05100 e10100"), methods, 3)
    print(runs.groupby("instance")[["count.lp_bound", "reference"]].first().round(3).to_string())
    show(runs, "count.root_bound")
    show(runs, "time")


def exact(data: Path) -> None:
    runs = measure("gap", _files(data, "c05100 c10100 c20100"), "mip/branch_and_price,highs", 10)
    show(runs, "seconds", "count.nodes")
    show(runs, "primal", "dual")


if __name__ == "__main__":
    main(__doc__, bounds, exact)
