"""A user's table whose columns are found by their headings."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...problems.reading.table import Decimal, Row, is_total, parse_number, parse_table

_NOTHING = (
    "",
    "-",
    "--",
    "na",
    "n/a",
    "nan",
    "none",
    "null",
    "inf",
    "+inf",
    "-inf",
    "infinity",
    "-infinity",
)
_SOLVERS_INFINITY = 1e20


class NamedColumns:
    """`synonyms` has each column's headings, best first. Case, punctuation and units are ignored."""

    def __init__(
        self,
        path: Path,
        text: str,
        synonyms: Mapping[str, Sequence[str]],
        required: Sequence[str],
        numeric: Sequence[str],
        decimal: Decimal | None,
    ) -> None:
        self.table = parse_table(path, text)
        header, *rows = self.table.rows
        self.headings = dict.fromkeys(synonyms, "")
        self._places: dict[str, int] = {}
        plain = [_plain(cell) for cell in header.cells]
        for name, headings in synonyms.items():
            found = next(
                (h for h in headings if h in plain and plain.index(h) not in self._places.values()),
                None,
            )
            if found is not None:
                if plain.count(found) > 1:
                    raise self.table.error(header, f"more than one column is headed '{found}'")
                self._places[name] = plain.index(found)
                self.headings[name] = header.cells[plain.index(found)]
            elif name in required:
                raise self.table.error(
                    header, f"no column is headed '{name}', among: {', '.join(header.cells)[:200]}"
                )
        # Files that were joined end to end repeat their header.
        self.rows = [row for row in rows if row.cells != header.cells]
        if not self.rows:
            raise self.table.error(header, "there is a header but no row")
        for row in self.rows:
            if is_total(row.cells[0]):
                raise self.table.error(
                    row, f"'{row.cells[0]}' looks like a sum of the others. Remove it"
                )
        cells = (self.text(row, name) for row in self.rows for name in numeric)
        self._decimal = decimal or self.table.decimal_mark(cells)

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def text(self, row: Row, name: str) -> str:
        """Empty if there is no such column. The apostrophe that guards a formula is taken off."""
        cell = row.cells[self._places[name]] if name in self._places else ""
        return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell

    def required_text(self, row: Row, name: str) -> str:
        if cell := self.text(row, name):
            return cell
        raise self.table.error(row, f"the {name} is missing")

    def number(self, row: Row, name: str) -> float | None:
        """`None` for a blank, a dash, or what solvers write for infinity."""
        cell = self.text(row, name)
        if cell.lower() in _NOTHING:
            return None
        value = parse_number(cell, self._decimal)
        if math.isnan(value):
            raise self.table.error(
                row, f"{cell[:40]!r} is not a number (under '{self.headings[name]}')"
            )
        return value if abs(value) < _SOLVERS_INFINITY else None


def squeezed(text: str) -> str:
    """In lower case, with letters and digits only."""
    return re.sub(r"[\W_]+", "", text.lower())


def _plain(heading: str) -> str:
    return squeezed(re.sub(r"[(\[].*[)\]]", "", heading))
