"""What each variant has to show on each instance, like with like. Every figure of a report starts here.

Seeds are averaged first, so that each instance counts once. Only the instances that every variant
ran count. A measure leaves out the variants that it cannot judge.
"""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from ..problems import InputError
from .measures import INSTANCE, exact_variants, measured
from .profiles import TIME_FLOOR

_CELL = [*INSTANCE, "variant"]
_LARGEST_SHIFT = 1.0


class Standings:
    """Each measure is a frame of instances by variants, in which less is better and nothing is missing.

    With several families, a variant is missing where it did not run the family.
    """

    def __init__(self, runs: pd.DataFrame, shift: float | None = None) -> None:
        if shift is not None and not 0 <= shift < math.inf:
            raise InputError(f"The shift must be a number of seconds, from 0 up, not {shift}.")
        self.all_runs = measured(runs).reset_index(drop=True)
        self.runs = common(self.all_runs)
        """Those on the instances that every variant ran."""
        self.shift = self._choose_shift() if shift is None else shift
        self.exact = exact_variants(self.all_runs)

    @cached_property
    def stopped(self) -> "pd.Series[bool]":
        """The runs that were told to stop at a target, if any did. What they end with says nothing."""
        runs = self.runs
        any_did = (runs["ending"] == "target").groupby(runs["problem"]).transform("any")
        return runs["target"].notna() & any_did

    @cached_property
    def judged(self) -> pd.DataFrame:
        """The runs whose final values are compared.

        A variant with a value that is not known is left out altogether: it is the hard instances
        on which values are missing, and leaving out just those would favour it.

        If all runs have a target, they compare by how far they fall short of it. Where none does,
        there is nothing to compare. The column `capped` marks the instances on which some run stopped.
        """
        runs = self.runs
        known = runs.groupby(["problem", "variant"])["value_known"].transform("all")
        all_aim = self.stopped.groupby(runs["problem"]).transform("all")
        runs = common(runs[known & (all_aim | ~self.stopped) & ~runs["infeasible"]])
        instance = [runs[key] for key in INSTANCE]
        reached = (
            runs["excess"].where(runs["ending"] == "target").groupby(instance).transform("max")
        )
        aim = (runs["target"] - runs["best_known"]).abs().where(runs["ending"] == "target")
        cap = aim.groupby(instance).transform("max").clip(lower=reached)
        runs = runs.assign(excess=runs["excess"].clip(lower=cap), capped=cap.notna())
        return runs[~(runs["excess"] == cap).groupby(instance).transform("all")]

    @cached_property
    def blind(self) -> "pd.Series[bool]":
        """Those of them on instances where every gap is 0 or 1, and so tells no solutions apart.

        So it is if the best known value is 0, or if all worse values have the other sign.
        """
        runs = self.judged
        instance, gap = [runs[key] for key in INSTANCE], runs["primal_gap"]
        across = ((gap >= 1) & (runs["primal"] != 0)).groupby(instance).transform("any")
        return across & ~((gap > 0) & (gap < 1)).groupby(instance).transform("any")

    @cached_property
    def gauged(self) -> pd.DataFrame:
        """The judged runs whose gaps say something."""
        return self.judged[~self.blind & ~self.judged["capped"]]

    @cached_property
    def traced(self) -> pd.DataFrame:
        """Those of these that have integrals."""
        runs = self.gauged
        if "primal_integral" not in runs:
            return runs.iloc[:0]
        return runs[runs.groupby(["problem", "variant"])["traced"].transform("all")]

    @cached_property
    def provers(self) -> pd.DataFrame:
        """The runs whose times to proof are compared: a heuristic does not try."""
        return common(self.runs[self.runs["variant"].isin(self.exact) & ~self.stopped])

    @cached_property
    def aiming(self) -> pd.DataFrame:
        """The runs whose times to a target are compared."""
        runs = self.runs
        if "time_to_target" not in runs:
            return runs.iloc[:0]
        traced = runs.groupby(["problem", "variant"])["traced"].transform("all")
        return runs[traced & ~runs["infeasible"]]

    @cached_property
    def value_ranks(self) -> pd.DataFrame:
        """By the share of seeds without a solution, and then by the mean value. 1 is best."""
        lost, excess = 1 - self.found, by_instance(self.judged, self.judged["excess"])
        order = significant_digits(excess).rank(axis=1, na_option="bottom")
        return (
            significant_digits(lost).rank(axis=1, method="dense") * (len(lost.columns) + 1) + order
        ).rank(axis=1)

    @cached_property
    def found(self) -> pd.DataFrame:
        """The share of seeds with a solution."""
        return by_instance(self.judged, self.judged["excess"].notna())

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The mean gap of the seeds with a solution, on the instances where all variants have one.

        A variant that has a solution on fewer than half does not narrow those, and may lack its gaps.
        """
        gaps = by_instance(self.gauged, self.gauged["primal_gap"])
        ran = by_instance(self.gauged, self.gauged["seed"]).notna()
        solutions, instances = (
            each.groupby("problem").transform("sum") for each in (gaps.notna(), ran)
        )
        able = ran & (2 * solutions >= instances)
        kept = (gaps.notna() | ~able).all(axis=1) & gaps.notna().any(axis=1)
        if not len(gaps):
            return gaps
        is_complete = (gaps.notna() | ~ran)[kept].all()
        return gaps[kept].loc[:, is_complete].reindex(columns=gaps.columns)

    def log_times(
        self, runs: pd.DataFrame, times: "pd.Series[float]", failures_last: bool = False
    ) -> pd.DataFrame:
        """The mean of log(time + shift). A run without a time counts at the horizon.

        With `failures_last`, a failure costs more than any difference between two times does. A test
        of ranks then does not depend on how near the limit the successes came.
        """
        logs = (times.fillna(runs["horizon"]).clip(lower=TIME_FLOOR) + self.shift).map(math.log)
        if failures_last:
            logs = logs.mask(times.isna(), 2 * logs.max() - logs.min() + 1)
        return by_instance(runs, logs)

    def proof_times(self, runs: pd.DataFrame, failures_last: bool = False) -> pd.DataFrame:
        return self.log_times(runs, runs["time"].where(runs["solved"]), failures_last)

    def _choose_shift(self) -> float:
        """The power of ten below the lower quartile of the times, so that it hides no real difference."""
        runs = self.runs
        times = runs["time"][runs["solved"] | (runs["ending"] == "target")]
        if times.empty:
            return _LARGEST_SHIFT
        quartile = max(float(times.quantile(0.25)), TIME_FLOOR)
        return min(float(f"1e{math.floor(math.log10(quartile))}"), _LARGEST_SHIFT)


def common(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that all of their family's variants have."""
    variants = runs.groupby(INSTANCE)["variant"].transform("nunique")
    return runs[variants == runs.groupby("problem")["variant"].transform("nunique")]


def by_instance(runs: pd.DataFrame, measure: "pd.Series[float] | pd.Series[bool]") -> pd.DataFrame:
    """Instances by variants: the mean over the seeds that have the measure."""
    return measure.astype(float).groupby([runs[key] for key in _CELL]).mean().unstack("variant")


def significant_digits(values: pd.DataFrame) -> pd.DataFrame:
    """Rounded, so that means which differ only by the order of their sums are equal."""
    fractions, exponents = np.frexp(values.to_numpy(dtype=float))
    return pd.DataFrame(
        np.ldexp(np.round(fractions * 2.0**44), exponents - 44), values.index, values.columns
    )
