"""A user's table whose columns are found by their headings."""

import math
import re
from collections.abc import Mapping, Sequence

from ...problems.reading.digits import rounding_error
from ...problems.reading.table import Decimal, Row, Table, is_total, parse_number

NOTHING = (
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
        table: Table,
        synonyms: Mapping[str, Sequence[str]],
        required: Sequence[str],
        numeric: Sequence[str],
        decimal: Decimal | None,
        chosen: Mapping[str, str] | None = None,
    ) -> None:
        """`chosen` has the headings that the user has given to columns, or `none`."""
        self.table = table
        header, *rows = table.rows
        self._places = find_columns(table, synonyms, chosen or {})
        self.headings = dict.fromkeys(synonyms, "")
        self.headings |= {name: header.cells[place] for name, place in self._places.items()}
        self.unused = {
            k: cell for k, cell in enumerate(header.cells) if k not in self._places.values()
        }
        for name in required:
            if name not in self._places:
                hint = "" if chosen is None else f". Say which it is: --set column.{name}=HEADING"
                among = ", ".join(header.cells)[:200]
                raise table.error(header, f"no column is headed '{name}', among: {among}{hint}")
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
        if cell.lower() in NOTHING:
            return None
        value = parse_number(cell, self._decimal)
        if math.isnan(value):
            raise self.table.error(
                row, f"{cell[:40]!r} is not a number (under '{self.headings[name]}')"
            )
        return value if abs(value) < _SOLVERS_INFINITY else None

    def rounding_error(self, row: Row, name: str, whole_is_exact: bool = True) -> float:
        """By how much the cell's number may be off, for the digits that it has."""
        text = self.text(row, name)
        if self._decimal == "comma":
            text = text.replace(".", "").replace(",", ".")
        return rounding_error(re.sub(r"[,\s'\u2019]", "", text), whole_is_exact)


def find_columns(
    table: Table, synonyms: Mapping[str, Sequence[str]], chosen: Mapping[str, str]
) -> dict[str, int]:
    header = table.rows[0]
    plain, places = [plain_heading(cell) for cell in header.cells], {}
    for name, heading in chosen.items():
        if heading in header.cells:
            places[name] = header.cells.index(heading)
        elif plain_heading(heading) in plain:
            places[name] = plain.index(plain_heading(heading))
        elif heading != "none":
            among = ", ".join(header.cells)[:200]
            raise table.error(header, f"no column is headed '{heading}', among: {among}")
    for name, headings in synonyms.items():
        free = (h for h in headings if h in plain and plain.index(h) not in places.values())
        if name not in chosen and (found := next(free, None)) is not None:
            if plain.count(found) > 1:
                raise table.error(header, f"more than one column is headed '{found}'")
            places[name] = plain.index(found)
    return places


def squeezed(text: str) -> str:
    """In lower case, with letters and digits only."""
    return re.sub(r"[\W_]+", "", text.lower())


def plain_heading(heading: str) -> str:
    return squeezed(re.sub(r"[(\[].*[)\]]", "", heading))
