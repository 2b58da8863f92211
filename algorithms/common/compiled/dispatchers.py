"""numba's side of `jit`, with a disk cache that follows all the source that a kernel depends on."""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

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
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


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
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _source_version(path: Path) -> str:
    """A hash of the file, of this folder, and of the kernel files that it imports, directly or not."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    package = Path(__file__).parents[2]
    files = list(dict.fromkeys([path, *sorted(Path(__file__).parent.glob("*.py"))]))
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
