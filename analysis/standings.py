"""What each variant has to show on each instance, like with like: the figures of tables and plots.

They describe, and only the claims decide. Seeds are averaged first, so that each instance counts
once. A measure leaves out the variants that it cannot judge.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from ..problems import InputError
from .claims.claim import Measure
from .claims.gate import Gate
from .curves import DEFAULT_TARGET_GAP
from .horizons import at_horizons
from .measures import INSTANCE, depends_on_time, exact_variants, measured, processors
from .profiles import TIME_FLOOR

_CELL = [*INSTANCE, "variant"]
_LARGEST_SHIFT = 1.0


class Standings:
    """Each measure is a frame of instances by variants, in which less is better and nothing is missing.

    With several families, a variant is missing where it did not run the family.
    """

    def __init__(
        self,
        runs: pd.DataFrame,
        shift: float | None = None,
        traces: pd.DataFrame | None = None,
        target_gap: float = DEFAULT_TARGET_GAP,
        gates: Mapping[str, Gate] | None = None,
    ) -> None:
        check_shift(shift)
        self.all_runs = measured(runs).reset_index(drop=True)
        self.runs, self.traces = _field(self.all_runs[~self.all_runs["tuned"]]), traces
        """Those on the instances that the variants have in common, at the limit that all were given."""
        horizons = _common_limits(self.runs)
        self.is_cut = bool((horizons < self.runs["time_limit"]).any())
        if (horizons != self.runs["horizon"]).any():
            self.runs, self.traces = at_horizons(self.runs, traces, horizons.to_numpy(), target_gap)
        self.shift = self._choose_shift() if shift is None else shift
        self.exact = exact_variants(self.all_runs)
        self._gates = gates or {
            str(problem): Gate(own, traces, target_gap)
            for problem, own in self.all_runs.groupby("problem")
        }
        self._comparable: dict[tuple[str, Measure, frozenset[str]], set[str]] = {}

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

        If all runs have a target, they compare by how far they fall short of it.
        The column `capped` marks the instances on which some run stopped.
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
        return runs.assign(excess=runs["excess"].clip(lower=cap), capped=cap.notna())

    @cached_property
    def gapless(self) -> "pd.Series[bool]":
        """Which judged runs are on an instance whose best known value is 0, and that some have missed."""
        runs = self.judged
        endless = runs["primal_gap"] == math.inf
        return endless.groupby([runs[key] for key in INSTANCE]).transform("any")

    @cached_property
    def gauged(self) -> pd.DataFrame:
        """The judged runs whose gaps say something."""
        return self.judged[~self.gapless & ~self.judged["capped"]]

    @cached_property
    def traced(self) -> pd.DataFrame:
        """The judged runs that have a trace and were not stopped, and so have integrals."""
        runs = self.judged[~self.judged["capped"]]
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
    def aiming_at_set_targets(self) -> pd.DataFrame:
        """Those of them on instances for which the study has set one target."""
        runs = self.aiming
        return runs[runs.groupby(INSTANCE)["target"].transform("nunique") == 1]

    @cached_property
    def value_ranks(self) -> pd.DataFrame:
        """By the mean value of the seeds that have a solution, and last without any. 1 is best."""
        runs = self.ranked
        return significant_digits(by_instance(runs, runs["excess"])).rank(
            axis=1, na_option="bottom"
        )

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """The judged runs that wins and ranks by value count."""
        runs = equally_many(self.admitted("value", self.judged))
        # One that is left alone would win everything.
        is_alone = runs["variant"].nunique() < min(2, self.all_runs["variant"].nunique())
        return runs.iloc[:0] if is_alone else runs

    @cached_property
    def mean_ranks(self) -> "dict[Measure, pd.Series[float]]":
        """For each measure that tells something about one family's runs."""
        provers, traced = (
            equally_many(self.admitted("proof", self.provers)),
            equally_many(self.admitted("integral", self.traced)),
        )
        aiming = equally_many(self.admitted("target", self.aiming_at_set_targets))
        values: dict[Measure, pd.DataFrame] = {}
        if (self.found > 0).any(axis=None) and len(self.value_ranks):
            values["value"] = self.value_ranks
        if provers["solved"].any():
            values["proof"] = self.proof_times(provers, failures_last=True)
        if len(aiming):
            values["target"] = self.log_times(aiming, aiming["time_to_target"], failures_last=True)
        if traced["primal"].notna().any():
            values["integral"] = significant_digits(by_instance(traced, traced["primal_integral"]))
        return {name: own.round(12).rank(axis=1).mean().round(12) for name, own in values.items()}

    def baseline(self, measure: Measure, wanted: str | None) -> str:
        """Return the variant that is wanted, if this measure ranks it, and otherwise the first."""
        ranks = self.mean_ranks[measure]
        return wanted if wanted is not None and wanted in ranks else str(ranks.idxmin())

    def admitted(self, measure: Measure, runs: pd.DataFrame) -> pd.DataFrame:
        """Return those of these runs that may be ranked in a measure.

        They are of the variants among which the gate withholds nothing, on the instances where all had
        one processor.
        """
        kept = pd.Series(False, runs.index)
        for problem, own in runs.groupby("problem")["variant"]:
            if (which := (str(problem), measure, frozenset(own))) not in self._comparable:
                self._comparable[which] = self._gates[which[0]].comparable(measure, which[2])
            kept[own.index] = own.isin(self._comparable[which])
        runs = runs[kept]
        if measure == "value" and not depends_on_time(runs).any():
            return runs
        return runs[processors(runs).groupby([runs[k] for k in INSTANCE]).transform("nunique") == 1]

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


def check_shift(shift: float | None) -> None:
    """Refuse a shift that no geometric mean can have."""
    if shift is not None and not 0 <= shift < math.inf:
        raise InputError(f"The shift must be a number of seconds, from 0 up, not {shift}.")


def _field(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of as many variants, on as many common instances, as can be had in each family.

    So a variant that ran few instances is left out, and does not narrow the figures of the others.
    """
    kept = pd.Series(False, runs.index)
    for _, own in runs.groupby("problem"):
        ran = own.groupby(["variant", "instance"]).size().unstack().notna()
        counts = ran.sum(axis=1)
        choices = [ran[counts >= least] for least in sorted(set(counts))]
        ran = max(choices, key=lambda each: len(each) * each.all().sum() * (len(each) > 1))
        kept[own.index] = own["variant"].isin(ran.index)
    return common(runs[kept])


def _common_limits(runs: pd.DataFrame) -> "pd.Series[float]":
    """Return for each run the longest limit that every algorithm had on its instance, in some variant."""
    longest = runs.groupby([*INSTANCE, "setting"])["time_limit"].transform("max")
    return longest.groupby([runs[key] for key in INSTANCE]).transform("min")


def equally_many(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each variant's first seeds on each instance: as many as the variant with the fewest has."""
    seeds = runs.groupby(_CELL)["seed"]
    fewest = seeds.transform("size").groupby([runs[key] for key in INSTANCE]).transform("min")
    return runs[seeds.rank(method="first") <= fewest]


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
