"""By how much one variant of a pair leads the other on each instance."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..measures import are_tied
from ..profiles import TIME_FLOOR
from ..statistics import ENDLESS, LEVEL, sign_test
from ..wording import counted, number
from .claim import Measure, Unit
from .pair import Pair, Positions, WithheldError

Floats = NDArray[np.float64]

_MOST_WITHOUT_A_GAP = 0.1
"""If a larger share of the instances has a best known value of 0, leads are in the objective's units."""


class Differences(NamedTuple):
    """An entry for each instance, which is positive where the first variant is better."""

    unit: Unit
    order: Floats
    """What is tested. In it, a failure weighs more than any difference between two times."""
    lead: Floats
    """In the unit, or as its logarithm for a factor. A failure counts at the time limit."""
    remarks: tuple[str, ...]
    cut_short: Floats | None = None
    """1 or -1 where the limit has cut a lead of that sign short, so that it may be any larger."""
    floored: Floats | None = None
    """The same where a time is below the clock's resolution."""
    ticks: Floats | None = None
    """For times, the lead in units of the clock's resolution, as far as it holds with and without waiting."""

    def mean(self) -> float:
        """Return the mean lead, without the instances that have no gap."""
        return float(self.lead[np.abs(self.lead) < ENDLESS].mean())

    def reversed(self) -> "Differences":
        """Return them as the second variant sees them."""
        fields: list[Any] = [-each if isinstance(each, np.ndarray) else each for each in self]
        return Differences(*fields)


def differences(pair: Pair, measure: Measure) -> Differences:
    """Return the first variant's leads in a measure, or raise `WithheldError`."""
    if measure == "value":
        return _of_values(pair)
    if measure == "feasibility":
        return _of_shares(pair, pair.runs["excess"], "has a solution")
    if measure == "integral":
        return _of_times(pair, run_values(pair, measure), "")
    success = "has a proof" if measure == "proof" else "reaches the target"
    # With only a longer limit, an algorithm is no faster. It may succeed more often.
    return (_of_shares if pair.is_of_limits else _of_times)(
        pair, run_values(pair, measure), success
    )


def without_waiting(pair: Pair, times: Floats) -> Floats:
    """Return each run's time, less the share for which it has waited for its core."""
    runs = pair.runs
    return np.asarray(
        times * (1 - np.nan_to_num(runs["waited"] / np.maximum(runs["time"], TIME_FLOOR)))
    )


def run_values(pair: Pair, measure: Measure) -> Floats:
    """Return what each run of the family has in a measure. Less is better, and NaN is a failure."""
    runs = pair.runs
    if measure == "proof":
        return np.where(runs["solved"], runs["time"], np.nan)
    if measure in ("target", "integral"):
        return runs["time_to_target" if measure == "target" else "primal_integral"]
    if not any(runs["stopped"][side].any() for side in pair.sides):
        return runs["unrounded_excess"]
    # Both had the same target, and all runs that have reached it are tied.
    allowed = runs["sign"] * (runs["target"] - runs["best_known"])
    return np.asarray(np.maximum(runs["unrounded_excess"], np.nan_to_num(allowed)))


def resolution_of(pair: Pair) -> float:
    """Return the least difference between the pair's times that their clocks, or digits, can show."""
    printed = max(pair.runs["resolution"][side].max() for side in pair.sides)
    return float(max(TIME_FLOOR, printed))


class _Matching:
    """Equally many runs of each variant, and means over them for each instance."""

    def __init__(self, pair: Pair) -> None:
        self.first, self.second = self.sides = pair.matched()
        self._starts = np.flatnonzero(np.diff(pair.runs["place"][self.first], prepend=-1))
        self._seeds = np.diff(self._starts, append=self.first.size)
        self.examples: Positions = self.first[self._starts]
        """A run on each instance."""

    def mean(self, values: NDArray[Any]) -> Floats:
        """Of an entry for each matched run."""
        return np.asarray(np.add.reduceat(values, self._starts) / self._seeds)

    def lead(self, values: NDArray[Any]) -> Floats:
        """By how much the first's mean is less, given an entry for each run of the family."""
        return self.mean(values[self.second] - values[self.first])


