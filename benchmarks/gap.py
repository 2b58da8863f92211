"""The assignment algorithms beside HiGHS: python -m benchmarks.gap DATA [PART ...]"""

from pathlib import Path

import numpy as np

from .harness import main, measure, show, show_incumbents, show_speedup

TWELVE = "c05100 c05200 c10100 c10400 c20100 c40400 d05100 e05100 e10100 e10400 e15900 e20100"


def _files(data: Path, names: str) -> list[Path]:
    return [data / "gap" / "yagiura" / name for name in names.split()]


def posta(data: Path) -> None:
    runs = measure("gap", _files(data, TWELVE), "gap/posta,highs", 60)
    show(runs, "seconds", "count.nodes")
    show_speedup(runs, "gap/posta")


def harder(data: Path) -> None:
    runs = measure("gap", _files(data, "d05200 d10100 e20200"), "gap/posta", 60, "seeds=3")
    show(runs, "seconds", "count.nodes")


def hardest(data: Path) -> None:
    runs = measure("gap", _files(data, "d20100 d10400 e60900*"), "gap/posta", 60)
    show(runs, "seconds", "count.nodes", "primal", "dual")


def incumbents(data: Path) -> None:
    files = _files(data, "c801600* d20200 d40400 d801600*")
    show_incumbents("gap", files, "gap/posta,gap/nauss,gap/resolution_search", "gap/tabu")


def memory(data: Path) -> None:
    runs = measure("gap", _files(data, "?801600* e201600*"), "gap/posta", 10)
    show(runs, "megabytes", "primal", "dual", "time")


def nauss(data: Path) -> None:
    show(measure("gap", _files(data, "[ce]??100"), "gap/nauss", 60), "seconds", "count.nodes")


def tabu(data: Path) -> None:
    runs = measure("gap", _files(data, "[cde]??[12]00"), "gap/tabu", 10)
    print(runs.groupby(runs["instance"].str[0])["percent"].agg(["size", "mean"]))
    show(runs[runs["instance"].isin(["d10100", "d20100", "d20200"])], "primal")
    show(measure("gap", _files(data, "d10100 d20100 d20200"), "highs", 10), "primal")


def type_d(data: Path) -> None:
    runs = measure("gap", _files(data, "d*"), "gap/tabu", 10)
    runs["percent"] *= np.sign(runs["primal"] - runs["reference"])
    show(runs, "primal", "percent")
    print(f"Mean gap of {len(runs)} instances: {runs['percent'].mean():.4f}%")


if __name__ == "__main__":
    main(__doc__, posta, harder, hardest, incumbents, memory, nauss, tabu, type_d)
