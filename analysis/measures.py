"""Measures of single runs."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..problems.objective import CONTRADICTION_TOLERANCE, OPTIMALITY_TOLERANCE, OVERRUN, WELL_WITHIN

FAILED = ("crashed", "invalid")
INSTANCE = ["problem", "instance"]
GAP_FORMULA = "|value - best known| / |best known|"
BOUNDED_GAP_FORMULA = "|a - b| / max(|a|, |b|), at most 1"
UNNAMED_PROCESSOR = "unnamed"

_LARGEST_NOISE = 1e-4
_SECONDS_TO_STOP = 1.0
_USUAL = {
    "target": np.nan,
    "exact": None,
    "reference_status": None,
    "checked": True,
    "traced": True,
    "value_known": True,
    "unread": "",
    "message": "",
    "gap": np.nan,
    "reference_error": 0.0,
    "best_elsewhere": np.nan,
    "threads": 1,
    "tuned": False,
    "crashes": 0,
    "discredited": False,
    "disturbed": False,
    "resolution": 0.0,
    "error": 0.0,
    "family_code": "",
    "infeasible_elsewhere": False,
    "waited": np.nan,
    "chosen_by": "",
}
"""For a frame that lacks these columns, such as one that an older version exported."""


def with_measures(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with these columns added.

    - `solved`: the run proved optimality or infeasibility, and neither crashed nor was invalid.
      If any proof or bound of its variant is refuted, it is not, and has no `dual`.
    - `best_known`: the best value of any run on the instance, or the published one if it is better.
    - `excess`: how much worse than that the run's value is; NaN without a solution.
    - `primal_gap`: excess / |best_known|, which is infinite for any excess over 0.
    - `infeasible`: some run has proved that the instance has no solution, or no best one.
    - `horizon`: the longest time limit of any run on the instance.
    """
    runs = runs.assign(**{name: value for name, value in _USUAL.items() if name not in runs})
    runs = runs.assign(
        dual=runs["dual"].mask(runs["discredited"]),
        setting=runs.get("setting", runs["variant"]),
    )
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
    # The referee checks by itself that a problem is unbounded.
    solved &= ~runs["discredited"] | (runs["checked"] & (runs["status"] == "unbounded"))
    excess = (cost - best).mask(are_tied(cost.to_numpy(), np.asarray(best)), 0.0)
    # A table may have cut its values off after their last digit: this run's, or the best run's.
    digit = 2 * np.fmax(runs["error"], least(runs["error"].where(excess == 0)))
    excess = excess.mask(excess < digit * (1 - 1e-6), 0.0)
    # Other software's results may claim an optimum without giving its value.
    unstated = solved & (runs["status"] == "optimal") & cost.isna() & pd.notna(best)
    excess = excess.mask(unstated, 0.0)
    stated = (solved & cost.notna()) | (runs["reference_status"] == "optimal")
    value_known = runs["value_known"] & (~unstated | stated.groupby(instance).transform("any"))
    # The referee stops counting at the limit. A table's row may have gone on.
    found_at = runs["time_to_best"].fillna(runs["time"])
    grace = np.minimum(_SECONDS_TO_STOP, runs["time_limit"] / 2)
    is_late = found_at > OVERRUN * runs["time_limit"] + grace
    value_known &= runs["checked"] | cost.isna() | ~is_late
    if "only_at_the_end" in runs:
        value_known &= ~holds_back(runs, runs["only_at_the_end"])
    return with_gaps(runs.assign(best_known=sign * best + 0.0), excess).assign(
        sign=sign,
        solved=solved,
        value_known=value_known,
        infeasible=((solved & (runs["status"] != "optimal")) | runs["infeasible_elsewhere"])
        .groupby(instance)
        .transform("any"),
        horizon=runs["time_limit"].groupby(instance).transform("max"),
    )


def holds_back(runs: pd.DataFrame, only_at_the_end: "pd.Series[float]") -> "pd.Series[bool]":
    """Return the cut runs whose variant mostly reports no solution until a run ends.

    What it had at the cut is not known. The series is NaN for a run that is not cut, or has no solution.
    """
    usual = only_at_the_end.groupby([runs["problem"], runs["variant"]]).transform("mean")
    return (usual > 0.5) & (only_at_the_end > 0)


def with_gaps(runs: pd.DataFrame, excess: "pd.Series[float]") -> pd.DataFrame:
    """Return the runs with this `excess` over their best known values, and with their `primal_gap`."""
    return runs.assign(
        excess=excess, primal_gap=(excess / runs["best_known"].abs()).mask(excess == 0, 0.0)
    )


def exact_variants(runs: pd.DataFrame) -> set[str]:
    """Return those that are declared exact, and those of unknown kind that have a proof.

    A bound does not tell: any heuristic can report one.
    """
    variants, declared = runs["variant"], runs["exact"]
    proving = set(variants[runs["solved"]])
    return set(variants[declared.eq(True)]) | (proving - set(variants[declared.notna()]))


def depends_on_time(runs: pd.DataFrame) -> "pd.Series[bool]":
    """Return which runs might have ended with another value on a faster or a slower machine."""
    by_itself = (runs["ending"] == "finished") & (runs["time"] < WELL_WITHIN * runs["time_limit"])
    return ~(runs["solved"] | by_itself | (runs["ending"] == "target"))


def processors(runs: pd.DataFrame) -> "pd.Series[str]":
    """Return each run's processor. The tables that name none are taken as one machine's."""
    return runs.reindex(columns=["env.cpu"])["env.cpu"].astype(object).fillna(UNNAMED_PROCESSOR)


def are_tied(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.bool_]:
    """Whole values must be equal. Others may differ by what solvers' tolerances put into a value."""
    size = np.maximum(np.abs(first), np.abs(second))
    noise = np.minimum(CONTRADICTION_TOLERANCE * size, _LARGEST_NOISE)
    noise = np.maximum(noise, OPTIMALITY_TOLERANCE * np.maximum(1.0, size))
    whole = (first == np.floor(first)) & (second == np.floor(second))
    return np.asarray(np.abs(first - second) <= np.where(whole, 0.0, noise))


def bounded_gaps(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.float64]:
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
