"""What HiGHS's MPS reader would get wrong without a word."""

import re
from pathlib import Path

from ..errors import InputError
from ..objective import Sense

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|inf(inity)?)", re.IGNORECASE)
_VALUED_BOUNDS = ("UP", "LO", "FX", "UI", "LI")
# The last is how PuLP says it.
_SENSE = re.compile(r"^(?:OBJSENSE?\s+|\*SENSE:)(MAX|MIN)\w*", re.IGNORECASE | re.MULTILINE)
_OBJECTIVE_NAME = re.compile(r"^OBJNAME\s+(\S+)", re.IGNORECASE | re.MULTILINE)
_FIRST_OBJECTIVE = re.compile(r"^[ \t]+N[ \t]+(\S+)", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"(?<=[\d.])[ \t]+\$[ \t].*")


def prepare_mps(path: Path, text: str) -> tuple[str, Sense]:
    """The text without what this has dealt with, and the objective's sense."""
    senses = [word.lower() for word in _SENSE.findall(text)]
    named, first = _OBJECTIVE_NAME.search(text), _FIRST_OBJECTIVE.search(text)
    if named and not (first and first[1] == named[1]):
        raise InputError(f"{path}: the objective {named[1]} must be the first N row.")
    for pattern in (_SENSE, _OBJECTIVE_NAME, _COMMENT):
        text = pattern.sub(lambda match: "\n" * match[0].count("\n"), text)
    _check_entries(path, text)
    return text, "max" if senses[-1:] == ["max"] else "min"


def _check_entries(path: Path, text: str) -> None:
    """HiGHS would read `1,5` as 1 and a stray word as 0, and make a column of a misspelt name."""
    section, rows, columns = "", set(), set()
    for number, line in enumerate(text.split("\n"), start=1):
        words, values = line.split(), []
        if not words or line.startswith("*"):
            continue
        if len(words) == 1:
            section = words[0].upper()
        elif section == "ROWS":
            rows.add(words[-1])
        elif section in ("COLUMNS", "RHS", "RANGES") and "'MARKER'" not in words:
            values = [words[-1], words[-3]] if len(words) > 3 and words[-4] in rows else words[-1:]
            columns.add(words[0] if section == "COLUMNS" else "")
        elif section == "BOUNDS":
            values = words[-1:] if words[0].upper() in _VALUED_BOUNDS else []
            if columns.isdisjoint(words[1:]):
                raise InputError(f"{path}, line {number}: this bound names no column.")
        for value in values:
            if not _NUMBER.fullmatch(value):
                raise InputError(f"{path}, line {number}: {value[:40]!r} is not a number.")
