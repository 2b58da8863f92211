"""A problem family, and how families are found: each is a folder that defines `FAMILY`."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError, unknown_name
from .instance import Instance
from .parameters import Parameters
from .user_code import Code, entry_points, find_code, load_object


@dataclass(frozen=True, kw_only=True)
class Family:
    """How the instances of one problem are read, written and generated."""

    name: str
    title: str = ""
    read: Callable[[Path, Any], list[Instance]]
    """All problems of a file, given `read_options`."""
    read_options: type[Parameters] = Parameters
    defining_options: tuple[str, ...] = ()
    """Reading options that make another instance of a file, and so become part of its name."""
    name_ending: Callable[[Any], str] | None = None
    """What those options add to the name, if not `-KEYVALUE` for each."""
    formats: Mapping[str, str] = field(default_factory=dict)
    """Each file format's name and description."""
    to_text: Callable[[Any], str] | None = None
    """An instance in one of the field's own formats."""
    suffix: str = ".txt"
    """The ending of a file that `to_text` fills."""
    companion_suffixes: tuple[str, ...] = ()
    """Endings of files that lie beside instances without being instances."""
    from_listing: Callable[[Any, list[float]], list[float]] | None = None
    """From an instance and a file's numbers to the solution, if the field lists one in other ways."""
    recipe: type[Parameters] = Parameters
    """The generator's parameters. With their defaults it makes a small, feasible instance."""
    rehearsal: Mapping[str, object] = field(default_factory=dict)
    """The recipe on which algorithms are compiled, if the default is too easy to need all their parts."""
    generate: Callable[[Any, np.random.RandomState], Instance] | None = None
    """Draws from `RandomState`, the one generator whose stream NumPy promises never to change."""
    solved_case: Callable[[int], tuple[Instance, float | None]] | None = None
    """For a seed, a tiny awkward instance and its optimum by brute force, or `None` if it is infeasible."""


@dataclass(frozen=True)
class FamilySource:
    """Where a user's family is from. Several may share a name, as formulations of one problem do."""

    reference: str
    code: Code | None

    @property
    def title(self) -> str:
        """The same from whichever folder it is named."""
        return Path(self.reference).name

    def load(self) -> Family:
        return load_family(self.reference, self.code)

    def has_namesakes(self) -> bool:
        """Whether its file defines another family of the same name."""
        family, members = self.load(), vars(self.code.module()).values() if self.code else ()
        return any(
            isinstance(m, Family) and m.name == family.name and m is not family for m in members
        )


_own_families: dict[str, tuple[Family, FamilySource]] = {}
"""Of the users' families that this process has loaded, the last of each name."""


def family_names() -> list[str]:
    """The built-in families."""
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted({module.name for module in modules if module.ispkg} - {"reading"})


def get_family(name: str) -> Family:
    """A built-in family, one registered by entry point, or `file.py:NAME`. Once loaded, its name will do."""
    if name in family_names():
        family: Family = import_module(f".{name}", __package__).FAMILY
        return family
    if name in _own_families:
        return _own_families[name][0]
    if ":" in name:
        return load_family(name, find_code(name))
    registered = entry_points("problems")
    if name not in registered:
        raise unknown_name("problem", name, [*family_names(), *registered])
    return load_family(registered[name], None)


def load_family(reference: str, code: Code | None) -> Family:
    family = load_object(reference, code)
    if not isinstance(family, Family):
        raise InputError(f"'{reference}' is not a Family.")
    if family.name in family_names():
        raise InputError(f"'{reference}' is called '{family.name}', like a built-in family.")
    _own_families[family.name] = (family, FamilySource(reference, code))
    return family


def family_source(name: str) -> FamilySource | None:
    """`None` for a built-in family."""
    return _own_families[name][1] if name in _own_families else None
