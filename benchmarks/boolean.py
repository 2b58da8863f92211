"""The Boolean optimisation algorithms beside HiGHS: python -m benchmarks.boolean DATA [PART ...]"""

from pathlib import Path

from boundbench.problems import load_instances
from boundbench.runners import solve

from .harness import main, measure, show


def boop(data: Path) -> None:
    runs = measure("boop", [data / "boop"], "boop/tabu,boop/weighting,highs", 10)
    print(runs.groupby("instance")["reference"].first())
    show(runs, "primal")
    flipping = runs[runs["algorithm"] != "highs"]
    show(
        flipping.assign(flips_a_second=flipping["count.iterations"] // flipping["time"]),
        "flips_a_second",
    )


def alone(data: Path) -> None:
    """The flip rate with the other core idle."""
    files = list(data.glob("boop/*/r1000-10000-3a*"))
    runs = measure("boop", files, "boop/tabu", 5, "workers=1", "seeds=3")
    print((runs["count.iterations"] // runs["time"]).to_string())


def maxsat(data: Path) -> None:
    """Each file gets its optimum as the target, so that a run ends when it has reached it."""
    known = [named for named in load_instances(data / "maxsat", "maxsat") if named.reference]
    missed = []
    for named in known:
        assert named.reference
        result = solve(named, "boop/weighting", time_limit=10, target=named.reference.value)
        if result.ending != "target":
            missed.append(f"{named.name}: {result.primal} for {named.reference.value}")
    print(
        f"boop/weighting reaches {len(known) - len(missed)} of {len(known)} optima",
        *missed,
        sep="\n",
    )


if __name__ == "__main__":
    main(__doc__, boop, alone, maxsat)
