"""Measures of single runs."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..problems.objective import CONTRADICTION_TOLERANCE, OPTIMALITY_TOLERANCE

FAILED = ("crashed", "invalid")
INSTANCE = ["problem", "instance"]

_LARGEST_NOISE = 1e-4
_USUAL = {
    "target": np.nan,
    "exact": None,
    "reference_status": None,
    "checked": True,
    "traced": True,
    "value_known": True,
    "unread": "",
    "reference_error": 0.0,
    "best_elsewhere": np.nan,
}
"""For a frame that lacks these columns, such as one that an older version exported."""


def with_measures(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with these columns added.

    - `solved`: the run proved optimality or infeasibility, and neither crashed nor was invalid.
    - `best_known`: the best value of any run on the instance, or the published one if it is better.
    - `excess`: how much worse than that the run's value is; NaN without a solution.
    - `primal_gap`: excess / max(|primal|, |best_known|), at most 1.
    - `infeasible`: some run has proved that the instance has no solution, or no best one.
    - `horizon`: the longest time limit of any run on the instance.
    """
    runs = runs.assign(**{name: value for name, value in _USUAL.items() if name not in runs})
    sign = np.where(runs["sense"] == "min", 1.0, -1.0)
    instance = runs.groupby(INSTANCE).ngroup()

    def least(values: Any) -> "pd.Series[float]":
        return pd.Series(values, runs.index).groupby(instance).transform("min")

    cost = _with_ties(sign * runs["primal"], instance)
    found = least(np.fmin(cost, sign * runs["best_elsewhere"]))
    # A published value is better only if it is so whatever digits its printing has dropped.
    published = sign * runs["reference"]
    best = np.fmin(found, least(published.mask(published + runs["reference_error"] >= found)))
    solved = runs["status"].isin(["optimal", "infeasible", "unbounded"])
    solved &= ~runs["ending"].isin(FAILED)
    excess = (cost - best).mask(are_tied(cost.to_numpy(), np.asarray(best)), 0.0)
    # Other software's results may claim an optimum without giving its value.
    unstated = solved & (runs["status"] == "optimal") & cost.isna() & pd.notna(best)
    excess = excess.mask(unstated, 0.0)
    stated = (solved & cost.notna()) | (runs["reference_status"] == "optimal")
    value_known = runs["value_known"] & (~unstated | stated.groupby(instance).transform("any"))
    size = np.fmax(cost.abs(), np.abs(best))
    return runs.assign(
        solved=solved,
        best_known=sign * best + 0.0,
        excess=excess,
        value_known=value_known,
        primal_gap=(excess / size).clip(upper=1.0).mask(excess == 0, 0.0),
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


def are_tied(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.bool_]:
    """Whole values must be equal. Others may differ by what solvers' tolerances put into a value."""
    size = np.maximum(np.abs(first), np.abs(second))
    noise = np.minimum(CONTRADICTION_TOLERANCE * size, _LARGEST_NOISE)
    noise = np.maximum(noise, OPTIMALITY_TOLERANCE * np.maximum(1.0, size))
    whole = (first == np.floor(first)) & (second == np.floor(second))
    return np.asarray(np.abs(first - second) <= np.where(whole, 0.0, noise))


def gaps(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.float64]:
    """Berthold's gap between values, which is 0 where they are tied."""
    tied, size = are_tied(first, second), np.maximum(np.abs(first), np.abs(second))
    return np.where(tied, 0.0, np.minimum(np.abs(first - second) / np.where(tied, 1.0, size), 1.0))


def measured(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with their measures, which are added unless they are there."""
    return runs if "excess" in runs else with_measures(runs)


def _with_ties(costs: "pd.Series[float]", instance: "pd.Series[int]") -> "pd.Series[float]":
    """Each cost as the least of those on its instance that are tied with it."""
    order = np.lexsort((costs, instance))
    values, groups = costs.to_numpy()[order], instance.to_numpy()[order]
    starts = np.ones(len(values), dtype=np.bool_)
    starts[1:] = (groups[1:] != groups[:-1]) | ~are_tied(values[1:], values[:-1])
    tied = np.empty(len(values))
    tied[order] = values[starts][np.cumsum(starts) - 1]
    return pd.Series(tied, costs.index)
