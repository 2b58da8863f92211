"""The lines of an MPS file ("cards"), split into words many lines at a time."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .assembly import LineError, quoted

Ints = NDArray[np.int64]

NUMBER = re.compile(rb"[-+]?((\d++\.?\d*+|\.\d++)([ed][-+]?\d++)?|inf(inity)?)", re.IGNORECASE)
_BATCH_BYTES = 2**18
"""Small enough for a batch's words to stay in the processor's cache."""
_INNER_SPACE = b"\x00"
"""Stands for a space within a name. No text file holds it."""
_FIXED = re.compile(rb" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) .*")
"""What follows the sixth field is a serial number or a remark."""
_IN_FIELDS = (b"ROWS", b"COLUMNS", b"RHS", b"RANGES", b"BOUNDS")


def decoded(word: bytes) -> str:
    return word.replace(_INNER_SPACE, b" ").decode(errors="replace")


@dataclass(frozen=True)
class Cards:
    """Card `i` is on line `lines[i]`, and has the `counts[i]` words from `words[first[i]]` on."""

    words: NDArray[np.object_]
    initials: NDArray[np.uint8]
    """The first byte of each word."""
    first: Ints
    counts: Ints
    lines: Ints
    indented: NDArray[np.bool_]

    def __getitem__(self, which: Any) -> "Cards":
        parts = self.first, self.counts, self.lines, self.indented
        first, counts, lines, indented = (part[which] for part in parts)
        return Cards(self.words, self.initials, first, counts, lines, indented)

    def card(self, index: int) -> list[bytes]:
        return list(self.words[self.first[index] : self.first[index] + self.counts[index]])

    def require(self, sound: NDArray[np.bool_], expected: str) -> None:
        for index in np.flatnonzero(~sound):
            found = quoted(decoded(b" ".join(self.card(int(index)))))
            raise LineError(self.lines[index], f"expected {expected}, not {found}")

    def without_remarks(self, is_name: Callable[[bytes], bool]) -> "Cards":
        """From the third word on, one that starts with `$` and names nothing starts a remark."""
        counts = self.counts.copy()
        start, end = self.first[0], self.first[-1] + counts[-1]
        for word in start + np.flatnonzero(self.initials[start:end] == ord("$")):
            card = np.searchsorted(self.first, word, "right") - 1
            if 2 <= word - self.first[card] < counts[card] and not is_name(self.words[word]):
                counts[card] = word - self.first[card]
        return replace(self, counts=counts)


def batches(data: bytes) -> Iterator[Cards]:
    """The cards of the file, without empty lines and comments."""
    start, line = 0, 1
    while start < len(data):
        end = data.find(b"\n", start + _BATCH_BYTES) + 1 or len(data)
        text = b"\n" + data[start:end]
        codes = np.frombuffer(text, dtype=np.uint8)
        # These are the bytes at which `split` cuts.
        blank = (codes == 32) | ((codes >= 9) & (codes <= 13))
        starts = np.flatnonzero(blank[:-1] > blank[1:]) + 1
        breaks = np.flatnonzero(codes == 10)
        first = np.searchsorted(starts, breaks)
        counts = np.diff(first, append=starts.size)
        used = np.flatnonzero(counts)
        first, words = first[used], np.fromiter(text.split(), object, starts.size)
        indented = starts[first] > breaks[used] + 1
        cards = Cards(words, codes[starts], first, counts[used], line + used, indented)
        comment = cards.initials[first] == ord("*")
        comment[comment] = ~indented[comment] | (words[first[comment]] == b"*")
        yield cards[~comment]
        start, line = end, line + breaks.size - 1


def numbers(words: NDArray[np.object_], lines: Ints) -> NDArray[np.float64]:
    listed = words.tolist()
    with suppress(ValueError):
        values = np.fromiter(map(float, listed), np.float64, len(listed))
        # Python takes `nan` and `1_0` for numbers.
        if not np.isnan(values).any() and b"_" not in b"".join(listed):
            return values
    for word, line in zip(listed, lines, strict=True):
        if not NUMBER.fullmatch(word):
            raise LineError(line, f"{quoted(decoded(word))} is not a number")
    return np.array([float(word.lower().replace(b"d", b"e")) for word in listed])


def look_up(words: NDArray[np.object_], indices: Mapping[bytes, int]) -> Ints:
    """-1 for a word that is not there."""
    return np.fromiter(map(indices.get, words.tolist(), repeat(-1)), np.int64, words.size)


def freed(data: bytes) -> bytes | None:
    """A file in fixed format as one in free format, or `None` if it does not keep to the fields."""
    lines, section, column = data.split(b"\n"), b"", b""
    for index, line in enumerate(lines):
        if line[:1].isalpha():
            if (section := line.split()[0].upper()) == b"ENDATA":
                break
        elif section in _IN_FIELDS and line.strip() and line[:1] != b"*":
            if b"'MARKER'" in line:
                lines[index] = b" marker " + line[line.index(b"'MARKER'") :]
                continue
            remark = next((start for start in (14, 39) if line[start : start + 2] == b"$ "), None)
            if not (match := _FIXED.fullmatch(line[:remark].ljust(62))):
                return None
            fields = [field.strip().replace(b" ", _INNER_SPACE) for field in match.groups()]
            if section == b"COLUMNS":
                # An empty field continues the column above.
                column = fields[1] = fields[1] or column
            lines[index] = b" " + b" ".join(fields)
    return b"\n".join(lines)
