"""A user's own cost matrix, as a spreadsheet saves it."""

import re

import numpy as np
from numpy.typing import NDArray

from ..reading.table import Decimal, Table, is_total, looks_like_number

Matrix = tuple[NDArray[np.float64], NDArray[np.float64]]
"""The fixed costs, and the costs by facility and customer."""

_FIXED = re.compile(r"(fixed|fix|opening|set[ _-]?up)([ _-]?(costs?|charges?))?(\s*\(.*\))?", re.I)
_NAME = re.compile(r"|#|id|no\.?|(facility|site|plant|location|warehouse|depot|name).*", re.I)


def read_matrix(
    table: Table, header: bool | None, names: bool | None, decimal: Decimal | None
) -> Matrix:
    """Rows are facilities, and the first number of each is its fixed cost.

    A heading such as "fixed cost" overrules that: over another column, or beside a row, which
    makes the columns the facilities.
    """
    header = _has_header(table) if header is None else header
    table = _with_names_first(table) if header and names is not False else table
    headings, body = table.rows[0].cells if header else [], table.rows[header:]
    if not body:
        raise table.error(table.rows[0], "there is a header but no facility")
    first = int(_has_names(table, header) if names is None else names)
    for row, label in [
        *((row, row.cells[0]) for row in body),
        *((table.rows[0], h) for h in headings),
    ]:
        if is_total(label):
            raise table.error(
                row, f"'{label}' looks like a sum of the others. Remove it, or rename it"
            )
    decimal = decimal or table.decimal_mark(cell for row in body for cell in row.cells[first:])
    values = np.array([table.numbers(row, range(first, len(row.cells)), decimal) for row in body])

    fixed_rows = [k for k, row in enumerate(body) if _FIXED.fullmatch(row.cells[0])]
    fixed_columns = [k for k, cell in enumerate(headings[first:]) if _FIXED.fullmatch(cell)]
    if len(fixed_rows + fixed_columns) > 1:
        raise table.error(table.rows[0], "more than one row or column is headed as the fixed costs")
    values, fixed = values.T if fixed_rows else values, (*fixed_rows, *fixed_columns, 0)[0]
    if values.shape[1] < 2:
        raise table.error(body[0], "a facility needs a fixed cost and at least one customer's cost")
    return values[:, fixed], np.delete(values, fixed, axis=1)


def _with_names_first(table: Table) -> Table:
    """If the one column without numbers stands elsewhere, and is headed like a name."""
    headings, body = table.rows[0].cells, table.rows[1:]
    wordy = [
        k for k in range(len(headings)) if not any(looks_like_number(row.cells[k]) for row in body)
    ]
    if len(wordy) != 1 or not _NAME.fullmatch(headings[wordy[0]]):
        return table
    for row in table.rows:
        row.cells.insert(0, row.cells.pop(wordy[0]))
    return table


def _has_header(table: Table) -> bool:
    """A header has words, perhaps before numbered customers. One stray word is no header."""
    row = table.rows[0]
    numbers = [cell for cell in row.cells[1:] if looks_like_number(cell)]
    if any(map(_FIXED.fullmatch, row.cells[1:])) or not numbers:
        return True
    if not _are_counted(numbers):
        return False
    if len(numbers) < len(row.cells) - 1:
        return not looks_like_number(row.cells[1])
    if _NAME.fullmatch(row.cells[0]) and not row.cells[0][-1:].isdigit():
        return True
    if len(numbers) > 1 and _are_counted(row.cells) and len(table.rows) > 1:
        raise table.error(
            row, "this may be a header or a facility. Set header=true or header=false"
        )
    return (
        len(table.rows) > 1
        and bool(_FIXED.fullmatch(row.cells[0]))
        and looks_like_number(table.rows[1].cells[0])
    )


def _has_names(table: Table, header: bool) -> bool:
    body = table.rows[header:]
    column = [row.cells[0] for row in body]
    headings = table.rows[0].cells if header else ["?", "?"]
    if _FIXED.fullmatch(headings[0]):
        return False
    if _NAME.fullmatch(headings[0]) or _FIXED.fullmatch(headings[1]):
        return True
    if 2 * sum(map(looks_like_number, column)) <= len(column):
        return True
    if len(column) > 1 and _are_counted(column):
        cause = "the first column may number the facilities or hold fixed costs"
        raise table.error(body[0], f"{cause}. Set names=true or names=false")
    return False


def _are_counted(cells: list[str]) -> bool:
    return any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))
