"""The installed packages that a run depends on, and their versions."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata

from ...algorithms import get_algorithm, sources

_THE_PLATFORMS = ("boundbench", "cloudpickle", "packaging", "psutil", "setuptools")
"""Every worker loads these, whatever it runs."""
_HARMLESS = ("NUMBA_NUM_THREADS", "NUMBA_CACHE_DIR")
_USES_HIGHS = re.compile(r"^ *(import|from) highspy", re.MULTILINE)


def installed_version(package: str) -> str | None:
    """Return the version of a package, if it is installed."""
    try:
        version = metadata.version(package)
    except (metadata.PackageNotFoundError, ValueError):
        return None
    # Its variables change the code that it makes, as another version would.
    settings = [
        f"{k}={v}"
        for k, v in sorted(os.environ.items())
        if k.startswith("NUMBA_") and k not in _HARMLESS
    ]
    return " ".join([version, *settings]) if package == "numba" else version


def versions_of(packages: Iterable[str]) -> dict[str, str]:
    """In a worker: return the versions of those that are installed, as they were when it first asked."""
    return {name: version for name in sorted(packages) if (version := _first_version(name))}


_first_version = cache(installed_version)


@cache
def solver_packages(name: str) -> tuple[str, ...]:
    """Return the packages of the outside solvers that a built-in algorithm runs."""
    algorithm = get_algorithm(name)
    if algorithm.extra:
        return _packages_of(algorithm.extra[1])
    files = sources.sources_of(name)
    return ("highspy",) * any(_USES_HIGHS.search(sources.source_text(file)) for file in files)


def built_in_packages(name: str) -> list[str]:
    """Return all packages that a built-in algorithm runs on."""
    return ["numpy", "scipy", *["numba"] * ("/" in name), *solver_packages(name)]


def imported_packages() -> set[str]:
    """Return the packages of which this process has imported a module."""
    tops = {name.partition(".")[0] for name in list(sys.modules)} - sys.stdlib_module_names
    return {package for top in tops for package in _packages_of(top)} - set(_THE_PLATFORMS)


@cache
def _packages_of(module: str) -> tuple[str, ...]:
    """Most packages have their module's name, and looking through all of them takes a while."""
    with suppress(metadata.PackageNotFoundError, ValueError):
        return (metadata.distribution(module).name,)
    return tuple(_owners().get(module, ()))


@cache
def _owners() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()
