"""Tabu memory: for each attribute of a move, the last iteration in which it is banned."""

from typing import Final

from .compiled.arrays import Ints
from .compiled.jit import inline
from .compiled.slices import NO_LIMIT
from .rng import Rng, below

FOREVER: Final = NO_LIMIT
"""For what is fixed. No aspiration lifts this ban."""


@inline
def ban(tabu_until: Ints, attribute: int, now: int, shortest: int, spread: int, rng: Rng) -> None:
    """For the next `shortest` iterations, and at random for fewer than `spread` more."""
    tabu_until[attribute] = now + shortest + below(rng, spread)


@inline
def is_tabu(tabu_until: Ints, attribute: int, now: int) -> bool:
    """Iterations count from 1."""
    return bool(tabu_until[attribute] >= now)
