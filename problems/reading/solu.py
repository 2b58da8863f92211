"""Reference values in MIPLIB's `.solu` format."""

import math
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .digits import rounding_error
from .paths import bare_name
from .table import parse_number

_WITHOUT_A_SOLUTION = ("=inf=", "=unkn=", "=unbd=", "=feas=", "=bestdual=")
_STATUSES = {"=opt=": "optimal", "=best=": "best-known"}


class Known(NamedTuple):
    value: float
    status: str
    error: float
    """By how much the printed digits may be off."""

    def for_objective(self, integral: bool, name: str, path: Path) -> "Known":
        """Solvers print 1234.9999999 for 1235, which as it stands would refute a right proof."""
        if not integral:
            return self
        if abs(self.value - round(self.value)) > min(0.1, 1e-6 * max(1.0, abs(self.value))):
            raise InputError(f"{path}: {name} has whole values only, and {self.value} is not one.")
        return Known(round(self.value), self.status, math.floor(self.error))


def parse_solu(path: Path, text: str) -> dict[str, Known]:
    """What the file says of each instance, by `bare_name`."""
    references = {}
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.split()
        if not words or words[0].startswith("#") or words[0].lower() in _WITHOUT_A_SOLUTION:
            continue
        value = (
            parse_number(words[2], "point") if len(words) > 2 and "," not in words[2] else math.nan
        )
        if words[0].lower() not in _STATUSES or not math.isfinite(value):
            raise InputError(
                f"{path}, line {number}: expected '=opt= NAME VALUE' or '=best= NAME VALUE'."
            )
        references[bare_name(words[1])] = Known(
            value, _STATUSES[words[0].lower()], rounding_error(words[2])
        )
    return references
