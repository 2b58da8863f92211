"""A file with two tables, one below the other, whose columns are found by their headings."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .table import Decimal, looks_like_number, parse_table, role_of, without_notes


class Layout(NamedTuple):
    """What one of the tables holds."""

    item: str
    """What a row stands for, such as "machine"."""
    headings: dict[str, str]
    """For each column's role, a pattern of what it may be called. The first two tell the header."""
    needed: Sequence[str] = ()
    """The other columns that must be there."""
    ignores_words: bool = False
    """Whether an unknown column without numbers is left out. It is safe if all rules are numbers."""


class Sheet:
    """The table whose header is `lines[start]`. `following` has the line and the item of a table below."""

    def __init__(
        self,
        path: Path,
        lines: list[str],
        start: int,
        layout: Layout,
        following: tuple[int, str] | None,
    ) -> None:
        stop = following[0] if following else None
        # Blank lines keep the lines' numbers.
        self.table = without_notes(parse_table(path, "\n" * start + "\n".join(lines[start:stop])))
        self.header, *self.rows = self.table.rows
        if following and self._ends_in_a_title(following[1]):
            self.rows.pop()
        if not self.rows:
            raise self.table.error(self.header, "no rows follow the header")
        self._columns = self._find_columns(layout)
        for row in self.rows:
            if row.cells[0].startswith("# "):
                raise self.table.error(row, "this row looks commented out. Remove it, or its '#'")

    def _ends_in_a_title(self, item: str) -> bool:
        """A single cell that follows a blank line or names the next table. Any other is a row cut short."""
        rows = self.rows
        if len(rows) < 2 or sum(map(bool, rows[-1].cells)) != 1:
            return False
        return rows[-1].line > rows[-2].line + 1 or f"{item}s" in "".join(rows[-1].cells).lower()

    def _find_columns(self, layout: Layout) -> dict[str, int]:
        columns: dict[str, int] = {}
        for place, heading in enumerate(self.header.cells):
            role = role_of(heading, layout.headings)
            if role in columns:
                first = self.header.cells[columns[role]]
                raise self.table.error(
                    self.header, f"both '{first}' and '{heading}' give the {role}"
                )
            if role:
                columns[role] = place
            # It may hold a cost or a rule under another name, without which the optimum is another.
            elif not layout.ignores_words or any(
                looks_like_number(row.cells[place]) for row in self.rows
            ):
                raise self.table.error(
                    self.header,
                    f"what the column {heading[:40]!r} means is not known. The columns are "
                    f"{', '.join(layout.headings)}; one that is headed 'notes' is left out",
                )
        for role in (*list(layout.headings)[:2], *layout.needed):
            if role not in columns:
                raise self.table.error(self.header, f"no column is headed '{role}'")
        return columns

    def error(self, index: int | np.integer, cause: str) -> InputError:
        return self.table.error(self.rows[index], cause)

    def cells(self, role: str) -> list[str]:
        """They are empty if there is no such column."""
        place = self._columns.get(role)
        return ["" if place is None else row.cells[place] for row in self.rows]

    def words(self, role: str) -> list[str]:
        """Cells of which none may be empty."""
        cells = self.cells(role)
        if "" in cells:
            raise self.error(cells.index(""), f"the cell under '{role}' is empty")
        return cells

    def names(self, role: str) -> list[str]:
        """Words that tell the rows apart."""
        places: dict[str, int] = {}
        for index, name in enumerate(self.words(role)):
            if places.setdefault(name, index) != index:
                raise self.error(
                    index, f"'{name[:40]}' is on line {self.rows[places[name]].line} too"
                )
        return list(places)

    def numbers(
        self, role: str, decimal: Decimal, blanks: Sequence[str] = (), blank: float = 0.0
    ) -> NDArray[np.float64]:
        """A cell that is one of `blanks`, in any case, stands for `blank`."""
        values = np.full(len(self.rows), blank)
        for index, cell in enumerate(self.cells(role)):
            if cell.lower() not in blanks:
                values[index] = self.table.numbers(
                    self.rows[index], [self._columns[role]], decimal
                )[0]
        return values


def two_sheets(path: Path, lines: list[str], first: Layout, second: Layout) -> tuple[Sheet, Sheet]:
    """They may stand in either order. Each is parsed apart, having a width of its own."""
    one, other = _find_header(path, lines, first), _find_header(path, lines, second)
    if one == other:
        raise InputError(
            f"{path}, line {one + 1}: put the {second.item}s below the {first.item}s, not beside them."
        )
    return (
        Sheet(path, lines, one, first, (other, second.item) if other > one else None),
        Sheet(path, lines, other, second, (one, first.item) if one > other else None),
    )


def _find_header(path: Path, lines: list[str], layout: Layout) -> int:
    telling = set(list(layout.headings)[:2])
    for number, line in enumerate(lines):
        cells = re.split("[,;\t]", line)
        is_header = not any(map(looks_like_number, cells)) and not line.startswith("# ")
        if is_header and telling <= {role_of(cell, layout.headings) for cell in cells}:
            return number
    raise InputError(
        f"{path}: there is no table of {layout.item}s, headed {', '.join(layout.headings)}."
    )
