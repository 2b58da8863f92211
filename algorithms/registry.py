"""Finding algorithms by name, importing only the one that is asked for.

`gap/tabu` is the `ALGORITHM` of the module `gap.tabu`, which its folder lists in `NAMES`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path

from ..problems.errors import unknown_name
from .interface import Algorithm

NEED_AN_EXTRA = ("scip", "cpsat")
_FOR_EVERY_FAMILY = ("highs", *NEED_AN_EXTRA)


@cache
def algorithm_names() -> tuple[str, ...]:
    """The names of the built-in algorithms."""
    folders = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.ispkg]
    names = [
        f"{folder}/{name}"
        for folder in sorted(folders)
        for name in getattr(import_module(f".{folder}", __package__), "NAMES", ())
    ]
    return (*names, *_FOR_EVERY_FAMILY)


def get_algorithm(name: str) -> Algorithm:
    """A built-in algorithm. One that needs an extra can be described without it."""
    if name not in algorithm_names():
        raise unknown_name("algorithm", name, algorithm_names())
    algorithm: Algorithm = import_module(f".{name.replace('/', '.')}", __package__).ALGORITHM
    return algorithm
