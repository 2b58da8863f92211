"""The general integer programming algorithms: python -m benchmarks.mip DATA [PART ...]"""

from pathlib import Path

from .harness import main, measure, show

EXACT = "mip/branch_and_bound,mip/resolution_search,mip/state_enumeration"


def proofs(data: Path) -> None:
    files = [data / "mip/miplib3/p0033.mps", data / "knapsack/orlib-mknap/mknap1.txt"]
    show(measure("mip", files, f"{EXACT},highs", 60), "seconds")
    files = [data / f"mip/miplib3/{name}.mps" for name in ("lseu", "stein27", "egout", "flugpl")]
    show(measure("mip", files, "mip/branch_and_bound,highs", 60), "seconds")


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
    main(__doc__, proofs, tabu, references)
