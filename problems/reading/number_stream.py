"""A text read as numbers separated by white space, with errors that name file, line and cause."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..instance import LARGEST_EXACT, Instance

T = TypeVar("T", bound=Instance)

MAX_NUMBERS = 10**8
"""The most numbers that a header may promise."""

_TOKEN = re.compile(r"\S+")
_BLANK = re.compile(r"\s")
_CHUNK = 2**20


class NumberStream:
    """Hands out a text's tokens in order. Where the lines break does not matter."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.position = 0
        self.values = _parse(text)
        """Every token as a number, NaN where it is none: formats are recognised from this."""
        self._text = text
        if self.values.size == 0:
            raise InputError(f"{path}: the file is empty.")

    def take(
        self,
        count: int,
        what: str,
        *,
        whole: bool = False,
        minimum: float | None = None,
        maximum: float | None = None,
    ) -> NDArray[np.float64]:
        """The next `count` numbers. `what` names them in messages, as in "the capacities"."""
        values = self.values[self.position : self.position + count]
        self._refuse(~np.isfinite(values), f"is not a finite number (in {what})")
        if whole:
            self._refuse(values != np.floor(values), f"is not a whole number (in {what})")
            self._refuse(np.abs(values) >= LARGEST_EXACT, f"is too large (in {what})")
        if minimum is not None:
            self._refuse(values < minimum, f"is less than {minimum:g} (in {what})")
        if maximum is not None:
            self._refuse(values > maximum, f"is more than {maximum:g} (in {what})")
        self.require(count, what)
        self.position += count
        return values

    def take_count(self, what: str) -> int:
        """The next number, which must be a positive whole number."""
        return int(self.take(1, what, whole=True, minimum=1)[0])

    def require(self, count: int, what: str) -> None:
        """Refuse a header's promise of `count` more numbers, unless the file can keep it."""
        if count > MAX_NUMBERS:
            cause = f"{what} would take {count:,} numbers, more than the limit of {MAX_NUMBERS:,}"
            raise self.error(self.position - 1, cause)
        left = self.values.size - self.position
        if count > left:
            cause = f"the file ends too early: {what} take {count:,} numbers, but {left:,} are left"
            raise self.error(self.values.size - 1, cause)

    def finish(self) -> None:
        """Refuse a file that goes on after all that its header announced."""
        self._refuse(~np.isfinite(self.values[self.position :]), "is not a finite number")
        if extra := self.values.size - self.position:
            raise self.error(self.position, f"{extra:,} more number(s) than the header announces")

    def line_of(self, index: int) -> int:
        """The line, counted from 1, of the token at `index`."""
        return self._text.count("\n", 0, self._token(index).start()) + 1

    def error(self, index: int, cause: str) -> InputError:
        """An error that points at the line of the token at `index`."""
        return InputError(f"{self.path}, line {self.line_of(index)}: {cause}.")

    def _token(self, index: int) -> re.Match[str]:
        return next(islice(_TOKEN.finditer(self._text), max(index, 0), None))

    def _refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        if wrong.any():
            index = self.position + int(wrong.argmax())
            token = self._token(index).group()
            if "," in token or ";" in token:
                cause += "; this format has blanks between numbers, and decimal points"
            raise self.error(index, f"{token[:40]!r} {cause}")


def read_what_fits(
    stream: NumberStream, readers: Mapping[str, Callable[[NumberStream], list[T]]], form: str | None
) -> list[T]:
    """Try formats whose headers look alike, or only `form`. The one that gets furthest gives the error."""
    path, found, errors = stream.path, {}, []
    stream.take(stream.values.size, "the file")
    for name in [form] if form else readers:
        stream.position = 0
        try:
            instances = readers[name](stream)
            stream.finish()
            found[name] = instances
        except InputError as error:
            where = "" if str(error).startswith(str(path)) else f"{path}: "
            errors.append((stream.position, f"{where}{error} (Read as format={name}.)"))
    if not found:
        raise InputError(max(errors, key=lambda error: error[0])[1])
    if (
        len(found) > 1
        and len({tuple(each.fingerprint() for each in own) for own in found.values()}) > 1
    ):
        choices = " or ".join(f"format={name}" for name in found)
        raise InputError(f"{path}: the numbers fit more than one format. Set {choices}.")
    return next(iter(found.values()))


def _parse(text: str) -> NDArray[np.float64]:
    # In chunks, because a list of all tokens would take many times the memory of the file.
    parts = [np.empty(0)]
    start = 0
    while start < len(text):
        blank = _BLANK.search(text, start + _CHUNK)
        end = blank.end() if blank else len(text)
        # Python would read 1_000 as a number.
        tokens = text[start:end].replace("_", "?").split()
        try:
            parts.append(np.fromiter(map(float, tokens), np.float64, len(tokens)))
        except ValueError:
            parts.append(np.fromiter(map(_number_or_nan, tokens), np.float64, len(tokens)))
        start = end
    return np.concatenate(parts)


def _number_or_nan(token: str) -> float:
    try:
        return float(token)
    except ValueError:
        return math.nan
