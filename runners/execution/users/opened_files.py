"""The user's own files that a run has only read: data, modules, native libraries and programs.

The worker notes each one in a file, which outlasts a kill. Its supervisor turns the notes into hashes.
"""

import hashlib
import json
import os
import re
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
from typing import Any, Literal

from ....algorithms.common.compiled.cache import cache_folder
from ....problems.reading.paths import scratch_folder
from ....problems.user_code import Code, is_installed

Use = Literal["read", "written", "loaded", "named"]
"""`named` is in the arguments of a program, which may read or write it."""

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
_MOST_WORDS = 100
_WRITING = os.O_WRONLY | os.O_RDWR


@cache
def note_openings(folder: Path) -> None:
    """In a worker: from now on, note each file that it or a fork of it opens or starts."""
    notes = os.open(folder / _NOTES, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    foreign, noted = tuple(f"{each}/" for each in _foreign_folders()), set()

    def note(name: Any, use: Use) -> None:
        with suppress(OSError, TypeError, ValueError):
            path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
            if path.startswith(foreign) or (os.getpid(), path, use) in noted:
                return
            noted.add((os.getpid(), path, use))
            path = source_from_cache(path) if path.endswith(".pyc") else path
            changed = 0 if use == "written" else Path(path).stat().st_ctime_ns
            os.write(notes, json.dumps([path, use, changed]).encode() + b"\n")

    def note_command(words: Iterable[Any], folder: Any) -> None:
        """A file may be a whole argument, follow a `=`, or be a word of a shell's command."""
        with suppress(TypeError, ValueError):
            for whole in map(os.fsdecode, words):
                for word in {whole, *re.split(r"[\s=<>]+", whole)[:_MOST_WORDS]} - {""}:
                    place = Path(os.fsdecode(folder or "."), word)
                    note(place if os.path.isfile(place) else shutil.which(word), "named")  # noqa: PTH113

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            note(arguments[0], "written" if arguments[2] & _WRITING else "read")
        elif event == "os.rename":
            note(arguments[1], "written")
        elif event == "ctypes.dlopen":
            note(arguments[0], "loaded")
        elif event == "os.system":
            note_command(arguments[:1], None)
        elif event in _STARTING:
            words = arguments[1] if isinstance(arguments[1], list | tuple) else []
            note_command([arguments[0], *words], arguments[2] if event == _STARTING[0] else None)

    sys.addaudithook(hook)


class OpenedFiles:
    """A supervisor's view of one worker. What was opened before a run's start counts for all later runs."""

    def __init__(self, folder: Path) -> None:
        self._notes, self._offset = folder / _NOTES, 0
        self._written: set[Path] = set()
        self._named: set[Path] = set()
        self._on_import: dict[Path, str] = {}
        self._in_run: dict[Path, str] = {}
        self._since, self._codes = 0, list[Code]()

    def begin(self, codes: list[Code]) -> None:
        """Before an order is sent. A file that is newer than this is taken for the run's own output."""
        with suppress(OSError), tempfile.TemporaryFile(dir=self._notes.parent) as file:
            self._since = os.fstat(file.fileno()).st_ctime_ns
        self._in_run, self._named, self._codes = {}, set(), codes

    def sample(self, processes: Iterable[int], is_importing: bool = False) -> None:
        """Take in the worker's notes, and the libraries that these processes have mapped."""
        known = self._on_import if is_importing else self._in_run
        for path, use, changed in [*self._new_notes(), *_mapped(processes)]:
            # A module may build its library as it is imported.
            is_built = (
                use == "loaded" and is_importing and path.is_relative_to(base_folder(self._codes))
            )
            if use == "written":
                self._written.add(path)
            elif (
                (changed <= self._since or is_built)
                and path not in self._on_import
                and is_users(path)
            ):
                self._named |= {path} if use == "named" and not is_importing else set()
                with suppress(OSError):
                    is_same = path.stat().st_ctime_ns == changed
                    known.setdefault(path, hash_of(path) if is_same else CHANGED)

    def hashes(self) -> dict[str, str]:
        """Return them by their paths from the first code's folder, without the codes' own files."""
        # A file that was named to a program, and has changed since, is that program's output.
        self._written |= {
            p for p in self._named if not p.exists() or p.stat().st_ctime_ns > self._since
        }
        covered = {code.folder.resolve() / name for code in self._codes for name in code.files}
        return {
            os.path.relpath(path, base_folder(self._codes)): digest
            for path, digest in sorted((self._on_import | self._in_run).items())
            if path not in self._written and path.resolve() not in covered
        }

    def _new_notes(self) -> Iterator[tuple[Path, Use, int]]:
        with suppress(OSError), self._notes.open("rb") as file:
            file.seek(self._offset)
            for line in file:
                if line.endswith(b"\n"):
                    self._offset += len(line)
                    path, use, changed = json.loads(line)
                    yield Path(path), use, changed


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


def _mapped(processes: Iterable[int]) -> Iterator[tuple[Path, Use, int]]:
    """Yield each file whose code is mapped, and when it last changed."""
    paths = set()
    for process in processes:
        with suppress(OSError):
            lines = os.fsdecode(Path(f"/proc/{process}/maps").read_bytes()).splitlines()
            paths |= {line[line.index("/") :] for line in lines if " r-xp " in line and "/" in line}
    for path in map(Path, paths):
        with suppress(OSError):
            yield path, "loaded", path.stat().st_ctime_ns
