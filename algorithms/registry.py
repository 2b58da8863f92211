"""Finding algorithms by name, importing only the one that is asked for.

`gap/tabu` is the `ALGORITHM` of the module `gap.tabu`, which its folder lists in `NAMES`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path

from ..problems.errors import InputError, unknown_name
from .interface import Algorithm

_FOR_EVERY_FAMILY = ("highs",)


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
    """A built-in algorithm, or as `package.module:NAME` any `Algorithm` that can be imported."""
    if name in algorithm_names():
        module, attribute = f"{__package__}.{name.replace('/', '.')}", "ALGORITHM"
    elif ":" in name:
        module, _, attribute = name.partition(":")
    else:
        raise unknown_name("algorithm", name, algorithm_names())
    try:
        algorithm = getattr(import_module(module), attribute, None)
    except ImportError as error:
        raise InputError(f"The algorithm '{name}' cannot be imported: {error}.") from None
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"'{name}' is not an Algorithm.")
    return algorithm
