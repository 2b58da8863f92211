"""A fingerprint of live functions and classes, with all of the user's code and data that they refer to.

It is the same in every session, and for every cell or line that the code stands in. Pickles are not.
"""

import dis
import hashlib
import random
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import Field
from functools import cached_property
from importlib.util import find_spec, resolve_name
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from ....problems.user_code import is_installed

GENERATORS = (random.Random, np.random.RandomState, np.random.Generator, np.random.BitGenerator)

_BOOKKEEPING = {
    *("__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__"),
    *("_abc_impl", "__abstractmethods__", "__dataclass_params__", "__annotations__"),
}


class Digest:
    """`modules` has the user's modules that it met, which other processes may be unable to import."""

    def __init__(self, *things: object) -> None:
        self.modules: set[ModuleType] = set()
        self.imported_late: dict[str, ModuleType] = {}
        """Those of them that a function imports when it is called."""
        self.generators: list[Any] = []
        """The random generators that it met, in their order. Runs seed them, so their state is left out."""
        self._seen: dict[int, tuple[int, object]] = {}
        self.text = self._of(things)[:16]

    def _of(self, thing: object) -> str:
        """Without recursion, since a user's data may be a long chain."""
        digest, waiting = hashlib.sha256(), [thing]
        while waiting:
            each = waiting.pop()
            if isinstance(each, bytes):
                digest.update(b"%d " % len(each) + each)
            elif isinstance(each, str | int | float | complex | None):
                digest.update(repr(each).encode(errors="replace") + b" ")
            elif type(each) in (tuple, frozenset, set):
                # Python shares equal tuples or not, as it pleases; and sets have no order.
                members: Any = each
                parts = members if type(each) is tuple else sorted(map(self._of, members))
                waiting += [*reversed(parts), len(parts), type(each).__name__]
            elif id(each) in self._seen:
                waiting.append(f"as {self._seen[id(each)][0]}")
            else:
                self._seen[id(each)] = len(self._seen), each
                waiting += reversed([type(each).__name__, *self._parts(each)])
        return digest.hexdigest()

    def _parts(self, thing: Any) -> Iterator[object]:
        if isinstance(thing, ModuleType):
            yield thing.__name__
            if self._is_users(thing.__name__):
                yield {k: v for k, v in vars(thing).items() if not k.startswith("__")}
        elif isinstance(thing, FunctionType | type):
            yield thing.__qualname__
            if not self._is_users(thing.__module__) and "<locals>" not in thing.__qualname__:
                yield thing.__module__
            elif isinstance(thing, type):
                yield thing.__bases__
                yield {k: v for k, v in sorted(vars(thing).items()) if k not in _BOOKKEEPING}
            else:
                yield from self._function_parts(thing)
        elif isinstance(thing, CodeType):
            yield thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
            yield thing.co_exceptiontable
        elif hasattr(type(thing), "compile") and hasattr(thing, "py_func"):
            # numba's function, without what it has compiled so far.
            yield thing.py_func, getattr(thing, "targetoptions", None)
        elif isinstance(thing, dict | MappingProxyType):
            yield from thing.items()
        elif isinstance(thing, list):
            yield from thing
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            yield thing.shape, str(thing.dtype), thing.tobytes()
        elif isinstance(thing, GENERATORS):
            self.generators.append(thing)
        elif isinstance(thing, Field):
            yield thing.name, thing.default, thing.default_factory
        elif isinstance(thing, property | cached_property):
            yield thing.fget if isinstance(thing, property) else thing.func
        elif hasattr(thing, "__wrapped__"):
            yield thing.__wrapped__
        else:
            yield from _state(thing)

    def _function_parts(self, function: FunctionType) -> Iterator[object]:
        yield function.__code__, function.__defaults__, function.__kwdefaults__
        for cell in function.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:
                yield "unset"
        if self._is_users(function.__globals__.get("__name__")):
            yield from self._late_imports(
                function.__code__, function.__globals__.get("__package__")
            )
            # An annotation may declare the parameters.
            notes = list(function.__annotations__.values())
            names = {*code_names(function.__code__), *(n for n in notes if isinstance(n, str))}
            yield [note for note in notes if isinstance(note, type)]
            yield {
                name: function.__globals__[name]
                for name in sorted(names & function.__globals__.keys())
            }

    def _late_imports(self, code: CodeType, package: str | None) -> Iterator[ModuleType]:
        for inner in code.co_consts:
            if isinstance(inner, CodeType):
                yield from self._late_imports(inner, package)
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            # What cannot be imported here is left to fail in the run, or to be caught there.
            with suppress(Exception):
                if step.opname == "IMPORT_NAME":
                    top = resolve_name("." * level.argval + step.argval, package).partition(".")[0]
                    spec = find_spec(top)
                    if spec and not is_installed(spec.origin or "") and top != "boundbench":
                        __import__(
                            step.argval,
                            {"__package__": package},
                            None,
                            members.argval,
                            level.argval,
                        )
                        own = {
                            n: m
                            for n, m in sorted(sys.modules.items())
                            if n.partition(".")[0] == top and self._is_users(n)
                        }
                        self.imported_late |= own
                        yield from own.values()

    def _is_users(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None) or ""
        is_ours = (name or "").partition(".")[0] in ("boundbench", "hydra_plugins")
        if is_ours or not file.endswith(".py") or is_installed(file):
            return False
        self.modules.add(module)
        return True


def code_names(code: CodeType) -> list[str]:
    """The globals and attributes that it names, also in its inner functions."""
    inner = [
        name for each in code.co_consts if isinstance(each, CodeType) for name in code_names(each)
    ]
    return [*code.co_names, *inner]


def _state(thing: Any) -> Iterator[object]:
    """What pickle would store. What it cannot store goes by its type alone."""
    try:
        reduced = thing.__reduce_ex__(4)
    except Exception:
        return
    yield (
        reduced
        if isinstance(reduced, str)
        else (*reduced[:3], *(list(i or ()) for i in reduced[3:5]))
    )
