"""The source files that a piece of boundbench depends on."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_RELATIVE_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def with_imports(paths: Iterable[Path]) -> list[Path]:
    """Return these files and those of boundbench that they import, directly or not."""
    files = dict.fromkeys(paths)
    waiting = list(files)
    for file in waiting:
        new = [each for each in _imports(file) if each not in files]
        files |= dict.fromkeys(new)
        waiting += new
    return waiting


def sources_of(name: str) -> list[Path]:
    """Return the files under `algorithms` that a built-in algorithm is made of."""
    root = Path(__file__).parent
    entry = root / f"{name if '/' in name else f'solvers/{name}'}.py"
    return [file for file in with_imports([entry]) if file.is_relative_to(root)]


def hash_of_sources(paths: Iterable[Path]) -> str:
    """Return a hash of these files' text."""
    return hashlib.sha256("".join(map(source_text, paths)).encode()).hexdigest()[:16]


@cache
def source_text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def _imports(file: Path) -> list[Path]:
    found = []
    for dots, module, names in _RELATIVE_IMPORT.findall(source_text(file)):
        base = file.parents[len(dots) - 1].joinpath(*module.split("."))
        for target in (base, *(base / name for name in re.findall(r"\w+", names))):
            found += [
                each
                for each in (target.with_suffix(".py"), target / "__init__.py")
                if each.is_file()
            ]
    return list(dict.fromkeys(found))
