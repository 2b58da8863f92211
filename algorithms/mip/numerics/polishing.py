"""Beside a large penalty, a row that is missed by 1e-7 can make a point far cheaper than any solution."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ....problems import MipModel
from ....problems.mip.tolerances import excess
from ...common.compiled.arrays import Floats
from .simplex import EXACT_TRIES, Optimiser, afresh

_HARMLESS = 1e-7
"""Of the cost. Ten times as much would refute a true bound."""


class Polisher:
    """For a model that is minimised, and has continuous columns."""

    def __init__(self, model: MipModel, seed: int, optimise: Optimiser) -> None:
        self._model, self._seed, self._optimise = model, seed, optimise
        entries = model.matrix.tocoo()
        used = ~model.integer[entries.col] & (entries.data != 0)
        least = np.full(model.row_lower.size, np.inf)
        np.minimum.at(least, entries.row[used], np.abs(entries.data[used]))
        self._prices = np.abs(model.costs[~model.integer]).max() / least
        """For each row, about the most that a unit of it is worth."""

    def is_needed(self, columns: Floats) -> bool:
        """Whether the point may gain much by missing rows."""
        point = np.where(self._model.integer, np.rint(columns), columns)
        return self._gain(point) > _HARMLESS * max(1.0, abs(float(self._model.costs @ point)))

    def __call__(self, columns: Floats) -> Floats:
        """Return the point, with its continuous columns computed anew if that misses rows by less."""
        model = self._model
        point = np.where(model.integer, np.rint(columns), columns)
        gain = self._gain(point)
        lower, upper = (np.where(model.integer, point, end) for end in (model.lower, model.upper))
        answers = afresh(replace(model, lower=lower, upper=upper), self._seed, self._optimise)
        for solved in islice(answers, EXACT_TRIES):
            if solved.bound == np.inf:
                break
            if solved.values is not None and self._gain(solved.values) < gain:
                return solved.values
        return columns

    def _gain(self, point: Floats) -> float:
        """Return about the most that the point saves by missing rows, beyond their last digits."""
        model = self._model
        activities = model.matrix @ point
        misses = excess(activities, model.row_lower, model.row_upper) - 1e-15 * np.abs(activities)
        return float(self._prices @ np.where(misses > 1e-12, misses, 0.0))
