"""The data outside an instance that its `evaluate` reads: globals, and the variables of closures."""

import dis
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from inspect import getattr_static, unwrap
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .attributes import digest_of_value
from .user_code import is_installed

_OUTER = ("LOAD_GLOBAL", "LOAD_DEREF")
_CHANGING = ("append", "extend", "add", "update", "setdefault")


def digests_of_global_data(instance: object) -> list[bytes]:
    """Return a digest of each such value, also of those that the user's functions which it calls read.

    A variable that these functions assign, or a container that they fill, is a counter or a cache.
    Journals hold what is made of the digests, so their definition must never change.
    """
    functions = list(_functions(getattr_static(type(instance), "evaluate")))
    digests: set[tuple[str, bytes]] = set()
    written: set[str] = set()
    for function in functions:
        steps = list(_instructions(function.__code__))
        names = {step.argval for step in steps if step.opcode in dis.hasname}
        written |= _written(steps)
        called = _methods(type(instance), names)
        for name, value in _outer_values(function, steps, names):
            called += _methods(
                value if isinstance(value, type) else type(value), names | {"__call__"}
            )
            for part, member in _parts(name, value):
                if isinstance(member, bytes):
                    digests.add((part, member))
                else:
                    called.append(member)
        functions += {own for each in called for own in _functions(each)} - set(functions)
    read = [each for each in sorted(digests) if each[0].partition(".")[0] not in written]
    return [name.encode() + digest for name, digest in read]


def _methods(kind: type, names: set[str]) -> list[Any]:
    """Return the members of these names in the class and its bases, which `super()` reaches too."""
    return [vars(base)[name] for base in kind.__mro__ for name in names & vars(base).keys()]


def _parts(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the digest of plain data, or else a function, or the same for each item of a container."""
    if callable(value):
        yield name, value
        return
    try:
        yield name, digest_of_value(value)
    # What has no digest, such as a logger or a module, is no data.
    except (TypeError, OSError):
        listed = enumerate(value) if isinstance(value, list | tuple) else ()
        for key, item in value.items() if isinstance(value, dict) else listed:
            yield from _parts(f"{name}.{key}" if isinstance(key, str | int) else name, item)
    except RecursionError:
        return


def _functions(member: Any) -> Iterator[FunctionType]:
    """Yield the user's plain function behind a method, a property or a compiled function, if any."""
    if isinstance(member, property | cached_property):
        member = member.fget if isinstance(member, property) else member.func
    function = unwrap(member) if callable(member) or isinstance(member, classmethod) else None
    if isinstance(function, FunctionType) and _is_users(function.__module__):
        yield function


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _written(steps: list[dis.Instruction]) -> set[str]:
    """Return the outer variables that are assigned, or changed as in `seen[key] = 1` or `x.append(1)`."""
    names = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    places = {
        step.positions[::2]: step.argval
        for step in steps
        if step.positions and step.opname in _OUTER
    }
    for step in steps:
        is_change = step.opname in ("STORE_SUBSCR", "STORE_ATTR") or (
            step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _CHANGING
        )
        # The expression that is changed begins where its variable does.
        if is_change and step.positions and step.positions[::2] in places:
            names.add(places[step.positions[::2]])
    return names


def _outer_values(
    function: FunctionType, steps: list[dis.Instruction], names: set[str]
) -> Iterator[tuple[str, Any]]:
    """Yield its globals and free variables, and the members that it names of the user's own objects."""
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    values = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            values[name] = cell.cell_contents
    values.pop("__class__", None)
    for name, value in values.items():
        yield name, value
        home = value.__name__ if isinstance(value, ModuleType) else type(value).__module__
        if _is_users(value.__module__ if isinstance(value, type) else home):
            members = getattr(value, "__dict__", {})
            yield from ((f"{name}.{key}", members[key]) for key in names & members.keys())


def _is_users(module: str | None) -> bool:
    top = (module or "").partition(".")[0]
    file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
    is_others = top == "boundbench" or top in sys.stdlib_module_names or is_installed(file)
    return top == "__main__" or not is_others
