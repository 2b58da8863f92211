"""Calling a solver's C library."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

INTS = np.ctypeslib.ndpointer(np.intc, flags="C")
DOUBLES = np.ctypeslib.ndpointer(np.float64, flags="C")


def declare(library: Any, name: str, result: Any, *arguments: Any) -> None:
    function = getattr(library, name)
    function.restype, function.argtypes = result, arguments


def ints(values: ArrayLike) -> NDArray[np.intc]:
    return np.ascontiguousarray(values, dtype=np.intc)


def doubles(values: ArrayLike) -> NDArray[np.float64]:
    return np.ascontiguousarray(values, dtype=np.float64)
