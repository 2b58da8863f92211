"""numba's own global generator, which `np.random` stands for inside a user's compiled function."""

import numpy as np

from .jit import kernel


@kernel
def seed_numba(seed: int) -> None:
    np.random.seed(seed)