def _of_values(pair: Pair) -> Differences:
    """How often there is a solution is another claim, so only runs that have one are compared."""
    runs, excess = pair.runs, run_values(pair, "value")
    matching = _Matching(pair.having(~np.isnan(excess)))
    if not matching.first.size:
        raise WithheldError("there is no instance on which both have a solution")
    best = (runs["sign"] * runs["best_known"])[matching.examples]
    own, other = (matching.mean(excess[side]) for side in matching.sides)
    is_exact = runs["integral"][matching.examples]
    tied = np.where(is_exact, np.isclose(own, other, 1e-13, 0), are_tied(best + own, best + other))
    # A table may have cut its values off after their last digit.
    digit = 2 * np.maximum(*(matching.mean(runs["error"][side]) for side in matching.sides))
    tied |= np.abs(other - own) < digit * (1 - 1e-6)
    lead = np.where(tied, 0.0, other - own)
    remarks = _remarks(pair, excess, "has a solution")
    hidden = [(tied & (sign * (other - own) > 1e-12 * np.abs(best))).sum() for sign in (1, -1)]
    if sign_test(*hidden) < LEVEL:
        name = pair.names[int(np.argmax(hidden))]
        remarks += (
            f"{name} is ahead on {max(hidden)} instances that count as tied, by too few digits",
        )
    if any(runs["stopped"][side].any() for side in pair.sides):
        remarks += ("all values that reach the target are tied",)
    gapless = (best == 0) & ~tied
    if gapless.sum() > _MOST_WITHOUT_A_GAP * (~tied).sum():
        return Differences("objective", lead, lead, remarks)
    lead = np.where(best == 0, np.sign(lead) * ENDLESS, lead / np.where(best == 0, 1, np.abs(best)))
    return Differences("gap", lead, lead, remarks)


def _of_shares(pair: Pair, values: Floats, success: str) -> Differences:
    lead = _Matching(pair).lead(np.isnan(values).astype(float))
    return Differences("share", lead, lead, _remarks(pair, values, success))


def _of_times(pair: Pair, times: Floats, success: str) -> Differences:
    runs, matching = pair.runs, _Matching(pair)
    resolution, failed = resolution_of(pair), np.isnan(times)
    on_the_clock, logs = (
        np.log(np.maximum(np.where(failed, runs["horizon"], each), resolution))
        for each in (times, without_waiting(pair, times))
    )
    lead, failures = matching.lead(logs).round(12), matching.lead(failed.astype(float))
    floored = -np.sign(matching.lead((times < resolution).astype(float)))
    remarks = _remarks(pair, times, success)
    remarks += ("failures count at the limit",) * bool(failures.any())
    remarks += (f"less than {number(resolution)} s counts as that",) * bool(floored.any())
    running, clocked = (
        np.exp(matching.mean(each[matching.second])) - np.exp(matching.mean(each[matching.first]))
        for each in (logs, on_the_clock)
    )
    widest = np.ptp(logs[np.concatenate(matching.sides)])
    return Differences(
        "factor",
        (lead + (widest + 1) * failures).round(12),
        lead,
        remarks,
        np.sign(failures),
        floored,
        np.clip(running, np.minimum(clocked, 0), np.maximum(clocked, 0)) / resolution,
    )


def _remarks(pair: Pair, values: Floats, success: str) -> tuple[str, ...]:
    """Return the gate's remarks, how often each variant fails, and whether runs were left unmatched."""
    remarks = list(pair.remarks)
    for name, side in zip(pair.names, pair.sides, strict=True):
        if (count := (~np.isnan(values[side])).sum()) < side.size:
            remarks.append(f"{name} {success} in {count} of {counted(side.size, 'run')}")
    if 2 * pair.matched()[0].size < sum(side.size for side in pair.sides):
        remarks.append("equally many seeds of each are compared")
    return tuple(remarks)
