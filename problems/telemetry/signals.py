"""What is to be sent, in whole numbers, and the limits of the frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

SYNC_WORDS = 2
# IRIG class I.
LONGEST_FRAME = 512
MOST_FRAMES = 256

LARGEST_MAP = 2**20
"""Words in a major frame. With the fastest rate, it keeps every cost exact in float64."""
_FASTEST = 10**7
_PLACES = 6


@dataclass(frozen=True)
class Signals:
    rates: Ints
    """Samples in `seconds` seconds."""
    seconds: int
    words: Ints
    longest_frame: int
    most_frames: int

    def cost(self, pacer: int, length: int) -> float:
        """Words a second, if frames of this length go at the rate of the signal `pacer`."""
        words = int(self.rates[pacer]) * length
        return words if self.seconds == 1 else words / self.seconds


def seconds_for(rate: float) -> int | None:
    """The least power of ten that makes the rate whole."""
    return next((10**k for k in range(_PLACES + 1) if round(rate, k) == rate), None)


def signal_fault(rate: float, words: float) -> str | None:
    if not 0 < rate <= _FASTEST:
        return f"the rate must be above 0 and at most {_FASTEST:,}, not {rate:.15g}"
    if seconds_for(rate) is None:
        return f"the rate {rate!r} has more than {_PLACES} decimal places"
    return count_fault("the words", words)


def count_fault(what: str, count: float) -> str | None:
    if 1 <= count <= LARGEST_MAP and count % 1 == 0:
        return None
    return f"{what} must be a whole number from 1 to {LARGEST_MAP:,}, not {count:.15g}"
