"""Performance profiles (Dolan and Moré 2002).

Over several seeds, a variant's measure on an instance is its median run's: the worse of the two
middle ones for an even number. A failed or missing run has an infinite measure.
"""

import numpy as np
import pandas as pd

from .measures import INSTANCE, measured

TIME_FLOOR = 0.001
"""Seconds. Shorter times differ by noise alone."""


def time_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Instances by variants: the time to proof over the fastest variant's."""
    runs = measured(runs)
    return over_the_best(median_runs(runs, runs["time"].where(runs["solved"])))


def target_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """The same for `time_to_target`, which `with_curve_measures` adds. Infeasible instances, and runs
    without a trace, are left out.
    """
    runs = runs[~runs["infeasible"] & runs["traced"]]
    return over_the_best(median_runs(runs, runs["time_to_target"]))


def quality_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Instances by variants: 1 + the gap between the final value and the best known.

    For positive costs this is the usual ratio of values. Unlike that ratio, it also holds for
    negative and maximised objectives. Instances proved infeasible are left out.
    """
    runs = measured(runs)
    runs = runs[~runs["infeasible"]]
    return 1 + median_runs(runs, runs["primal_gap"])


def over_the_best(times: pd.DataFrame) -> pd.DataFrame:
    """Each row of times over its least. Where all failed, all ratios are infinite."""
    times = times.clip(lower=TIME_FLOOR)
    return times.div(times.min(axis=1), axis=0).fillna(np.inf)


def performance_profile(ratios: pd.DataFrame) -> pd.DataFrame:
    """For each ratio that occurs, and 1, the share of instances that each variant has within it."""
    values = ratios.to_numpy(dtype=float)
    steps = np.union1d([1.0], values[np.isfinite(values)])
    shares = {
        variant: np.searchsorted(np.sort(column), steps, side="right") / max(1, len(ratios))
        for variant, column in zip(ratios.columns, values.T, strict=True)
    }
    return pd.DataFrame(shares, index=pd.Index(steps, name="ratio"))


def median_runs(runs: pd.DataFrame, measure: "pd.Series[float]") -> pd.DataFrame:
    """Instances by variants: the measure of the median run, where NaN is a failure."""
    ordered = runs[[*INSTANCE, "variant"]].assign(value=measure.fillna(np.inf)).sort_values("value")
    groups = ordered.groupby([*INSTANCE, "variant"])["value"]
    middle = ordered[groups.cumcount() == groups.transform("size") // 2]
    return middle.pivot(index=INSTANCE, columns="variant", values="value").fillna(np.inf)
