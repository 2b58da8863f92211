"""A study's record: an append-only file of checksummed JSON lines. `docs/study-format.md` has the format."""

import json
import os
import sys
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from ...problems import InputError
from ...problems.reading.paths import suggest_path
from .errors import PlatformError
from .locks import try_lock
from .records import Result

FORMAT_VERSION = 2
FILE_NAME = "journal.jsonl"
SBATCH_VARIABLE = "BOUNDBENCH_SBATCH"
"""In a Slurm job, it holds the options that the job was submitted with, for the `launch` entry."""

_PREFIX = b'{"crc32":"%08x","entry":'
_PREFIX_LENGTH = len(_PREFIX % 0)
_RESULT_FIELDS = [field.name for field in fields(Result)]
_SHARED_FIELDS = [name for name in _RESULT_FIELDS if name not in ("id", "key")]

Entry = dict[str, Any]


class JournalReader:
    """Reads the entries that are whole, and can go on reading as more are appended."""

    def __init__(self, study: Path) -> None:
        self.path = study / FILE_NAME
        if not self.path.is_file():
            raise InputError(
                f"'{study}' is not a study: it has no {FILE_NAME}.{suggest_path(study)}"
            )
        self.damaged_lines: list[int] = []
        with self.path.open("rb") as file:
            header = _decode(file.readline())
            self.offset = file.tell()
        if header is None or header.get("kind") != "study":
            raise InputError(f"{self.path}, line 1: this is not the header of a journal.")
        if header["format"] > FORMAT_VERSION:
            raise InputError(f"{self.path} has format {header['format']}. Upgrade boundbench.")
        self.study_id: str = header["id"]
        self.header = header
        self._line = 1

    def entries(self) -> Iterator[Entry]:
        with self.path.open("rb") as file:
            file.seek(self.offset)
            for line in file:
                if not line.endswith(b"\n"):
                    return
                self.offset += len(line)
                self._line += 1
                if (entry := _decode(line)) is not None:
                    yield entry
                elif line.strip():
                    self.damaged_lines.append(self._line)


class JournalWriter:
    """The one writer of a study. Opening it makes the study if there is none."""

    def __init__(self, study: Path) -> None:
        self._path = study / FILE_NAME
        self._old_header: Entry | None = None
        try:
            study.mkdir(parents=True, exist_ok=True)
            self._file = os.open(self._path, os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"Cannot write the study '{study}': {error.strerror}.") from None
        try:
            if not try_lock(self._file, patience=0.1):
                raise InputError(f"Another boundbench is running the study '{study}'.")
            self._make_whole()
        except BaseException:
            os.close(self._file)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._file)

    def append_results(self, results: Iterable[Result]) -> None:
        self.append(map(to_entry, results))

    def append(self, entries: Iterable[Entry]) -> None:
        """Return only when the entries are on the disk."""
        if self._old_header:
            self._raise_format(self._old_header)
        self._write(b"".join(map(_encode, entries)))

    def _raise_format(self, header: Entry) -> None:
        """Every format reads the entries of the earlier ones, so only the header changes.

        It keeps its length, and one write within a sector cannot be left half done.
        """
        try:
            with self._path.open("r+b", buffering=0) as file:
                file.write(_encode(header | {"format": FORMAT_VERSION}).removesuffix(b"\n"))
                os.fsync(file.fileno())
        except OSError as error:
            raise PlatformError(f"Cannot write {self._path}: {error.strerror}.") from None
        self._old_header = None

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[os.write(self._file, data) :]
            os.fsync(self._file)
        except OSError as error:
            raise PlatformError(f"Cannot write {self._path}: {error.strerror}.") from None

    def _make_whole(self) -> None:
        """Write the header of a new journal; cut off what a crash left of an old one's last line."""
        with self._path.open("rb") as file:
            first = last = file.readline()
            for last in file:  # noqa: B007
                pass
            size = file.tell()
        unwritten = not first.endswith(b"\n") and _PREFIX.startswith(first[:10])
        if not unwritten:
            header = JournalReader(self._path.parent).header
            self._old_header = header if header["format"] < FORMAT_VERSION else None
        if not last.endswith(b"\n"):
            os.ftruncate(self._file, size - len(last))
        if unwritten:
            self.append([{"kind": "study", "format": FORMAT_VERSION, "id": uuid.uuid4().hex}])
            _sync_folder(self._path.parent)


def is_being_written(study: Path) -> bool:
    with (study / FILE_NAME).open("rb") as file:
        return not try_lock(file.fileno(), patience=0.02)


def to_entry(result: Result) -> Entry:
    return {"kind": "run", **{name: getattr(result, name) for name in _RESULT_FIELDS}}


def to_result(entry: Entry) -> Result:
    """What many results have in common is held once."""
    values = {name: _shared(entry[name]) for name in _SHARED_FIELDS if name in entry}
    values |= {"id": entry["id"], "key": entry["key"]}
    for trace in ("primal_trace", "dual_trace"):
        values[trace] = [tuple(point) for point in values[trace]]
    for name in ("params", "counters"):
        values[name] = {_shared(key): _shared(value) for key, value in values[name].items()}
    values["files"] = _shared_mapping(*values.get("files", {}).items())
    values["environment"] = _shared_mapping(*values["environment"].items())
    return Result(**values)


def _shared(value: Any) -> Any:
    return sys.intern(value) if isinstance(value, str) else value


@lru_cache(1024)
def _shared_mapping(*items: tuple[str, str]) -> dict[str, str]:
    return dict(items)


def _encode(entry: Entry) -> bytes:
    body = json.dumps(entry, separators=(",", ":"), allow_nan=False).encode()
    return _PREFIX % zlib.crc32(body) + body + b"}\n"


def _decode(line: bytes) -> Entry | None:
    body = line.rstrip(b"\r\n")[_PREFIX_LENGTH:-1]
    if not body or line[:_PREFIX_LENGTH] != _PREFIX % zlib.crc32(body):
        return None
    entry: Entry = json.loads(body.decode())
    return entry


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    with suppress(OSError):
        os.fsync(descriptor)
    os.close(descriptor)
