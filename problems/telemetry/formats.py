"""A CSV file with a row for each signal. Rows above its header may set the frame's limits."""

import csv
import io
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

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
    role_of,
    without_notes,
)
from ..reading.text import read_text
from .instance import TelemetryInstance
from .signals import LONGEST_FRAME, MOST_FRAMES, count_fault, signal_fault

FORMATS = {"csv": "a table of signals (name, rate, words)"}

_COLUMNS = {
    "name": "(signal|parameter|channel|measurand)(name|id)?|name|id",
    "rate": "(required)?(sample|sampling)?rate(hz)?|samples(per)?s(ec(ond)?)?|frequency|hz",
    "words": "words(per)?(sample)?",
}
_LIMITS = {"longest frame": LONGEST_FRAME, "most frames": MOST_FRAMES}
_LABELS = {label: label.replace(" ", "") for label in _LIMITS}


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["csv"] | None = parameter(None, "there is only one")
    decimal: Decimal | None = parameter(None, "the decimal mark")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path)
    whole = parse_table(path, text)
    headers = (
        k for k, row in enumerate(whole.rows) if {"name", "rate"} <= {*map(_role, row.cells)}
    )
    start = next(headers, None)
    if start is None:
        raise whole.error(whole.rows[0], "there is no header with the columns name, rate and words")
    table = without_notes(replace(whole, rows=whole.rows[start:]))
    name_column, *figures = _columns(table)
    rows = table.rows[1:]
    decimal = options.decimal or table.decimal_mark(row.cells[k] for row in rows for k in figures)
    lines: dict[str, int] = {}
    rates, words = [], []
    for row in rows:
        name = row.cells[name_column]
        if not name:
            raise table.error(row, "the signal has no name")
        if is_total(name) or row.cells[0].startswith("# "):
            raise table.error(row, "this looks like a sum or a comment. Remove it, or rename it")
        if lines.setdefault(name, row.line) != row.line:
            raise table.error(row, f"'{name[:40]}' is on line {lines[name]} too")
        rate, width = table.numbers(row, figures, decimal).tolist()
        if fault := signal_fault(rate, width):
            raise table.error(row, fault)
        rates.append(rate)
        words.append(width)
    _refuse_limits_in_titles(whole, text)
    limits = _limits(whole, whole.rows[:start], decimal)
    try:
        return [TelemetryInstance(rates, words, list(lines), *limits)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: TelemetryInstance) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    limits = instance.longest_frame, instance.most_frames
    for (label, usual), limit in zip(_LIMITS.items(), limits, strict=True):
        if limit != usual:
            writer.writerow([label, limit, ""])
    writer.writerow(_COLUMNS)
    for name, rate, words in zip(instance.names, instance.rates, instance.words, strict=True):
        writer.writerow([name, f"{rate:.15g}", words])
    return text.getvalue()


def _role(heading: str) -> str | None:
    return role_of(heading, _COLUMNS)


def _columns(table: Table) -> list[int]:
    header, *rows = table.rows
    places: dict[str, int] = {}
    for place, heading in enumerate(header.cells):
        role = _role(heading)
        if role and places.setdefault(role, place) != place:
            first = header.cells[places[role]]
            raise table.error(header, f"both '{first}' and '{heading}' give the {role}")
        if not role and any(looks_like_number(row.cells[place]) for row in rows):
            raise table.error(
                header,
                f"what the numbers under {heading[:40]!r} mean is not known. The columns are "
                f"{', '.join(_COLUMNS)}; one that is headed 'notes' is left out",
            )
    if "words" not in places:
        raise table.error(header, "no column is headed 'words'")
    if not rows:
        raise table.error(header, "no rows follow the header")
    return [places[role] for role in _COLUMNS]


def _limits(table: Table, rows: list[Row], decimal: Decimal) -> tuple[int, int]:
    """Comments and rows without a number are titles. Any other may be a limit that is spelled wrong."""
    given: dict[str, int] = {}
    for row in rows:
        first, *others = (place for place, cell in enumerate(row.cells) if cell)
        label, numbers = role_of(row.cells[first], _LABELS), sum(map(looks_like_number, row.cells))
        if row.cells[first].startswith("#") or not (label or numbers):
            continue
        if label is None or label in given or not others or numbers > 1:
            known = " and ".join(f"'{each}'" for each in _LIMITS)
            raise table.error(row, f"above the header, only {known} can be set, each to one number")
        (limit,) = table.numbers(row, others[:1], decimal).tolist()
        if fault := count_fault(f"'{label}'", limit):
            raise table.error(row, fault)
        given[label] = int(limit)
    longest, most = (_LIMITS | given).values()
    return longest, most


def _refuse_limits_in_titles(table: Table, text: str) -> None:
    """A line of one cell, such as `most frames: 64`, is no row of the table, and its limit would be lost."""
    rows = {row.line for row in table.rows}
    for line, content in enumerate(text.split("\n"), start=1):
        label = role_of(re.split(r"\d", content)[0], _LABELS)
        if label and line not in rows and not content.lstrip('" ').startswith("#"):
            raise table.error(Row(line, []), f"'{label}' needs its number in a cell of its own")
