"""One CSV table: a line for each value of each variable, and one for the limits."""

import csv
import io
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.table import Decimal, Row, Table, is_total, parse_table, role_of, without_notes
from ..reading.text import format_rows, read_text
from .instance import TOO_LARGE, Floats, SeparableInstance

FORMATS = {"csv": "a table (variable, value, cost, and a column for each row), and a line 'limit'"}

_HEADINGS = {"variable": "variable(name)?|name", "value": "value", "cost": "cost"}
_LIMITS = re.compile(r"(limits?|at most|capacity|capacities|rhs|<=):?", re.IGNORECASE)


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["csv"] | None = parameter(None, "there is only one")
    decimal: Decimal | None = parameter(None, "the decimal mark")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    table = without_notes(parse_table(path, read_text(path)))
    header = table.rows[0]
    name, value, cost, *rows = _find_columns(table, header)
    limits, lines = _split(table, header, name, value, cost)
    figures = (line.cells[column] for line in (*lines, limits) for column in (cost, *rows))
    decimal = options.decimal or table.decimal_mark(figures)
    numbers = np.array([_numbers(table, line, [value, cost, *rows], decimal) for line in lines])
    _check_options(table, lines, name, numbers[:, 0])
    variables = [line.cells[name] for line in lines]
    sides = _numbers(table, limits, rows, decimal), [header.cells[row] for row in rows]
    try:
        return [SeparableInstance(variables, numbers[:, 0], numbers[:, 1], numbers[:, 2:], *sides)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: SeparableInstance) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_HEADINGS, *instance.row_names])
    lines = format_rows(np.column_stack([instance.values, instance.costs, instance.uses]))
    for owner, line in zip(instance.owners, lines.splitlines(), strict=True):
        writer.writerow([instance.variable_names[owner], *line.split()])
    writer.writerow(["limit", "", "", *format_rows([instance.limits]).split()])
    return text.getvalue()


def _find_columns(table: Table, header: Row) -> list[int]:
    """The places of the variable, value and cost, and then of the rows."""
    roles = [role_of(heading, _HEADINGS) for heading in header.cells]
    for role in _HEADINGS:
        if roles.count(role) != 1:
            raise table.error(
                header,
                f"exactly one column must be headed '{role}'. The columns are "
                f"{', '.join(_HEADINGS)}, and one for each row, under its name",
            )
    rows = [place for place, role in enumerate(roles) if role is None]
    if not rows:
        raise table.error(header, "there is no column for a row's uses")
    for row in rows:
        if not header.cells[row] or header.cells.count(header.cells[row]) > 1:
            raise table.error(header, f"column {row + 1} needs a heading of its own")
    return [*map(roles.index, _HEADINGS), *rows]


def _split(table: Table, header: Row, name: int, value: int, cost: int) -> tuple[Row, list[Row]]:
    """The line of limits, and the others. A variable may be called 'limit' too, but it has a value."""
    limits, lines = list[Row](), list[Row]()
    for row in table.rows[1:]:
        is_limit = _LIMITS.fullmatch(row.cells[name]) and not row.cells[value]
        (limits if is_limit else lines).append(row)
    if not limits:
        raise table.error(
            table.rows[-1],
            "no line has the limits. Call it 'limit', and leave value and cost empty",
        )
    if len(limits) > 1:
        raise table.error(limits[1], f"the limits are on line {limits[0].line} too")
    if limits[0].cells[cost]:
        raise table.error(limits[0], "the cost can have no limit. Give it a row of its own")
    if not lines:
        raise table.error(header, "no variable follows the header")
    return limits[0], lines


def _numbers(table: Table, line: Row, columns: list[int], decimal: Decimal) -> Floats:
    numbers = table.numbers(line, columns, decimal)
    if np.abs(numbers).max() >= TOO_LARGE:
        raise table.error(line, f"numbers must be of a size below {TOO_LARGE:g}")
    return numbers


def _check_options(table: Table, lines: list[Row], column: int, values: Floats) -> None:
    """A slip in a name's case or spacing would make another variable unseen, and so is refused."""
    counts = Counter(line.cells[column] for line in lines)
    spellings: dict[str, str] = {}
    seen: dict[tuple[str, float], int] = {}
    for line, value in zip(lines, values.tolist(), strict=True):
        name = line.cells[column]
        if is_total(name) and counts[name] == 1:
            raise table.error(line, f"'{name}' looks like a sum, not a variable. Remove the line")
        if not name:
            raise table.error(line, "the variable has no name. Repeat it on each of its lines")
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        usual = spellings.setdefault("".join(plain.split()), name)
        if usual != name:
            raise table.error(
                line,
                f"{name[:40]!r} differs from {usual[:40]!r} only in case, spacing or punctuation",
            )
        if not value.is_integer():
            raise table.error(line, f"the value {value} is not whole")
        if (first := seen.setdefault((name, value), line.line)) != line.line:
            raise table.error(line, f"{name[:40]!r} has the value {value:.0f} on line {first} too")
