"""The runs of two variants, as the gate hands them to a test."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Positions = NDArray[np.intp]


class WithheldError(Exception):
    """A claim cannot be made. The text says why, as a clause that speaks of variants and not of the pair."""


class Columns:
    """A frame's columns as arrays. There can be thousands of pairs, and pandas is too slow for each."""

    def __init__(self, runs: pd.DataFrame) -> None:
        self._runs = runs
        self._arrays: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            self._arrays[name] = self._runs[name].to_numpy()
        return self._arrays[name]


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
