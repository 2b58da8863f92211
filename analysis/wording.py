"""Numbers and names as sentences spell them."""

from collections.abc import Iterable

import numpy as np

_MOST_NAMED = 4


def number(value: float, digits: int = 3) -> str:
    """Without an exponent, and without rounding the whole part."""
    if abs(value) >= 10**digits:
        return f"{value:.0f}"
    return np.format_float_positional(value, digits, unique=False, fractional=False, trim="-")


def percent(share: float, digits: int = 3) -> str:
    return f"{number(100 * share, digits)}%"


def join(names: Iterable[object], most: int = _MOST_NAMED) -> str:
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} others"]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def counted(count: float, noun: str) -> str:
    return f"{number(count, 4)} {noun}{'s' * bool(count != 1)}"
