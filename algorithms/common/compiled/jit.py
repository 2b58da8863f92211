"""Decorators for numba kernels, with a disk cache that follows all the source they depend on.

Kernels are compiled without numba's runtime. So they cannot allocate, and count no references.
Without it `a[:] = b` does not compile: use `copy_into`.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from .cache import cache_folder
from .link_only import LinkOnlyCompiler

F = TypeVar("F", bound=Callable[..., Any])

# The last two are named because numba would otherwise hand a caller's setting down to what it calls.
_OPTIONS = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "fastmath": False,
    "forceinline": False,
}
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = _KernelCache(function)
    return cast(F, dispatcher)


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
    """Compile once for each set of types. `register_jitable` would for each kind of caller too."""
    options |= {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}
    dispatcher = numba.njit(**_OPTIONS | options)(function)
    vars(function).update(_dispatcher=dispatcher, _numba_type_=_RoutineType(dispatcher))
    return function


class _RoutineType(numba.types.Dispatcher):
    def get_call_type(self, context: Any, args: Any, keywords: Any) -> Any:
        """A constant argument does not get a compiled version of its own."""
        return super().get_call_type(context, tuple(map(numba.types.unliteral, args)), keywords)


numba.extending.register_model(_RoutineType)(numba.extending.models.OpaqueModel)


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        # numba notices changes only in a function's own file, so each version of the file and of
        # what it imports gets a folder of its own.
        usual = numba.config.CACHE_DIR
        version = _source_version(Path(inspect.getfile(function)))
        numba.config.CACHE_DIR = str(cache_folder() / "kernels" / version)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = usual

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import its whole compiler and SciPy, a second that loading does not need.
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _source_version(path: Path) -> str:
    """A hash of the file and of the kernel files that it imports, directly or not."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    package = Path(__file__).parents[2]
    files = [path]
    for file in files:
        source = file.read_text(encoding="utf-8")
        digest.update(source.encode())
        for dots, module, names in _RELATIVE_IMPORT.findall(source):
            base = file.parents[len(dots) - 1].joinpath(*module.split("."))
            for target in (base, *(base / name for name in re.findall(r"\w+", names))):
                imported = target.with_suffix(".py")
                if imported.is_relative_to(package) and imported not in files and imported.exists():
                    files.append(imported)
    return digest.hexdigest()[:16]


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
