"""Lists of signals of a given bit rate. The chapter gives the range of those, and nothing else."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from .instance import TelemetryInstance

_RATES = {
    "binary": [2**power for power in range(11)],
    "decimal": [1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000],
    "mixed": [1, 2, 5, 10, 15, 20, 30, 50, 60, 100, 120, 200, 300, 600],
}
_WORD_BITS = 16
_DRAWS = 20

MIDDLING = {"bits": 16_000, "rates": "mixed"}
"""For the conformance tests: a recipe that takes a little time."""
REPEATABLE = {"bits": 960, "rates": "mixed"}
"""And one whose model every solver starts on at once."""


@dataclass(frozen=True)
class Recipe(Parameters):
    bits: int = parameter(
        1600, "what the signals need in a second, in words of 16", minimum=16, maximum=2 * 10**6
    )
    rates: Literal["binary", "decimal", "mixed"] = parameter("decimal", "the series of rates")
    wide: float = parameter(
        0.35, "the share of signals that have two to four words", minimum=0, maximum=1
    )


def generate(recipe: Recipe, rng: np.random.RandomState) -> TelemetryInstance:
    """A draw that plainly has no map is followed by another."""
    for _ in range(_DRAWS):
        instance = _draw(recipe, rng)
        if instance.why_infeasible() is None:
            return instance
    raise InputError(f"None of {_DRAWS} such lists of signals has a map. Lower bits.")


def _draw(recipe: Recipe, rng: np.random.RandomState) -> TelemetryInstance:
    """A rate's chance falls with its square root, and larger lists have faster signals."""
    left = recipe.bits // _WORD_BITS
    series = np.array([rate for rate in _RATES[recipe.rates] if rate <= 4 * math.sqrt(left)])
    signals = []
    while left:
        is_wide = rng.random_sample() < recipe.wide
        words = min(left, (2, 2, 2, 2, 2, 3, 4)[rng.randint(7)] if is_wide else 1)
        chances = np.cumsum(1 / np.sqrt(series[series * words <= left]))
        rate = int(series[np.searchsorted(chances, rng.random_sample() * chances[-1])])
        signals.append((rate, words))
        left -= rate * words
    rates, widths = zip(*sorted(signals), strict=True)
    return TelemetryInstance(rates, widths)
