"""Times to proof and to target: in brackets against a baseline, and as PAR scores."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..claims.claim import MEASURES
from ..profiles import TIME_FLOOR
from ..standings import Standings, by_instance, equally_many
from ..tabulation.table import Table
from ..wording import number

_PENALTIES = (2, 10)
_NOTICEABLE = 1.1


class Timing(NamedTuple):
    """The runs of one ranking by time. `times` is NaN for a run that failed."""

    measure: str
    runs: pd.DataFrame
    times: "pd.Series[float]"
    logs: pd.DataFrame
    """Instances by variants, as `Standings.log_times` gives them."""
    shift: float
    baseline: str

    def seconds(self) -> pd.DataFrame:
        return self.logs.map(np.exp) - self.shift

    def successes(self) -> pd.DataFrame:
        return by_instance(self.runs, self.times.notna())


def make_timings(standings: Standings, baseline: str | None) -> list[Timing]:
    """Return those of the times to proof and to a set target that the standings rank."""
    made = []
    for name in standings.mean_ranks:
        if name in ("proof", "target"):
            runs = standings.provers if name == "proof" else standings.aiming_at_set_targets
            runs = equally_many(standings.admitted(name, runs))
            times = (
                runs["time"].where(runs["solved"]) if name == "proof" else runs["time_to_target"]
            )
            logs, against = standings.log_times(runs, times), standings.baseline(name, baseline)
            made.append(Timing(MEASURES[name], runs, times, logs, standings.shift, against))
    return made


def brackets_table(timings: Sequence[Timing]) -> Table:
    """Achterberg and Wunderling (2013). A bracket is chosen by all algorithms' times alike.

    Choosing by the baseline's time alone would pick the instances on which it was unlucky.
    """
    rows = []
    for timing in timings:
        seconds, successes = timing.seconds(), timing.successes()
        slowest, done = seconds.max(axis=1).round(9), (successes > 0).any(axis=1)
        brackets = {"all": pd.Series(True, seconds.index)}
        for least in (0.0, *(10.0**power for power in range(-2, 7))):
            chosen = done & (slowest >= least)
            # Of brackets with the same instances, only the first says anything.
            if 0 < chosen.sum() < list(brackets.values())[-1].sum():
                brackets[f"from {number(least)} s"] = chosen
        ratios = seconds.div(seconds[timing.baseline], axis=0)
        for bracket, chosen in brackets.items():
            means = timing.logs[chosen].mean().map(np.exp) - timing.shift
            rows += [
                {
                    "measure": timing.measure,
                    "bracket": bracket,
                    "variant": variant,
                    "baseline": timing.baseline,
                    "instances": int(chosen.sum()),
                    "succeeded": round(successes[variant][chosen].sum(), 9),
                    "shifted_mean": means[variant],
                    "ratio": means[variant] / means[timing.baseline],
                    "faster": int((ratios[variant][chosen] < 1 / _NOTICEABLE).sum()),
                    "slower": int((ratios[variant][chosen] > _NOTICEABLE).sum()),
                }
                for variant in sorted(seconds.columns, key=lambda v: v != timing.baseline)
            ]
    columns = {"measure": ("measure", "{}")} if len(timings) > 1 else {}
    columns |= {
        "bracket": ("bracket", "{}"),
        "variant": ("algorithm", "{}"),
        "instances": ("instances", "{}"),
        "succeeded": ("succeeded", "{:.4g}"),
        "shifted_mean": ("shifted mean, s", "{:.3g}"),
        "ratio": ("ratio", "{:.3g}"),
        "faster": ("faster", "{}"),
        "slower": ("slower", "{}"),
    }
    against = "; ".join(f"in {each.measure} it is {each.baseline}" for each in timings)
    note = (
        f"Ratios are to the baseline: {against}. A bracket has the instances on which some algorithm "
        "succeeds and the slowest takes at least that long, so it favours none. All have equally "
        "many seeds. Means are geometric, "
        f"shifted by {timings[0].shift:g} s, with failures at the limit. Faster and slower count the "
        f"instances that differ from the baseline by more than a factor of {_NOTICEABLE}."
    )
    return Table("Time brackets", pd.DataFrame(rows), columns, note)


def par_table(timings: Sequence[Timing]) -> Table:
    parts = []
    for timing in timings:
        runs, times = timing.runs, timing.times.clip(lower=TIME_FLOOR)
        scores = {
            f"par{k}": by_instance(runs, times.fillna(k * runs["horizon"])).mean()
            for k in _PENALTIES
        }
        frame = pd.DataFrame({"succeeded": timing.successes().sum().round(9), **scores})
        parts.append(frame.reset_index().assign(measure=timing.measure, instances=len(timing.logs)))
    columns = {
        "measure": ("measure", "{}"),
        "variant": ("algorithm", "{}"),
        "instances": ("instances", "{}"),
        "succeeded": ("succeeded", "{:.4g}"),
        **{f"par{k}": (f"PAR-{k}, s", "{:.3g}") for k in _PENALTIES},
    }
    note = (
        "PAR-k is the arithmetic mean time, over equally many seeds and then over instances, with a failure "
        "counted as k times the limit. Less is better."
    )
    return Table("PAR scores", pd.concat(parts, ignore_index=True)[list(columns)], columns, note)
