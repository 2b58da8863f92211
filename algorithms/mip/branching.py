"""The choice of a fractional column (Linderoth and Ralphs 2006; Achterberg, Koch and Martin 2005)."""

from typing import Literal

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats
from .linear import Lp
from .numerics.simplex import Solved
from .program import Program

Rule = Literal["reliability", "pseudocost", "strong", "most_fractional"]

_RELIABLE = 4
_SHORTLIST = 10
_LOOKAHEAD = 4
_ITERATIONS = 50


class Branching:
    """A pseudo-cost is the mean gain of the bound for each unit by which a branch moves its column."""

    def __init__(self, program: Program, lp: Lp, rule: Rule) -> None:
        self._program, self._lp, self._rule = program, lp, rule
        self._gains = floats(2, program.model.costs.size)
        self._counts = floats(2, program.model.costs.size)
        self._total, self._observations = floats(2), floats(2)

    def learn(self, column: int, side: int, distance: float, gain: float) -> None:
        if np.isfinite(gain):
            self._gains[side, column] += max(gain, 0.0) / distance
            self._counts[side, column] += 1
            self._total[side] += max(gain, 0.0) / distance
            self._observations[side] += 1

    def expected_gains(self, columns: Ints, values: Floats) -> Floats:
        """Of the branches down and up. Where nothing is known, the mean over all columns stands in."""
        down, counts = values[columns] % 1, self._counts[:, columns]
        usual = ((self._total + 1e-9) / np.maximum(self._observations, 1))[:, None]
        rates = np.where(counts > 0, self._gains[:, columns] / np.maximum(counts, 1), usual)
        return rates * np.array((down, 1 - down))

    def choose(
        self, columns: Ints, solved: Solved, lower: Floats, upper: Floats
    ) -> tuple[int, Floats]:
        """A column, and bounds for its two children."""
        values, bounds = solved.values, np.full((2, columns.size), solved.bound)
        assert values is not None
        if self._rule == "most_fractional":
            best = np.abs(values[columns] % 1 - 0.5).argmin()
            return int(columns[best]), bounds[:, best]
        gains = self.expected_gains(columns, values)
        if self._rule != "pseudocost":
            self._look_ahead(columns, solved, lower, upper, gains, bounds)
        best = _scores(gains).argmax()
        return int(columns[best]), bounds[:, best]

    def _look_ahead(
        self,
        columns: Ints,
        solved: Solved,
        lower: Floats,
        upper: Floats,
        gains: Floats,
        bounds: Floats,
    ) -> None:
        """Strong branching: some dual simplex steps in both children of the most promising columns."""
        places = np.argsort(-_scores(gains), kind="stable")
        if self._rule == "reliability":
            places = places[self._counts[:, columns[places]].min(axis=0) < _RELIABLE]
        best, idle = 0.0, 0
        for place in places[:_SHORTLIST]:
            column, value = columns[place], solved.values[columns[place]]  # type: ignore[index]
            for side in (0, 1):
                child = self._lp.solve(
                    *child_limits(lower, upper, column, value, side), _ITERATIONS
                )
                bounds[side, place] = max(child.bound, solved.bound)
                gains[side, place] = bounds[side, place] - solved.bound
                self.learn(column, side, abs(side - value % 1), child.bound - solved.bound)
            if bounds[:, place].max() > self._program.cutoff or np.isinf(gains[:, place]).any():
                gains[:, place] = np.inf
                return
            score = _scores(gains[:, place, None])[0]
            best, idle = max(best, score), 0 if score > best else idle + 1
            if idle == _LOOKAHEAD and self._rule == "reliability":
                return


def child_limits(
    lower: Floats, upper: Floats, column: int, value: float, side: int
) -> tuple[Floats, Floats]:
    """Side 0 keeps the column at most at the value rounded down, and side 1 above that."""
    limits = lower.copy(), upper.copy()
    limits[1 - side][column] = np.floor(value) + side
    return limits


def _scores(gains: Floats) -> Floats:
    scores: Floats = np.maximum(gains[0], 1e-6) * np.maximum(gains[1], 1e-6)
    return scores
