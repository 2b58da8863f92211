"""The user's own files that a run has only read: data, modules, native libraries and programs.

The worker notes each one in a file, which outlasts a kill. Its supervisor turns the notes into hashes.
"""

import hashlib
import json
import os
import shutil
import site
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from ....algorithms.common.compiled.cache import cache_folder
from ....problems.reading.paths import scratch_folder
from ....problems.user_code import Code, is_installed

CHANGED = "changed"
"""In place of the hash of a file that was changed after the run had opened it."""

_NOTES = "files-opened"
_SYSTEM: tuple[str, ...] = (
    "/proc",
    "/sys",
    "/dev",
    "/run",
    "/etc",
    "/bin",
    "/sbin",
    "/lib",
    "/lib64",
    "/var/cache",
)
_SYSTEM += tuple(f"/usr/{name}" for name in ("bin", "sbin", "lib", "lib64", "libexec", "share"))
_STARTING = ("subprocess.Popen", "os.posix_spawn", "os.exec")
_WRITING = os.O_WRONLY | os.O_RDWR


@cache
def note_openings(folder: Path) -> None:
    """In a worker: from now on, note each file that it or a fork of it opens or starts."""
    notes = os.open(folder / _NOTES, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    foreign, noted = tuple(f"{each}/" for each in _foreign_folders()), set()

    def note(name: Any, writes: bool) -> None:
        with suppress(OSError, TypeError, ValueError):
            path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
            if path.startswith(foreign) or (os.getpid(), path, writes) in noted:
                return
            noted.add((os.getpid(), path, writes))
            path = source_from_cache(path) if path.endswith(".pyc") else path
            changed = None if writes else Path(path).stat().st_ctime_ns
            os.write(notes, json.dumps([path, changed]).encode() + b"\n")

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            note(arguments[0], bool(arguments[2] & _WRITING))
        elif event in _STARTING:
            words = arguments[1] if isinstance(arguments[1], list | tuple) else []
            # A shell's command is one argument.
            for word in [arguments[0], *(w for each in words for w in os.fsdecode(each).split())]:
                place = Path(
                    arguments[2] or "." if event == _STARTING[0] else ".", os.fsdecode(word)
                )
                note(shutil.which(place) or shutil.which(word) or place, False)
        elif event == "os.system":
            for word in os.fsdecode(arguments[0]).split():
                note(shutil.which(word) or word, False)

    sys.addaudithook(hook)


class OpenedFiles:
    """A supervisor's view of one worker. What was opened before a run's start counts for all later runs."""

    def __init__(self, folder: Path) -> None:
        self._notes, self._offset = folder / _NOTES, 0
        self._written: set[Path] = set()
        self._on_import: dict[Path, str] = {}
        self._in_run: dict[Path, str] = {}
        self._since = 0

    def begin(self) -> None:
        """Before an order is sent. A file that is newer than this is taken for the run's own output."""
        with suppress(OSError), tempfile.TemporaryFile(dir=self._notes.parent) as file:
            self._since = os.fstat(file.fileno()).st_ctime_ns
        self._in_run = {}

    def sample(self, processes: Iterable[int], is_importing: bool = False) -> None:
        """Take in the worker's notes, and the libraries that these processes have mapped."""
        known = self._on_import if is_importing else self._in_run
        for path, changed in [*self._new_notes(), *_mapped(processes)]:
            if changed is None:
                self._written.add(path)
            elif changed <= self._since and path not in self._on_import and is_users(path):
                with suppress(OSError):
                    is_same = path.stat().st_ctime_ns == changed
                    known.setdefault(path, hash_of(path) if is_same else CHANGED)

    def hashes(self, codes: list[Code]) -> dict[str, str]:
        """Return them by their paths from the first code's folder, without the files of these codes."""
        covered = {code.folder.resolve() / name for code in codes for name in code.files}
        return {
            os.path.relpath(path, base_folder(codes)): digest
            for path, digest in sorted((self._on_import | self._in_run).items())
            if path not in self._written and path.resolve() not in covered
        }

    def _new_notes(self) -> Iterator[tuple[Path, int | None]]:
        with suppress(OSError), self._notes.open("rb") as file:
            file.seek(self._offset)
            for line in file:
                if line.endswith(b"\n"):
                    self._offset += len(line)
                    path, changed = json.loads(line)
                    yield Path(path), changed


def base_folder(codes: list[Code]) -> Path:
    """Return the folder from which the paths of a run's files are stored."""
    return codes[0].folder.absolute() if codes else Path.cwd()


def hash_of(path: Path) -> str:
    """Return a short hash of a file's content. It is read again only if it has changed."""
    status = path.stat()
    return _hash(path, status.st_ino, status.st_size, status.st_ctime_ns)


@lru_cache(4096)
def _hash(path: Path, *_: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


def is_users(path: Path) -> bool:
    """Whether it is a file, and not the system's, boundbench's, an installed package's or a cache."""
    if "__pycache__" in path.parts or is_installed(str(path)) or not path.is_file():
        return False
    if any(map(path.is_relative_to, _foreign_folders())):
        return False
    return not any(_is_a_package(each) for each in [path, *path.parents[:-1]])


@lru_cache(4096)
def _is_a_package(place: Path) -> bool:
    """Whether a package was installed here, as `pip install --target` does it."""
    name = place.name.partition(".")[0]
    return any(
        name.lower() == package.name.lower().replace("-", "_")
        or name in (package.read_text("top_level.txt") or "").split()
        or any(file.parts[0] == place.name for file in package.files or ())
        for package in map(metadata.PathDistribution, place.parent.glob("*.dist-info"))
    )


@cache
def _foreign_folders() -> tuple[Path, ...]:
    ours = [each for each in Path(__file__).parents[3].iterdir() if (each / "py.typed").exists()]
    settings = [Path.home() / name for name in (".cache", ".config", ".local/share")]
    libraries = [Path(prefix, "lib") for prefix in (sys.prefix, sys.base_prefix)]
    libraries += [
        Path(sys.base_prefix, "bin"),
        Path(sys.executable),
        *map(Path, site.getsitepackages()),
    ]
    return (*map(Path, _SYSTEM), *ours, *settings, *libraries, cache_folder(), scratch_folder())


def _mapped(processes: Iterable[int]) -> Iterator[tuple[Path, int]]:
    """Yield each file that is mapped and cannot be written through that, and when it last changed."""
    paths = set()
    for process in processes:
        with suppress(OSError):
            lines = os.fsdecode(Path(f"/proc/{process}/maps").read_bytes()).splitlines()
            paths |= {line[line.index("/") :] for line in lines if " r-xp " in line and "/" in line}
    for path in map(Path, paths):
        with suppress(OSError):
            yield path, path.stat().st_ctime_ns
