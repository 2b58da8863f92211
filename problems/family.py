"""A problem family, and how families are found: each is a folder that defines `FAMILY`."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .errors import unknown_name
from .instance import Instance
from .parameters import Parameters


@dataclass(frozen=True, kw_only=True)
class Family:
    """How the instances of one problem are read, written and generated."""

    name: str
    title: str
    formats: Mapping[str, str]
    """Each file format's name and description."""
    read_options: type[Parameters]
    read: Callable[[Path, Any], list[Instance]]
    """All problems of a file, given `read_options`."""
    to_text: Callable[[Any], str]
    """An instance in one of the field's own formats."""
    recipe: type[Parameters]
    """The generator's parameters. With their defaults it makes a small, feasible instance."""
    generate: Callable[[Any, np.random.RandomState], Instance]
    """Draws from `RandomState`, the one generator whose stream NumPy promises never to change."""
    suffix: str = ".txt"
    """The ending of a file that `to_text` fills."""
    companion_suffixes: tuple[str, ...] = ()
    """Endings of files that lie beside instances without being instances."""


def family_names() -> list[str]:
    folder = str(Path(__file__).parent)
    return sorted(module.name for module in pkgutil.iter_modules([folder]) if module.ispkg)


def get_family(name: str) -> Family:
    if name not in family_names():
        raise unknown_name("problem", name, family_names())
    family: Family = import_module(f".{name}", __package__).FAMILY
    return family
