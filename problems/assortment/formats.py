"""One CSV file with tables one below the other. The first cell of its header says what each one is."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError, near_matches
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.table import Decimal, Row, Table, parse_table, without_notes
from ..reading.text import read_text
from .chain import CARRY, NO_CARRY
from .fields import FIELDS, EntryError, Field, Floats, Ints
from .instance import AssortmentInstance

FORMATS = {"csv": "tables headed setting, sku, store, demand and, if there are any, rule"}

_TABLES = ("setting", "sku", "store", "demand", "rule")
_HEADER = re.compile(rf'[\s,;]*"?({"|".join(_TABLES)})s?"? *[,;\t]', re.IGNORECASE)
_RULE = re.compile(r'[\s,;]*"?(no.)?carry"? *[,;\t]', re.IGNORECASE)
_RULES = {"carry": CARRY, "no carry": NO_CARRY}


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["csv"] | None = parameter(None, "there is only one")
    decimal: Decimal | None = parameter(None, "the decimal mark")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    tables = _split(path, read_text(path))
    figures = (cell for t in tables.values() for row in t.rows[1:] for cell in row.cells[1:])
    decimal = options.decimal or tables["sku"].decimal_mark(figures)
    skus, stores = _names(tables["sku"]), _names(tables["store"])
    settings, setting_rows = _settings(tables["setting"], decimal)
    sku_fields, store_fields = (_fields(tables[kind], kind, decimal) for kind in ("sku", "store"))
    demands, demand_rows = _demands(tables["demand"], stores, skus, decimal)
    rules = _rules(tables["rule"], stores, skus) if "rule" in tables else None
    try:
        return [
            AssortmentInstance(settings, sku_fields, store_fields, demands, rules, skus, stores)
        ]
    except EntryError as error:
        table = tables[error.table]
        rows = demand_rows if error.table == "demand" else table.rows[1:]
        row = setting_rows[error.field] if error.table == "setting" else rows[error.entry]
        raise table.error(row, error.cause) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: AssortmentInstance) -> str:
    def shown(numbers: Floats) -> list[str]:
        return ["" if n == np.inf else repr(n).removesuffix(".0") for n in numbers.tolist()]

    def used(kind: str, columns: dict[str, Floats]) -> dict[str, list[str]]:
        return {
            name: shown(values)
            for name, values in columns.items()
            if name == "modules" or (values != FIELDS[kind][name].default).any()
        }

    text, skus, stores = io.StringIO(), instance.sku_names, instance.store_names
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["setting", "value"])
    writer.writerows([name, *cells] for name, cells in used("setting", instance.settings).items())
    for kind, names, fields in (("sku", skus, instance.skus), ("store", stores, instance.stores)):
        columns = used(kind, fields)
        writer.writerows([[], [kind, *columns], *zip(names, *columns.values(), strict=True)])
    writer.writerows([[], ["demand", *skus]])
    writer.writerows([name, *shown(instance.demands[k])] for k, name in enumerate(stores))
    if instance.rules.any():
        writer.writerows([[], ["rule", "store", "sku"]])
        for word, rule in _RULES.items():
            writer.writerows(
                [word, stores[j], skus[i]] for j, i in np.argwhere(instance.rules == rule)
            )
    return text.getvalue()


def _split(path: Path, text: str) -> dict[str, Table]:
    """Each table is parsed apart, having a width of its own. Blank lines keep the lines' numbers."""
    lines = text.split("\n")
    starts: dict[str, int] = {}
    for number, line in enumerate(lines):
        if (match := _HEADER.match(line)) and line[match.end() :].strip(' \t,;"'):
            kind = match[1].lower()
            if starts.setdefault(kind, number) != number:
                raise InputError(
                    f"{path}, line {number + 1}: a '{kind}' table has begun on line {starts[kind] + 1}. "
                    f"Each of {', '.join(_TABLES)} heads one table, and names no row."
                )
        elif "rule" not in starts and _RULE.match(line):
            # Above the first table, it would pass for a title.
            raise InputError(
                f"{path}, line {number + 1}: a rule must stand under the header rule, store, sku."
            )
    for kind in _TABLES[:-1]:
        if kind not in starts:
            raise InputError(
                f"{path}: there is no table whose header starts with '{kind}' and has a second column."
            )
    tables = {}
    for (kind, start), end in zip(starts.items(), [*starts.values(), None][1:], strict=True):
        table = without_notes(parse_table(path, "\n" * start + "\n".join(lines[start:end])))
        if len(table.rows) < 2 and kind != "rule":
            raise table.error(table.rows[0], "no rows follow the header")
        tables[kind] = table
    return tables


