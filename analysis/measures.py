"""Measures of single runs."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..problems.objective import OPTIMALITY_TOLERANCE

FAILED = ("crashed", "invalid")
INSTANCE = ["problem", "instance"]
TIME_SHIFT = 1.0
"""Seconds added before a geometric mean of times, so that the shortest do not dominate it."""


def with_measures(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with these columns added.

    - `solved`: the run proved optimality or infeasibility, and neither crashed nor was invalid.
    - `best_known`: the best value of any run on the instance, or the published one if it is better.
    - `primal_gap`: |primal - best_known| / max(|primal|, |best_known|), at most 1; NaN without a solution.
    - `infeasible`: some run has proved that the instance has no solution.
    - `horizon`: the longest time limit of any run on the instance.
    """
    sign = np.where(runs["sense"] == "min", 1.0, -1.0)
    own_best = pd.Series(np.fmin(sign * runs["primal"], sign * runs["reference"]), runs.index)
    instance = runs.groupby(INSTANCE).ngroup()
    best = sign * own_best.groupby(instance).transform("min")
    solved = runs["status"].isin(["optimal", "infeasible", "unbounded"]) & ~runs["ending"].isin(
        FAILED
    )
    primal_gap = gaps(runs["primal"].to_numpy(), best.to_numpy(), runs["integral"].to_numpy())
    # Other software's results may claim an optimum without giving its value.
    unstated = solved & (runs["status"] == "optimal") & runs["primal"].isna() & best.notna()
    return runs.assign(
        solved=solved,
        best_known=best,
        primal_gap=np.where(unstated, 0.0, primal_gap),
        infeasible=(solved & (runs["status"] != "optimal")).groupby(instance).transform("any"),
        horizon=runs["time_limit"].groupby(instance).transform("max"),
    )


def exact_variants(runs: pd.DataFrame) -> set[str]:
    """Those declared exact, and those of unknown kind that have a dual bound or a proof.

    A bound alone does not tell: a Lagrangian heuristic has one too.
    """
    variants, declared = runs["variant"], runs["exact"]
    bounding = set(variants[runs["dual"].notna() | runs["solved"]])
    return set(variants[declared.eq(True)]) | (bounding - set(variants[declared.notna()]))


def gaps(first: NDArray[Any], second: NDArray[Any], integral: NDArray[Any]) -> NDArray[np.float64]:
    """Berthold's gap between values. Fractional ones that agree within the tolerance are tied."""
    difference, size = np.abs(first - second), np.maximum(np.abs(first), np.abs(second))
    tied = difference <= np.where(integral, 0.0, OPTIMALITY_TOLERANCE * np.maximum(1.0, size))
    return np.where(tied, 0.0, np.minimum(difference / np.where(tied, 1.0, size), 1.0))


def measured(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with their measures, which are added unless they are there."""
    return runs if "primal_gap" in runs else with_measures(runs)
