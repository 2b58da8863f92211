"""Measures over time: integrals, the time to a target, and the mean gap.

The integrals and the mean use the bounded gap of Berthold (2013). It is 1 until a run has what it takes
to compute one. After the run ends it stays as it is, up to the `horizon`.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .measures import INSTANCE, are_tied, bounded_gaps, measured

Floats = NDArray[np.float64]

DEFAULT_TARGET_GAP = 0.001


def with_curve_measures(
    runs: pd.DataFrame, traces: pd.DataFrame, target_gap: float = DEFAULT_TARGET_GAP
) -> pd.DataFrame:
    """The runs with their measures, and these too. The integrals are in seconds.

    - `primal_integral`: the area under the gap to the best known value.
    - `primal_dual_integral`: the area under the gap between the run's own two bounds.
    - `time_to_target`: when it reached the instance's target; NaN if it never did. That is the value
      set with `target=`, or else a first gap of `target_gap`.

    All three are NaN for a run that has no trace.
    """
    runs = measured(runs)
    traced = runs["traced"] & (runs["id"].isin(traces["id"].unique()) | runs["primal"].isna())
    runs = runs.assign(traced=traced, goal=runs["goal"] if "goal" in runs else _goals(runs))
    steps = gap_steps(runs, believed_traces(runs, traces))
    run, time = steps["run"].to_numpy(), steps["time"].to_numpy()
    solutions = Solutions(run, time, steps["primal"].to_numpy())
    primal, reached = solutions.measured(runs, runs["best_known"].to_numpy(), target_gap)
    both = _integrals(runs["horizon"].to_numpy(), run, time, steps["primal_dual_change"].to_numpy())
    return runs.assign(
        primal_integral=np.where(traced & ~runs["infeasible"], primal, np.nan),
        primal_dual_integral=np.where(traced, both, np.nan),
        time_to_target=np.where(traced, reached, np.nan),
    )


class Solutions(NamedTuple):
    """The best value of runs, by their positions, from each time on. It is NaN before the first."""

    run: NDArray[np.intp]
    time: Floats
    value: Floats

    def measured(self, runs: Any, best: Floats, target_gap: float) -> tuple[Floats, Floats]:
        """Return each run's primal integral and time to target, if these are the best known values."""
        run, time, value = self
        sign, goal, horizon = (
            np.asarray(runs[name], float) for name in ("sign", "goal", "horizon")
        )
        gaps = np.nan_to_num(bounded_gaps(value, best[run]), nan=1.0)
        goal = np.where(np.isnan(goal), best + sign * target_gap * (1 + 1e-12) * np.abs(best), goal)
        on_target = (sign[run] * value <= (sign * goal)[run]) | are_tied(value, goal[run])
        reached = np.full(best.size, np.nan)
        np.fmin.at(reached, run[on_target], time[on_target])
        return _integrals(horizon, run, time, _changes(run, gaps)), reached


def _changes(run: NDArray[np.intp], gaps: Floats) -> Floats:
    """Return by how much each step changes its run's gap, which starts at 1."""
    return np.asarray(gaps - np.where(np.diff(run, prepend=-1) != 0, 1.0, np.roll(gaps, 1)))


def _integrals(horizon: Floats, run: NDArray[np.intp], time: Floats, changes: Floats) -> Floats:
    remaining = np.maximum(horizon[run] - time, 0.0)
    return np.asarray(
        np.maximum(horizon + np.bincount(run, changes * remaining, horizon.size), 0.0)
    )


def believed_traces(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the traces without the dual bounds of the variants of which one is refuted."""
    if not runs["discredited"].any():
        return traces
    return traces[
        (traces["bound"] == "primal") | ~traces["id"].isin(runs["id"][runs["discredited"]])
    ]


def _goals(runs: pd.DataFrame) -> "pd.Series[float]":
    """A run's own target; or, like with like, the one that others on its instance were given."""
    targets = runs.groupby(INSTANCE)["target"]
    return runs["target"].fillna(targets.transform("max").where(targets.transform("nunique") == 1))


def gap_steps(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """A row for each moment at which a run's gaps change, by `run` (its position) and `time`."""
    position = pd.Index(runs["id"]).get_indexer(traces["id"])
    own, is_primal = position >= 0, (traces["bound"] == "primal").to_numpy()
    value = traces["value"].to_numpy()
    traced = pd.DataFrame(
        {
            "run": position,
            "time": traces["time"].to_numpy(),
            "primal": np.where(is_primal, value, np.nan),
            "dual": np.where(is_primal, np.nan, value),
            "proved": False,
        }
    )[own]
    final = runs["primal"].fillna(runs["best_known"].where(runs["primal_gap"] == 0))
    ends = runs[["time", "dual"]].assign(primal=final, run=range(len(runs)), proved=runs["solved"])
    steps = pd.concat([traced, ends]).sort_values(["run", "time"], kind="stable", ignore_index=True)
    bounds = steps.groupby("run")[["primal", "dual"]].ffill()

    run, primal = steps["run"].to_numpy(), bounds["primal"].to_numpy()
    primal_gap = np.nan_to_num(bounded_gaps(primal, runs["best_known"].to_numpy()[run]), nan=1.0)
    own_gap = np.nan_to_num(bounded_gaps(primal, bounds["dual"].to_numpy()), nan=1.0)
    own_gap[steps["proved"].to_numpy()] = 0.0
    return steps[["run", "time"]].assign(
        primal=primal,
        primal_change=_changes(run, primal_gap),
        primal_dual_change=_changes(run, own_gap),
    )


def mean_gap_curves(runs: pd.DataFrame, traces: pd.DataFrame) -> "dict[str, pd.Series[float]]":
    """For each variant, the mean primal gap from each time on: over seeds, then over instances."""
    runs = runs[~runs["infeasible"]]
    if runs.empty:
        return {}
    steps = gap_steps(runs, traces)
    steps = steps[steps["primal_change"] != 0]
    run = steps["run"].to_numpy()
    changes = steps["primal_change"] * run_weights(runs).to_numpy()[run]
    variant_of = pd.factorize(runs["variant"], sort=True)
    curves = {}
    for code, variant in enumerate(variant_of[1]):
        own = variant_of[0][run] == code
        curve = 1 + changes[own].groupby(steps["time"][own]).sum().cumsum()
        curves[str(variant)] = curve.mask(curve < 1e-11, 0.0)
    return curves


def run_weights(runs: pd.DataFrame) -> "pd.Series[float]":
    """Weights that add up to 1 for each variant, with the same for each instance however many its seeds."""
    seeds = runs.groupby(["variant", "instance"])["seed"].transform("size")
    return 1.0 / (seeds * runs.groupby("variant")["instance"].transform("nunique"))


def value_at(curve: "pd.Series[float]", times: ArrayLike, before: float) -> NDArray[np.float64]:
    """A step function at these times. It is `before` until its first step."""
    return np.append(before, curve.to_numpy())[np.searchsorted(curve.index, times, side="right")]