def _word(heading: str) -> str:
    """A unit in brackets, case and punctuation do not matter."""
    return " ".join(re.findall(r"[^\W_]+", re.split(r"[(\[]", heading)[0].lower()))


def _places(table: Table, cells: Sequence[tuple[Row, str]], known: Sequence[str]) -> list[int]:
    """Where each cell's text is among the known ones. None may come twice."""
    places, found = {name: place for place, name in enumerate(known)}, {}
    for row, name in cells:
        if name not in places:
            near = near_matches(name, known)
            hint = f"Did you mean '{near[0]}'" if near else f"Expected are {', '.join(known[:13])}"
            raise table.error(row, f"'{name[:40]}' is not known. {hint}")
        if name in found:
            raise table.error(row, f"'{name[:40]}' is given twice")
        found[name] = places[name]
    return list(found.values())


def _names(table: Table) -> list[str]:
    names = [row.cells[0] for row in table.rows[1:]]
    for row in table.rows[1:]:
        if not row.cells[0] or row.cells[0].startswith("# "):
            raise table.error(row, "this row has no name, or looks commented out")
    _places(table, [(row, row.cells[0]) for row in table.rows[1:]], names)
    return names


def _number(table: Table, row: Row, column: int, field: Field, decimal: Decimal) -> float:
    if not row.cells[column] and field.default is not None:
        return field.default
    return float(table.numbers(row, [column], decimal)[0])


def _settings(table: Table, decimal: Decimal) -> tuple[dict[str, float], dict[str, Row]]:
    header, *rows = table.rows
    if len(header.cells) != 2:
        raise table.error(header, "the settings have two columns, 'setting' and 'value'")
    fields, named = FIELDS["setting"], [(row, _word(row.cells[0])) for row in rows]
    _places(table, named, list(fields))
    values = {name: _number(table, row, 1, fields[name], decimal) for row, name in named}
    return values, {name: row for row, name in named}


def _fields(table: Table, kind: str, decimal: Decimal) -> dict[str, list[float]]:
    header, *rows = table.rows
    names, fields = [_word(cell) for cell in header.cells[1:]], FIELDS[kind]
    _places(table, [(header, name) for name in names], list(fields))
    return {
        name: [_number(table, row, column, fields[name], decimal) for row in rows]
        for column, name in enumerate(names, 1)
    }


def _demands(
    table: Table, stores: list[str], skus: list[str], decimal: Decimal
) -> tuple[Floats, list[Row]]:
    """And each store's row."""
    header, *rows = table.rows
    columns = _places(table, [(header, name) for name in header.cells[1:]], skus)
    places = _places(table, [(row, row.cells[0]) for row in rows], stores)
    for names, found, what in ((skus, columns, "column"), (stores, places, "row")):
        for missing in sorted(set(range(len(names))) - set(found)):
            raise table.error(header, f"the demands have no {what} for '{names[missing]}'")
    rows, order = [rows[k] for k in np.argsort(places)], (np.argsort(columns) + 1).tolist()
    return np.array([table.numbers(row, order, decimal) for row in rows]), rows


def _rules(table: Table, stores: list[str], skus: list[str]) -> Ints:
    header, *rows = table.rows
    if [_word(cell) for cell in header.cells[1:]] != ["store", "sku"]:
        raise table.error(header, "the rules are headed rule, store, sku")
    rules = np.zeros((len(stores), len(skus)), dtype=np.int64)
    for row in rows:
        word, store, sku = row.cells
        _places(table, [(row, _word(word))], list(_RULES))
        place = *_places(table, [(row, store)], stores), *_places(table, [(row, sku)], skus)
        if rules[place]:
            raise table.error(row, f"there is another rule for '{sku}' in '{store}'")
        rules[place] = _RULES[_word(word)]
    return rules
