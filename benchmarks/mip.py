"""The general integer programming algorithms: python -m benchmarks.mip DATA [PART ...]"""

from pathlib import Path
from statistics import geometric_mean

from .harness import main, measure, show, show_incumbents

EXACT = "mip/branch_and_bound,mip/resolution_search,mip/state_enumeration"


def proofs(data: Path) -> None:
    files = [data / "mip/miplib3/p0033.mps", data / "knapsack/orlib-mknap/mknap1.txt"]
    show(measure("mip", files, f"{EXACT},highs", 60), "seconds")
    files = [data / f"mip/miplib3/{name}.mps" for name in ("lseu", "stein27", "egout", "flugpl")]
    show(measure("mip", files, "mip/branch_and_bound,highs", 60), "seconds")


def miplib3(data: Path) -> None:
    """The target is two thirds of the instances that HiGHS proves."""
    runs = measure("mip", [data / "mip/miplib3"], "mip/branch_and_bound,highs", 60)
    show(runs, "seconds")
    proved = runs.pivot_table("solved", "instance", "variant") > 0
    print(f"Proved, of {len(proved)}: {proved.sum().to_dict()}")
    print(f"Of those that highs proves, mip/branch_and_bound proves {proved.all(axis=1).sum()}.")


def choices(data: Path) -> None:
    """14 settings on 11 small files for 3 s: under eight minutes of one core."""
    names = "egout flugpl gen gt2 khb05250 lseu misc03 mod008 p0201 p0282 rgn"
    files = [data / f"mip/miplib3/{name}.mps" for name in names.split()]
    runs = measure("mip", files, "mip/branch_and_bound", 3, "experiment=mip_choices")
    show(runs, "seconds")
    table = runs.groupby("variant").agg(
        proved=("solved", "sum"),
        seconds=("seconds", geometric_mean),
        nodes=("count.nodes", lambda nodes: geometric_mean(nodes.fillna(1))),
    )
    print(f"Geometric means, with an unproved run as it stood at its limit:\n{table.round(2)}")


def gomory(data: Path) -> None:
    """The one switch that the small files leave in doubt."""
    keys = "mip/branch_and_bound", 15, "algorithm.gomory_cuts=true,false"
    print(measure("mip", [data / "mip/miplib3"], *keys).groupby("variant")["solved"].sum())


def incumbents(data: Path) -> None:
    """On hard models of both libraries, and for branch and price on two assignment problems."""
    names = "miplib3/10teams* miplib3/noswot* miplib3/pp08a* */fast0507* */leo1* */seymour*"
    files = [file for name in names.split() for file in (data / "mip").glob(name)]
    show_incumbents("mip", files, EXACT, "mip/lns,mip/local_search")
    files = [data / "gap/yagiura" / name for name in ("d10100", "d20200")]
    show_incumbents("gap", files, "mip/branch_and_price", "mip/lns,mip/local_search")


def tabu(data: Path) -> None:
    runs = measure("mip", [data / "knapsack/orlib-mknap/mknapcb1.txt"], "mip/tabu,highs", 2)
    print(runs.groupby("algorithm")["percent"].agg(["size", "mean", "max"]))


def references(data: Path) -> None:
    """A bound that contradicts a published value would end this."""
    runs = measure("mip", [data / "mip"], f"{EXACT},mip/tabu,highs,scip,cpsat", 1)
    print(
        runs.groupby("algorithm").agg(
            runs=("solved", "size"), proved=("solved", "sum"), found=("primal", "count")
        )
    )
    runs = measure("mip", [data / "knapsack"], f"{EXACT},mip/tabu", 0.05)
    print(
        runs.groupby("algorithm").agg(
            runs=("solved", "size"), proved=("solved", "sum"), found=("primal", "count")
        )
    )


if __name__ == "__main__":
    main(__doc__, proofs, miplib3, choices, gomory, incumbents, tabu, references)
