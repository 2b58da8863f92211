"""The runs of two variants, as the gate hands them to a test."""

from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..curves import Solutions, gap_steps

Positions = NDArray[np.intp]


class WithheldError(Exception):
    """A claim cannot be made. The text says why, as a clause that speaks of variants and not of the pair."""


class Columns:
    """A frame's columns as arrays. There can be thousands of pairs, and pandas is too slow for each."""

    def __init__(self, runs: pd.DataFrame, traces: pd.DataFrame | None, target_gap: float) -> None:
        self._runs, self._traces, self._target_gap = runs, traces, target_gap
        self._arrays: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            self._arrays[name] = self._runs[name].to_numpy()
        return self._arrays[name]

    @cached_property
    def _solutions(self) -> Solutions:
        assert self._traces is not None
        steps = gap_steps(self._runs, self._traces[self._traces["bound"] == "primal"])
        return Solutions(*(steps[name].to_numpy() for name in ("run", "time", "primal")))

    @cached_property
    def first_solutions(self) -> NDArray[np.float64]:
        """When each run has reported its first solution, or NaN."""
        run, time, value = self._solutions
        first = np.full(len(self._runs), np.nan)
        np.fmin.at(first, run, np.where(np.isnan(value), np.nan, time))
        return first

    def among_themselves(self, own: Positions) -> "Columns":
        """Return the columns with these runs' integrals and times to target as if no others had run."""
        sign, place = self["sign"], self["place"]
        least = np.full(place.max() + 1, np.nan)
        np.fmin.at(least, place[own], np.fmin(sign * self["primal"], sign * self["reference"])[own])
        best = sign * np.fmax(least[place], sign * self["best_known"])
        if (best == self["best_known"])[own].all():
            return self
        is_own = np.zeros(place.size, dtype=np.bool_)
        is_own[own] = True
        run, time, value = self._solutions
        kept = is_own[run]
        solutions = Solutions(run[kept], time[kept], value[kept])
        integrals, times = solutions.measured(self, best, self._target_gap)
        other = copy(self)
        other._arrays = self._arrays | {"primal_integral": integrals, "time_to_target": times}
        return other


class Pair(NamedTuple):
    """The runs of two variants that the gate has let through for a measure."""

    names: tuple[str, str]
    sides: tuple[Positions, Positions]
    """Each variant's runs, in the order of instances and seeds."""
    runs: Columns
    """All runs of the family, judged at this pair's time limits."""
    is_of_limits: bool
    """Whether the two are one algorithm, and differ only in their time limit."""
    is_covered: bool
    """Whether one is cut to a shorter limit, though the two algorithms also ran under a common one."""
    remarks: tuple[str, ...] = ()
    by: str = "cell"
    """The column in which two runs must agree to be matched: instance and processor, or instance."""

    def having(self, wanted: NDArray[np.bool_]) -> "Pair":
        """Return the pair with only the runs that are `wanted` among all."""
        first, second = self.sides
        return self._replace(sides=(first[wanted[first]], second[wanted[second]]))

    def matched(self) -> tuple[Positions, Positions]:
        """Return equally many runs of each variant on each instance and processor: its first seeds.

        Two variants that are alike then differ by a symmetric amount, however skewed their runs are.
        """
        cells = [self.runs[self.by][side] for side in self.sides]
        first, second = (
            side[
                np.arange(own.size) - np.searchsorted(own, own)
                < np.searchsorted(other, own, "right") - np.searchsorted(other, own)
            ]
            for side, own, other in zip(self.sides, cells, cells[::-1], strict=True)
        )
        return first, second
