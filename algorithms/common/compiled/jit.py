"""Decorators for numba kernels.

Kernels are compiled without numba's runtime. So they cannot allocate, and count no references.
Without it `a[:] = b` does not compile: use `copy_into`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import backend

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    return function if backend.FAULT else cast(F, backend.dispatchers.cached_dispatcher(function))


def routine(function: F) -> F:
    """Compile a function that kernels call. Called from Python, it runs as plain Python."""
    return _for_kernels(function)


def inline(function: F) -> F:
    """A small `routine` that is compiled into each of its callers."""
    return _for_kernels(function, forceinline=True)


def summing(function: F) -> F:
    """An `inline` routine whose sums may be reordered, which lets them be vectorised.

    Every operation is still a float64 one, so the usual bound on a sum's rounding error holds.
    """
    return _for_kernels(function, forceinline=True, fastmath={"reassoc", "nsz"})


def _for_kernels(function: F, **options: object) -> F:
    if not backend.FAULT:
        backend.dispatchers.offer_to_kernels(function, **options)
    return function


@inline
def copy_into(target: Any, source: Any) -> None:
    """Copy a flat array to the start of another."""
    for index in range(source.size):
        target[index] = source[index]


@inline
def fill(target: Any, value: float) -> None:
    """Set all of a flat array. This compiles several times faster than `target[:] = value`."""
    for index in range(target.size):
        target[index] = value
