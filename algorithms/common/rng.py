"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014), with its state in an array."""

import numpy as np
from numpy.typing import NDArray

from .compiled.arrays import Ints
from .compiled.jit import inline

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)


@inline
def shuffle(rng: Rng, values: Ints) -> None:
    for last in range(values.size - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
