"""Finding the tables of a file that has several, and their columns by heading."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..reading.table import (
    Decimal,
    is_total,
    looks_like_number,
    parse_table,
    role_of,
    without_notes,
)

Headings = dict[str, str]
"""For each column, a pattern of what it may be called. The first has names, and the second numbers."""


class Sheet:
    """The table whose header is `lines[start]`. It ends before `stop`, where another begins."""

    def __init__(
        self, path: Path, lines: list[str], start: int, stop: int | None, headings: Headings
    ) -> None:
        # Blank lines keep the lines' numbers.
        self.table = without_notes(parse_table(path, "\n" * start + "\n".join(lines[start:stop])))
        self.header, *self.rows = self.table.rows
        if stop is not None and self._ends_in_a_title():
            self.rows.pop()
        if not self.rows:
            raise self.table.error(self.header, "no rows follow the header")
        self._columns: dict[str, int] = {}
        for place, heading in enumerate(self.header.cells):
            role = role_of(heading, headings)
            # It may hold a restriction under another name, without which the optimum is another.
            if role is None:
                raise self.table.error(
                    self.header,
                    f"what the column {heading[:40]!r} means is not known. The columns are "
                    f"{', '.join(headings)}; one that is headed 'notes' is left out",
                )
            if self._columns.setdefault(role, place) != place:
                raise self.table.error(self.header, f"two columns give the {role}")
        self.names = self._names(next(iter(headings)))

    def _ends_in_a_title(self) -> bool:
        """A single cell after a blank line."""
        rows = self.rows
        is_apart = len(rows) > 1 and rows[-1].line > rows[-2].line + 1
        return is_apart and sum(map(bool, rows[-1].cells)) == 1

    def _names(self, role: str) -> list[str]:
        places: dict[str, int] = {}
        for index, name in enumerate(self.cells(role)):
            if not name:
                raise self.error(index, f"the {role} has no name")
            if is_total(name) or name.startswith("# "):
                raise self.error(
                    index, f"'{name[:40]}' does not look like a {role}. Remove the row"
                )
            if places.setdefault(name, index) != index:
                raise self.error(
                    index, f"'{name[:40]}' is on line {self.rows[places[name]].line} too"
                )
        return list(places)

    def error(self, index: int, cause: str) -> InputError:
        return self.table.error(self.rows[index], cause)

    def cells(self, role: str) -> list[str]:
        """They are empty if there is no such column."""
        place = self._columns.get(role)
        return ["" if place is None else row.cells[place] for row in self.rows]

    def numbers(self, role: str, decimal: Decimal) -> NDArray[np.float64]:
        if role not in self._columns:
            raise self.table.error(self.header, f"no column is headed '{role}'")
        columns = [self._columns[role]]
        return np.concatenate([self.table.numbers(row, columns, decimal) for row in self.rows])


def find_header(path: Path, lines: list[str], headings: Headings) -> int:
    first, second = list(headings)[:2]
    for number, line in enumerate(lines):
        cells = re.split("[,;\t]", line)
        is_header = not any(map(looks_like_number, cells)) and not line.startswith("# ")
        if is_header and {first, second} <= {role_of(cell, headings) for cell in cells}:
            return number
    raise InputError(f"{path}: there is no table of {first}s, headed {', '.join(headings)}.")
