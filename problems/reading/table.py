"""A text read as a table, the way spreadsheets save one."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Decimal = Literal["point", "comma"]

_DELIMITERS = (";", "\t", ",")
_NOTES = re.compile(r"(note|remark|comment|description)s?", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"[-+]?[\d.,\s'\u2019]*\d[\d.,\s'\u2019]*([eE][-+]?\d+)?")
_ONE_GROUP = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9]\d{0,2}([,\s'\u2019]\d{3})+(\.\d*)?"),
    "comma": re.compile(r"[-+]?[1-9]\d{0,2}([.\s'\u2019]\d{3})+(,\d*)?"),
}


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Rows of equal width, without titles, comments, blank rows and empty columns."""

    path: Path
    delimiter: str
    rows: list[Row]

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}: {cause}.")

    def decimal_mark(self, cells: Iterable[str]) -> Decimal:
        """What these numbers show. If 1,234 might be either a thousand or one, that is an error."""
        doubtful = None
        for cell in cells:
            if ("," in cell or "." in cell) and _NUMBER_LIKE.fullmatch(cell):
                last = max(",.", key=cell.rfind)
                if not _ONE_GROUP.fullmatch(cell):
                    return "comma" if (last == ",") == (cell.count(last) == 1) else "point"
                doubtful = doubtful or cell
        # Spreadsheets put semicolons between cells because the comma is their decimal mark.
        usual: Decimal = "comma" if self.delimiter == ";" else "point"
        if doubtful and ("," in doubtful) != (usual == "comma"):
            raise InputError(
                f"{self.path}: '{doubtful}' may have a decimal mark or a thousands separator. "
                "Set decimal=point or decimal=comma."
            )
        return usual

    def numbers(self, row: Row, columns: Sequence[int], decimal: Decimal) -> NDArray[np.float64]:
        """These cells of the row, which must all be finite numbers."""
        values = np.array([parse_number(row.cells[column], decimal) for column in columns])
        for place in np.flatnonzero(~np.isfinite(values)).tolist():
            cell = row.cells[columns[place]]
            what = f"{cell[:40]!r} is not a finite number" if cell else "the cell is empty"
            raise self.error(row, f"{what} (in column {columns[place] + 1})")
        return values


def parse_table(path: Path, text: str) -> Table:
    """Cells are separated by semicolons, tabs or commas: the first of these that most rows have."""
    if hint := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = _find_delimiter(text)
    rows: list[Row] = []
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            filled = len(cells) - cells.count("")
            is_comment = filled == 1 and cells[0].startswith(("#", "```"))
            if filled > 1 or (rows and filled and not is_comment):
                rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}.") from None
    if not rows:
        raise InputError(f"{path}: there is no row with two cells or more.")

    width = max(len(row.cells) for row in rows)
    used = [k for k in range(width) if any(k < len(row.cells) and row.cells[k] for row in rows)]
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    table = Table(path, delimiter, rows)
    for row in rows:
        if any(row.cells[usual:]):
            raise table.error(row, f"{len(row.cells)} cells, where most rows have {usual}")
    if any(len(row.cells) != len(used) for row in rows):
        for row in rows:
            row.cells[:] = [row.cells[k] if k < len(row.cells) else "" for k in used]
    return table


def without_notes(table: Table) -> Table:
    """Without the columns that are headed as remarks."""
    kept = [k for k, heading in enumerate(table.rows[0].cells) if not _NOTES.fullmatch(heading)]
    if len(kept) in (0, len(table.rows[0].cells)):
        return table
    return replace(table, rows=[Row(row.line, [row.cells[k] for k in kept]) for row in table.rows])


def role_of(heading: str, patterns: Mapping[str, str]) -> str | None:
    """The first role whose pattern fits. A unit in brackets, case and punctuation do not matter."""
    word = re.sub(r"[\W_]", "", re.split(r"[(\[]", heading)[0].lower())
    return next((role for role, words in patterns.items() if re.fullmatch(words, word)), None)


def is_total(label: str) -> bool:
    """Whether a row or column is headed like a spreadsheet's sum."""
    return label.lower().rstrip(":") in ("total", "totals", "grand total", "sum", "average", "mean")


def looks_like_number(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(cell) is not None


def parse_number(cell: str, decimal: Decimal) -> float:
    """NaN if the cell is not a number with this decimal mark."""
    if decimal == "comma" and ("." in cell or "," in cell):
        if "." in cell and not _GROUPED["comma"].fullmatch(cell):
            return math.nan
        cell = cell.replace(".", "").replace(",", ".")
    try:
        return math.nan if "_" in cell else float(cell)
    except ValueError:
        return (
            float(re.sub(r"[^-\d.]", "", cell)) if _GROUPED["point"].fullmatch(cell) else math.nan
        )


def _find_delimiter(text: str) -> str:
    lines = [
        re.sub(r'"[^"]*"', "", line) for line in islice(filter(str.strip, io.StringIO(text)), 30)
    ]
    counts = {delimiter: sum(delimiter in line for line in lines) for delimiter in _DELIMITERS}
    return next(d for d in _DELIMITERS if 2 * counts[d] > max(counts.values()) or d == ",")
