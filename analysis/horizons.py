"""Judging runs at a shorter time limit than they had, so that unequal limits become equal."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..problems.objective import THE_END
from .curves import with_curve_measures
from .measures import INSTANCE, holds_back, with_gaps


def at_horizons(
    runs: pd.DataFrame, traces: pd.DataFrame | None, horizons: NDArray[Any], target_gap: float
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the measured runs and their traces as they stood at each run's horizon.

    Gaps keep their best known values. Without a trace, a value is known only if it was found in time.
    The same holds for a variant that mostly reports no solution until its runs end.
    """
    late = (runs["time_limit"] > horizons) & (runs["time"] > horizons)
    traced = runs["traced"] & (traces is not None)
    found = runs["time_to_best"].fillna(runs["time"])
    in_time = found <= horizons
    earlier = np.full(len(runs), np.nan)
    if traces is not None:
        run = pd.Index(runs["id"]).get_indexer(traces["id"])
        is_early = traces["time"].to_numpy() < THE_END * runs["time"].to_numpy()[run]
        has_early = np.isin(np.arange(len(runs)), run[is_early & (traces["bound"] == "primal")])
        is_cut = late & runs["primal"].notna()
        traced &= ~holds_back(runs, pd.Series(~has_early, runs.index, float).where(is_cut))
        kept = (run >= 0) & (traces["time"].to_numpy() <= horizons[run])
        traces, run = traces[kept], run[kept]
        is_primal = (traces["bound"] == "primal").to_numpy()
        last = traces["value"][is_primal].groupby(run[is_primal]).last()
        earlier[last.index] = last
    broke_down = runs["ending"].isin(["crashed", "out_of_memory"]) & runs["primal"].isna()
    lost = late & ~in_time & runs["excess"].notna()
    runs = runs.assign(
        primal=runs["primal"].mask(lost, earlier),
        value_known=runs["value_known"] & (traced | ~(lost | (late & broke_down))),
        time_to_best=runs["time_to_best"].mask(lost),
        dual=runs["dual"].mask(late),
        solved=runs["solved"] & ~late,
        ending=runs["ending"].mask(late & (runs["ending"] != "invalid"), "time_limit"),
        time=runs["time"].mask(late, horizons),
        waited=runs["waited"].mask(late, runs["waited"] * horizons / runs["time"]),
        time_limit=np.minimum(runs["time_limit"], horizons),
        horizon=horizons,
    )
    runs = with_gaps(runs, runs["excess"].mask(lost, _excess(runs)))
    if traces is None:
        return runs, None
    then = runs.assign(best_known=_best_by_then(runs))
    return with_curve_measures(then, traces, target_gap).assign(
        best_known=runs["best_known"]
    ), traces


def _best_by_then(runs: pd.DataFrame) -> "pd.Series[float]":
    """Return the best known values without what was found later.

    A run's later progress would set a target that the same run cannot have met, but its rival can.
    """
    instance, sign = runs.groupby(INSTANCE).ngroup(), runs["sign"]
    costs = runs[["primal", "reference", "best_elsewhere"]].mul(sign, axis=0).min(axis=1)
    best = np.fmax(costs.groupby(instance).transform("min"), sign * runs["best_known"])
    return sign * best


def _excess(runs: pd.DataFrame) -> "pd.Series[float]":
    return (runs["primal"] - runs["best_known"]).abs()
