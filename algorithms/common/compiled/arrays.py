"""Array types of the kernels."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bytes = NDArray[np.int8]
Bools = NDArray[np.bool_]

_LINE_BYTES = 64


def floats(*shape: int) -> Floats:
    return np.zeros(shape, dtype=np.float64)


def ints(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)


def singles(*shape: int) -> Singles:
    return aligned_zeros(np.float32, *shape)


def aligned_zeros(kind: type[np.generic], *shape: int) -> NDArray[Any]:
    """They start on a cache line, since a vector that straddles two takes twice as long."""
    size, width = math.prod(shape), np.dtype(kind).itemsize
    memory = np.zeros(size + _LINE_BYTES // width, dtype=kind)
    return memory[-memory.ctypes.data % _LINE_BYTES // width :][:size].reshape(shape)
