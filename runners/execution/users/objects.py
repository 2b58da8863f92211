"""Functions and instances that exist only in a script or a notebook, made ready for other processes."""

import pickle
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from ....problems import Family, InputError, Instance, NamedInstance, family_names, get_family
from ....problems.family import FamilySource
from ....problems.sources import source_of
from ....problems.user_code import Code
from .digests import Digest

PREFIX = "object:"
"""In place of a file's name, in the reference to a live object."""

_installed: set[str] = set()
_loaded: dict[tuple[str, str], ModuleType] = {}


@dataclass(frozen=True)
class LiveCode(Code):
    """Its one file is a pickle, under the object's name."""

    version: str

    @cached_property
    def digest(self) -> str:
        return self.version

    def module(self) -> ModuleType:
        ((name, pickled),) = self.files.items()
        if (name, self.version) not in _loaded:
            module = ModuleType("objects")
            setattr(module, name, pickle.loads(pickled))
            _loaded[name, self.version] = module
        return _loaded[name, self.version]


class LiveFamily(FamilySource):
    """The classes of some instances. Each pickled instance carries its own."""

    def load(self) -> Family:
        problem = self.reference.removeprefix(PREFIX)
        return (
            get_family(problem)
            if problem in family_names()
            else Family(name=problem, read=lambda *_: [])
        )

    def has_namesakes(self) -> bool:
        return True


def live_code(thing: object, name: str) -> LiveCode:
    digest = Digest(thing)
    return LiveCode(Path(), {name: by_value(thing, name, digest)}, digest.text)


def by_value(thing: object, what: str, digest: Digest) -> bytes:
    """A pickle that holds the code of the script and of the user's modules, rather than their names."""
    import cloudpickle

    known = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in digest.modules if module.__name__ not in known]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        pickled: bytes = cloudpickle.dumps(_WithModules(digest.imported_late, thing), protocol=5)
    except Exception as error:
        raise InputError(
            f"{what} cannot be sent to a worker: {error}. Make such things inside the function, "
            "rather than holding them in a global, a closure or an attribute."
        ) from None
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return pickled


@dataclass(frozen=True)
class _WithModules:
    """Unpickles as the thing itself, once these modules can be imported."""

    modules: dict[str, ModuleType]
    thing: object

    def __reduce__(self) -> tuple[Any, ...]:
        return _install, (self.modules, self.thing)


def _install(modules: dict[str, ModuleType], thing: object) -> object:
    """In the user's own process, the real modules stay."""
    for name, module in modules.items():
        if name not in sys.modules or name in _installed:
            sys.modules[name] = module
            _installed.add(name)
    return thing


def as_named(instances: Sequence[tuple[str | None, Any]]) -> list[NamedInstance]:
    """Each under the name that comes with it, or else its own. One problem's classes are one family."""
    named = []
    for name, each in instances:
        if isinstance(each, Instance):
            each = NamedInstance("unnamed", name or "memory", each)
        if not isinstance(each, NamedInstance):
            raise InputError(
                f"An instance must be an Instance, not a {type(each).__name__}. load_instances reads files."
            )
        named.append(each if name is None else replace(each, name=name))
    classes: dict[str, set[type]] = {}
    for each in filter(_is_live, named):
        classes.setdefault(each.instance.problem, set()).add(type(each.instance))
    sources = {problem: _source(problem, own) for problem, own in classes.items()}
    return [
        replace(each, _source=sources[each.instance.problem]) if _is_live(each) else each
        for each in named
    ]


def _is_live(named: NamedInstance) -> bool:
    """Whether a worker can get at its class neither by import nor through a family's file."""
    top, source = type(named.instance).__module__.partition(".")[0], source_of(named)
    if source is None or isinstance(source, LiveFamily):
        return top != "boundbench"
    files = (
        source.code.files if source.code else [source.reference.partition(":")[0].partition(".")[0]]
    )
    return not top.startswith("boundbench") and top not in [
        Path(file).parts[0].removesuffix(".py") for file in files
    ]


def _source(problem: str, classes: set[type]) -> LiveFamily:
    for kind in classes:
        if problem in family_names() and not any(
            b.__module__.startswith(f"boundbench.problems.{problem}") for b in kind.__mro__
        ):
            raise InputError(f"{kind.__name__} has problem = '{problem}', like a built-in family.")
    version = Digest(*sorted(Digest(kind).text for kind in classes)).text
    return LiveFamily(PREFIX + problem, LiveCode(Path(), {}, version))
