"""Array types of the kernels."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bytes = NDArray[np.int8]
Bools = NDArray[np.bool_]


def floats(*shape: int) -> Floats:
    return np.zeros(shape, dtype=np.float64)


def ints(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)
