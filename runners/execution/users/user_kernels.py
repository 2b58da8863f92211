"""A template compiles the numba functions that a run compiled, so that later runs find them ready.

Only their signatures come back from the run: none of its state does.
"""

import ast
import gc
import hashlib
import inspect
import pickle
import sys
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np

from ....algorithms.common.compiled.cache import cache_folder
from ...store.locks import locked
from .digests import code_names


class UserKernels:
    def __init__(self) -> None:
        self._known: list[tuple[Any, int]] = []
        """Each function, and how many signatures it has in the template."""
        self._modules = 0
        self._expected: list[bytes] = []

    def catch_up(self) -> None:
        """In the template, before a fork."""
        if "numba.core.dispatcher" not in sys.modules:
            return
        if self._expected:
            with locked(cache_folder() / "compile.lock"):
                for each in self._expected:
                    # Whatever fails here is compiled by each run that needs it.
                    with suppress(Exception):
                        self._compile(*pickle.loads(each))
        if self._expected or self._modules != len(sys.modules):
            from numba.core.dispatcher import Dispatcher

            gc.unfreeze()
            found = [each for each in gc.get_objects() if issubclass(type(each), Dispatcher)]
            gc.freeze()
            self._known = [(each, len(each.signatures)) for each in found]
        self._modules, self._expected = len(sys.modules), []

    def compiled_since(self) -> bytes:
        """In the fork, after its run."""
        news = []
        for index, (kernel, count) in enumerate(self._known):
            # Compiling a parallel function starts threads, after which there could be no fork.
            if len(kernel.signatures) > count and not kernel.targetoptions.get("parallel"):
                with suppress(Exception):
                    constants = _constants(kernel.py_func, set())
                    news.append(pickle.dumps((index, constants, kernel.signatures[count:])))
        return pickle.dumps(news)

    def expect(self, news: bytes) -> None:
        self._expected = pickle.loads(news)

    def _compile(self, index: int, constants: bytes, signatures: list[Any]) -> None:
        kernel = self._known[index][0]
        if _constants(kernel.py_func, set()) == constants:
            for signature in signatures:
                kernel.compile(signature)


def _constants(function: Any, seen: set[Any]) -> bytes:
    """A digest of the globals that numba would freeze into a function. Raises if a run may set one."""
    seen.add(function)
    names, digest = code_names(function.__code__), hashlib.sha256()
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    if function.__globals__.get("__name__", "").partition(".")[0] not in ("numba", "boundbench"):
        for node in ast.walk(ast.parse(inspect.getsource(sys.modules[function.__module__]))):
            if isinstance(node, ast.Global) and set(node.names) & set(names):
                raise ValueError("a global may differ between runs")
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    for value in values:
        called = getattr(value, "py_func", None)
        if isinstance(value, ModuleType) and value not in seen:
            seen.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
        elif called is not None and called not in seen:
            if getattr(value, "targetoptions", {}).get("parallel"):
                raise ValueError("it calls a parallel function")
            digest.update(_constants(called, seen))
        elif isinstance(
            value, int | float | complex | str | tuple | np.ndarray | np.generic | None
        ):
            digest.update(pickle.dumps(value))
    return digest.digest()
