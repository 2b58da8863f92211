"""numba's side of `jit`, with a disk cache that follows all the source that a kernel depends on."""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

from ...sources import hash_of_sources, with_imports
from .cache import cache_folder
from .link_only import LinkOnlyCompiler

# The last two are named because numba would otherwise hand a caller's setting down to what it calls.
_OPTIONS = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "fastmath": False,
    "forceinline": False,
}


def cached_dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = _KernelCache(function)
    return dispatcher


def offer_to_kernels(function: Callable[..., Any], **options: object) -> None:
    """Compile once for each set of types. `register_jitable` would for each kind of caller too."""
    options |= {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}
    dispatcher = numba.njit(**_OPTIONS | options)(function)
    vars(function).update(_dispatcher=dispatcher, _numba_type_=_RoutineType(dispatcher))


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
        try:
            return self._load_overload(signature, context)
        # A file that is cut short fails in many ways. With an empty index, all is compiled anew.
        except Exception:
            self.flush()
            return None


@cache
def _source_version(path: Path) -> str:
    """Return a hash of the file, of this folder, of all that they import, and of numba's settings."""
    files = with_imports([path, *sorted(Path(__file__).parent.glob("*.py"))])
    settings = (numba.config.BOUNDSCHECK, int(numba.config.OPT), numba.config.LOOP_VECTORIZE)
    return "-".join(map(str, [hash_of_sources(files), numba.__version__, *settings]))
