"""Comparing objective values and bounds: every tolerance of the platform is in this file."""

import math
from dataclasses import dataclass
from typing import Literal

Sense = Literal["min", "max"]

OPTIMALITY_TOLERANCE = 1e-9
"""A fractional objective is optimal when the bounds agree to this share of max(1, |primal|)."""

CONTRADICTION_TOLERANCE = 1e-6
"""The share of max(1, |value|) by which a computed bound may overshoot through rounding errors."""

OVERRUN = 1.05
"""A run that ends within this multiple of a time limit was stopped by it."""

THE_END = 0.9
"""A solution that is reported after this share of a run's time may have been held back until its end."""

WELL_WITHIN = 0.5
"""A heuristic that returns by itself later than this share of its limit may have planned for that limit."""


@dataclass(frozen=True)
class Objective:
    """The direction of an objective, and whether every solution has a whole value.

    Whole values are compared exactly, as Python integers, however large they are.
    """

    sense: Sense
    integral: bool

    @property
    def sign(self) -> int:
        """The factor that turns this objective into one to minimise, and back."""
        return 1 if self.sense == "min" else -1

    def is_better(self, value: float, than: float) -> bool:
        return self.sign * value < self.sign * than

    def round_bound(self, bound: float) -> float:
        """Strengthen a dual bound to the next whole value, where that is valid."""
        if not self.integral or isinstance(bound, int) or math.isinf(bound):
            return bound
        noise = min(0.25, _share(CONTRADICTION_TOLERANCE, bound))
        return self.sign * math.ceil(self.sign * bound - noise)

    def proves(self, bound: float, value: float) -> bool:
        """Whether a rounded dual bound shows that a solution of this value is optimal."""
        slack = 0 if self.integral else _share(OPTIMALITY_TOLERANCE, value)
        return self.sign * (value - bound) <= slack

    def contradicts(self, bound: float, value: float) -> bool:
        """Whether a solution of this value shows that a rounded dual bound is false."""
        slack = 0 if self.integral else _share(CONTRADICTION_TOLERANCE, value)
        return self.sign * (bound - value) > slack


def relative_gap(first: float, second: float) -> float:
    """Berthold's gap |a - b| / max(|a|, |b|): 0 for equal values, 1 for opposite signs."""
    if first == second:
        return 0.0
    return min(1.0, abs(first - second) / max(abs(first), abs(second)))


def _share(tolerance: float, value: float) -> float:
    return tolerance * max(1.0, abs(value))
