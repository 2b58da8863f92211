"""A table with one row for each configuration, as a spreadsheet saves it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.table import (
    Decimal,
    Row,
    Table,
    is_total,
    looks_like_number,
    parse_table,
    without_notes,
)
from ..reading.text import format_rows, read_text
from .instance import OdmpInstance

FORMATS = {
    "csv": "a row for each configuration: name, cost, demand, and 0/1 options or one bit string"
}

_K_LINE = re.compile(r'^[#" ]*k\s*[=:,;\t]\s*(\d{1,9})[",;\t ]*$', re.IGNORECASE | re.MULTILINE)
_HEADINGS = {
    "name": re.compile(
        r"(name|id|#|config(uration)?|model|variant|part)([ _-]?(name|id|no\.?))?", re.I
    ),
    "cost": re.compile(r"(.*[\W_])?(costs?|price)([\W_].*)?", re.I),
    "demand": re.compile(r"(.*[\W_])?(demands?|quantity|qty|volume|units|sales)([\W_].*)?", re.I),
}
_YES, _NO = ("1", "true", "yes", "y", "x", "1.0", "1,0"), ("0", "false", "no", "n", "0.0", "0,0")


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["csv"] | None = parameter(None, "there is only one")
    k: int | None = parameter(
        None, "how many to produce; overrules a line 'k = 5' in the file", minimum=1
    )
    header: bool | None = parameter(None, "whether the first row is a header")
    decimal: Decimal | None = parameter(None, "the decimal mark")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path)
    stated = _K_LINE.search(text)
    table = without_notes(parse_table(path, _K_LINE.sub("", text, count=1)))
    header = _has_header(table.rows[0]) if options.header is None else options.header
    headings, body = table.rows[0].cells if header else [], table.rows[header:]
    name, cost, demand = _find_columns(table, headings, body)
    others = [k for k in range(len(table.rows[0].cells)) if k not in (name, cost, demand)]
    if not (body and others):
        raise table.error(
            table.rows[0], "there must be rows with a name, a cost, a demand and options"
        )
    for row in body:
        if row.cells[0].startswith("# "):
            raise table.error(row, "this row looks commented out. Remove it, or its '#'")
        if name is not None and is_total(row.cells[name]):
            raise table.error(
                row, f"'{row.cells[name]}' looks like a sum of the others. Remove it, or rename it"
            )
    decimal = options.decimal or table.decimal_mark(
        row.cells[k] for row in body for k in (cost, demand)
    )
    numbers = np.array([table.numbers(row, [cost, demand], decimal) for row in body])
    bits = (
        _read_bit_strings(table, body, others[0])
        if len(others) == 1
        else _read_marks(table, body, others)
    )
    labels = [
        f"line {r.line}" if name is None else f"'{r.cells[name][:40]}' (line {r.line})"
        for r in body
    ]
    k = options.k or (stated and int(stated[1]))
    if k is None:
        raise InputError(f"{path}: say how many configurations to produce, as in k=5 (--set k=5).")
    try:
        return [OdmpInstance(numbers[:, 0], numbers[:, 1], bits, k, labels)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: OdmpInstance) -> str:
    rows = format_rows(
        np.column_stack([instance.costs, instance.demands, instance.options])
    ).splitlines()
    header = [
        "name",
        "cost",
        "demand",
        *(f"option {k + 1}" for k in range(instance.options.shape[1])),
    ]
    lines = (f"m{index},{row.replace(' ', ',')}\n" for index, row in enumerate(rows))
    return f"# k = {instance.k}\n{','.join(header)}\n{''.join(lines)}"


def _has_header(row: Row) -> bool:
    if any(_HEADINGS[role].fullmatch(cell) for role in ("cost", "demand") for cell in row.cells):
        return True
    return not any(map(looks_like_number, row.cells[1:3]))


def _find_columns(
    table: Table, headings: list[str], body: list[Row]
) -> tuple[int | None, int, int]:
    """Of name, cost and demand, by their headings. Without known ones, they are the first three."""

    def holds_marks(column: int) -> bool:
        return len(body) > 1 and all(row.cells[column].lower() in (*_YES, *_NO, "") for row in body)

    found = {}
    for role, pattern in _HEADINGS.items():
        columns = [k for k, cell in enumerate(headings) if pattern.fullmatch(cell)]
        found[role] = columns if len(columns) < 2 else [k for k in columns if not holds_marks(k)]
    costs, demands = found["cost"], found["demand"]
    if len(costs) == len(demands) == 1 and costs != demands:
        is_named = min(*costs, *demands) > 0 and not holds_marks(0)
        return (*found["name"], 0 if is_named else None)[0], costs[0], demands[0]
    if (
        costs not in ([], [1])
        or demands not in ([], [2])
        or (headings[2:] and not demands and holds_marks(2))
    ):
        raise table.error(table.rows[0], "head one column 'cost' and another 'demand'")
    return 0, 1, 2


def _read_marks(table: Table, body: list[Row], columns: list[int]) -> NDArray[np.bool_]:
    """An empty cell is a no, unless the table writes its noes out."""
    cells = np.array([[row.cells[k][:40].lower() for k in columns] for row in body])
    known = (*_YES, *_NO) if np.isin(cells, _NO).any() else (*_YES, "")
    for row, place in np.argwhere(~np.isin(cells, known)):
        cause = f"an option must be 0 or 1, not '{body[row].cells[columns[place]][:40]}'"
        raise table.error(body[row], f"{cause} (in column {columns[place] + 1})")
    return np.isin(cells, _YES)


def _read_bit_strings(table: Table, body: list[Row], column: int) -> NDArray[np.bool_]:
    """A spreadsheet drops leading zeros, so shorter strings get them back if none has kept any."""
    strings = [re.sub(r"""^(=|0b|')|["\s]""", "", row.cells[column]) for row in body]
    width = max(map(len, strings))
    stripped = not any(len(bits) > 1 and bits[0] == "0" for bits in strings)
    for row, bits in zip(body, strings, strict=True):
        if not re.fullmatch("[01]+", bits):
            hint = "; the spreadsheet has rounded it, so format the column as text" * (
                "e+" in bits.lower()
            )
            raise table.error(row, f"'{bits[:40]}' is not a string of 0 and 1{hint}")
        if len(bits) < width and not stripped:
            raise table.error(row, f"{len(bits)} options, where another row has {width}")
    as_numbers = [row.cells[column].lstrip("0") for row in body if row.cells[column].isdigit()]
    tails = [digits[15:] for digits in as_numbers if len(digits) > 15]
    if len("".join(tails)) > 8 and "1" not in "".join(tails):
        cause = "the bit strings seem cut to 15 digits, as by a spreadsheet. Write them as text, like 0b101"
        raise table.error(body[0], cause)
    return np.array([[bit == "1" for bit in bits.zfill(width)] for bits in strings])
