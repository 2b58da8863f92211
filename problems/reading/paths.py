"""From what a user typed (a path, folder or glob, perhaps with `#3`) to files; and our scratch folder."""

import glob
import os
import re
import tempfile
from functools import cache
from pathlib import Path

from ..errors import InputError, near_matches

COMPRESSED = (".gz", ".bz2", ".xz")
_PLAIN = (".txt", ".dat", ".csv", ".mps", ".lp", ".cnf", ".wcnf")
_BUILT_IN = (*_PLAIN, ".opb", ".tsp", ".hgr", ".cfl", ".xlsx", ".yaml", ".yml")
"""A new suffix goes here. In `_PLAIN` it would rename the instances of users' families."""
_DOCUMENTS = re.compile(r"(readme|licen[cs]e)(\..*)?|.*\.(md|pdf|html?)|thumbs\.db", re.IGNORECASE)


def split_selector(text: str) -> tuple[str, int | None]:
    """`FILE#3` as the file and 3. A file whose own name ends like that is left alone."""
    match = re.fullmatch(r"(.+)#(\d+)", text)
    if match and not Path(text).expanduser().exists():
        return match[1], int(match[2])
    return text, None


def find_files(pattern: str, companion_suffixes: tuple[str, ...] = ()) -> list[Path]:
    """The file itself, or in sorted order the instance files below a folder or matching a glob."""
    path = Path(pattern).expanduser()
    if path.exists() and not path.is_dir():
        return [path]
    # Path.glob takes no absolute patterns.
    matches = [path] if path.exists() else map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207
    files = {file for match in matches for file in _files_below(match)}
    found = sorted(
        file
        for file in files
        if not _DOCUMENTS.fullmatch(file.name)
        and not uncompressed_name(file).lower().endswith(companion_suffixes)
    )
    if not found:
        if path.exists():
            raise InputError(f"The folder '{pattern}' holds no instance files.")
        raise InputError(f"No instance file matches '{pattern}'.{suggest_path(path)}")
    return found


def uncompressed_name(path: Path) -> str:
    return path.stem if path.suffix.lower() in COMPRESSED else path.name


def instance_name(path: Path, is_built_in: bool) -> str:
    """A file's name without its compression suffix, and without one suffix of a format."""
    return _without_suffix(uncompressed_name(path), _BUILT_IN if is_built_in else _PLAIN)


def bare_name(name: str) -> str:
    """Without any such suffixes: the name by which a table of values knows an instance."""
    while (shorter := _without_suffix(name, _BUILT_IN + COMPRESSED)) != name:
        name = shorter
    return name


def suggest_path(path: Path) -> str:
    """A sentence naming the near match of the first part of `path` that is missing, or nothing."""
    missing = next((part for part in (*reversed(path.parents), path) if not part.exists()), None)
    if missing is None:
        return ""
    try:
        names = (entry.name for entry in missing.parent.iterdir())
        match = next(iter(near_matches(missing.name, names)), None)
    except OSError:
        return ""
    return f" Did you mean '{missing.parent / match / path.relative_to(missing)}'?" if match else ""


@cache
def scratch_folder() -> Path:
    """A temporary folder on this machine that all of the user's processes share."""
    folder = Path(tempfile.gettempdir(), f"boundbench-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Code is loaded from here, so a folder that someone else made under this name will not do.
    return folder if folder.lstat().st_uid == os.getuid() else Path(tempfile.mkdtemp())


def _without_suffix(name: str, suffixes: tuple[str, ...]) -> str:
    stem, dot, ending = name.rpartition(".")
    return stem if stem and dot + ending.lower() in suffixes else name


def _files_below(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [
        file
        for file in path.rglob("*")
        if file.is_file() and not any(part.startswith(".") for part in file.relative_to(path).parts)
    ]
