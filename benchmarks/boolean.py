"""The Boolean optimisation algorithms beside HiGHS: python -m benchmarks.boolean DATA [PART ...]"""

from pathlib import Path

import numpy as np

from boundbench.problems import load_instances
from boundbench.problems.boop import BoopInstance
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


def large(_: Path) -> None:
    """Three hard clauses for each variable, of three random literals, and a profit on each variable."""
    for size in (30_000, 300_000):
        rng, shape = np.random.default_rng(100), (3 * size, 3)
        hard = rng.integers(1, size + 1, shape) * rng.choice([-1, 1], shape)
        soft = [(int(profit), [v + 1]) for v, profit in enumerate(rng.integers(1, 1001, size))]
        formula = BoopInstance(size, hard.tolist(), soft)
        for name in ("boop/tabu", "boop/pam_mcv", "boop/weighting"):
            result = solve(formula, name)
            first = [f"the first after {time:.1f} s" for time, _ in result.primal_trace[:1]]
            print(size, name, result.primal, *first, flush=True)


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
    main(__doc__, boop, alone, large, maxsat)
