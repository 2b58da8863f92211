"""Giving every random generator that a user's code holds a stream of the run's own."""

import ctypes
import random
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from .digests import GENERATORS, Digest

_found: dict[str, list[Any]] = {}


def prepare_seeding(function: Callable[..., None], version: str) -> Callable[[int], None]:
    """Return what seeds the global generators, and those that were made when the function was imported.

    Call it before a fork, so that each run finds them found.
    """
    if version not in _found:
        at_the_top = getattr(function, "__globals__", {}).values()
        own = [each for each in at_the_top if isinstance(each, GENERATORS)]
        _found[version] = Digest(own, function).generators
    seeders: list[Callable[[int], object]] = [random.seed, np.random.seed, ctypes.CDLL(None).srand]
    if "numba" in sys.modules:
        kernels = import_module("....algorithms.common.compiled.global_stream", __package__)
        kernels.seed_numba(0)
        seeders.append(kernels.seed_numba)
    if "torch" in sys.modules:
        seeders.append(sys.modules["torch"].manual_seed)

    def seed_all(seed: int) -> None:
        for number, generator in enumerate(_found[version], start=1):
            _reseed(generator, np.random.SeedSequence([seed, number]))
        for seeder in seeders:
            seeder(seed)

    return seed_all


def _reseed(generator: Any, entropy: np.random.SeedSequence) -> None:
    if isinstance(generator, random.Random | np.random.RandomState):
        generator.seed(int(entropy.generate_state(1)[0]))
    else:
        # Setting its state would leave the seed from which it spawns others.
        bits = getattr(generator, "bit_generator", generator)
        type(bits).__init__(bits, entropy)
