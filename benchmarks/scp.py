"""The set covering algorithms beside HiGHS: python -m benchmarks.scp DATA [PART ...]"""

from pathlib import Path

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


if __name__ == "__main__":
    main(__doc__, versus_highs, settings, heuristics, railways)
