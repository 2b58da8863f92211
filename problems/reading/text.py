"""Text files: the one place where they are decompressed and decoded, and numbers are written."""

import bz2
import codecs
import gzip
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable
from io import BufferedIOBase, BufferedReader
from pathlib import Path

from ..errors import InputError
from .workbook import is_workbook, workbook_text

MAX_BYTES = 2**30
"""The most that a file may hold after decompression."""

_TITLE_LENGTH = 5000
_STARTS_A_NUMBER = re.compile(r"[-+.]*\d|(nan|inf)$", re.IGNORECASE)
_DECOMPRESSORS: dict[bytes, Callable[[BufferedReader], BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What editors and word processors put in: line ends, marks, DOS's end of file, typographic minus and space.
_REPLACEMENTS = {
    "\r\n": "\n",
    "\r": "\n",
    "\ufeff": "",
    "\u200b": "",
    "\x1a": "",
    "\u2212": "-",
    "\u00a0": " ",
}


def read_text(path: Path, padded: bool = False) -> str:
    """The text of a file with `\\n` line ends. Compression and encoding are told from content.

    A `padded` file may end in zero bytes. So may one that a crash has cut short: its reader must count.
    """
    try:
        data = _read_bytes(path)
        text = workbook_text(path, data, MAX_BYTES) if is_workbook(data) else _decode(data)
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed file is damaged ({error}).") from None
    except UnicodeError as error:
        raise InputError(f"{path}: the text is damaged ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from None
    text = text.rstrip("\x00") if padded else text
    if "\x00" in text:
        raise InputError(
            f"{path}: not a text file. Unpack archives, and save workbooks as .xlsx or as text."
        )
    for old, new in _REPLACEMENTS.items():
        text = text.replace(old, new)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def without_title(text: str) -> str:
    """Blank out the lines of prose above a file of numbers, keeping the lines' numbers.

    A line with one word among numbers is no title: that word is a fault.
    """
    end = 0
    for line in re.finditer(r".*\n", text[:_TITLE_LENGTH]):
        tokens = line[0].split()
        words = sum(not _STARTS_A_NUMBER.match(token) for token in tokens)
        if tokens and not (words > 1 or words == len(tokens) or tokens[0].startswith("#")):
            break
        end = line.end()
    return "\n" * text.count("\n", 0, end) + text[end:] if text[end:].strip() else text


def format_rows(rows: Iterable[Iterable[float]]) -> str:
    """Lines of numbers that read back exactly, with whole numbers written without a point."""
    lines = (" ".join(repr(float(number)).removesuffix(".0") for number in row) for row in rows)
    return "\n".join(lines) + "\n"


def _read_bytes(path: Path) -> bytearray:
    data = bytearray()
    with path.open("rb") as file:
        source: BufferedIOBase = file
        for magic, decompressor in _DECOMPRESSORS.items():
            if file.peek(len(magic)).startswith(magic):
                source = decompressor(file)
        while chunk := source.read(2**22):
            data += chunk
            if len(data) > MAX_BYTES:
                raise InputError(f"{path}: larger than the limit of {MAX_BYTES:,} bytes.")
    return data


def _decode(data: bytearray) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    # UTF-16 without a mark: in Latin text, every other byte is zero.
    head = data[:2000]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) // 3 and 0 not in head[others::2]:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # A code page changes only names and comments: digits are the same in all of them.
        return data.decode("cp1252", errors="replace")
