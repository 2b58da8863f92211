"""Finding algorithms by name, importing only the one that is asked for.

`gap/tabu` is the `ALGORITHM` of the module `gap.tabu`, which its folder lists in `NAMES`. A name
without a folder is in `solvers`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path

from ..problems.errors import unknown_name
from . import solvers
from .interface import Algorithm


@cache
def algorithm_names() -> tuple[str, ...]:
    """The names of the built-in algorithms."""
    folders = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.ispkg]
    names = [
        f"{folder}/{name}"
        for folder in sorted(set(folders) - {"solvers"})
        for name in getattr(import_module(f".{folder}", __package__), "NAMES", ())
    ]
    return (*names, *solvers.NAMES)


def get_algorithm(name: str) -> Algorithm:
    """A built-in algorithm. One that needs an extra can be described without it."""
    if name not in algorithm_names():
        raise unknown_name("algorithm", name, algorithm_names())
    module = name.replace("/", ".") if "/" in name else f"solvers.{name}"
    algorithm: Algorithm = import_module(f".{module}", __package__).ALGORITHM
    return algorithm
