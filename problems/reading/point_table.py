"""A CSV file with a row for each point, whose columns are known by their headings."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .points import LARGEST_NUMBER, Metric, Points, Rounding
from .table import (
    Decimal,
    Row,
    Table,
    is_total,
    looks_like_number,
    parse_table,
    role_of,
    without_notes,
)

_HEADINGS = {
    "x": "x|xcoord|xcoordinate|easting",
    "y": "y|ycoord|ycoordinate|northing",
    "latitude": "lat|latitude",
    "longitude": "lon|long|lng|longitude",
    "weight": "weights?|demands?|population",
    "fixed cost": "fixed|(fixed|opening|setup)costs?",
    "name": "(site|point|city|town|place|location|facility|customer|node)?(name|id)?|label",
    "number": "index|no|nr|number|zip|zipcode|postcode",
}
_AXES: dict[Metric, tuple[str, str]] = {
    "euclidean": ("x", "y"),
    "great_circle": ("latitude", "longitude"),
}
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360), "weight": (0, LARGEST_NUMBER)}


def is_point_table(text: str) -> bool:
    lines = [line for line in text[:20_000].split("\n") if line.strip(" \t,;")][:10]
    return any(_metrics(re.split("[,;\t|]", line)) for line in lines)


def read_point_table(
    path: Path, text: str, rounding: Rounding | None, decimal: Decimal | None, skip_unknown: bool
) -> tuple[Points, NDArray[np.float64] | None]:
    """The points, and their fixed costs if there is such a column."""
    table = without_notes(parse_table(path, text))
    start = next((k for k, row in enumerate(table.rows) if _metrics(row.cells)), None)
    if start is None:
        raise InputError(f"{path}: no header names the columns x and y, or latitude and longitude.")
    header, *rows = table.rows[start:]
    metric, *others = _metrics(header.cells)
    if others:
        raise table.error(header, "there are both x, y and latitude, longitude; keep one pair")
    if not rows:
        raise table.error(header, "no points follow the header")
    columns = _number_columns(table, header, rows, skip_unknown)
    decimal = decimal or table.decimal_mark(row.cells[k] for row in rows for k in columns.values())
    places = list(columns.values())
    numbers = np.array([table.numbers(row, places, decimal) for row in rows])
    values = dict(zip(columns, numbers.T.copy(), strict=True))
    for role, own in values.items():
        low, high = _RANGES.get(role, (-LARGEST_NUMBER, LARGEST_NUMBER))
        for k in np.flatnonzero((own < low) | (own > high)):
            raise table.error(rows[k], f"the {role} {own[k]:g} is not from {low:g} to {high:g}")
    coordinates = np.column_stack([values[axis] for axis in _AXES[metric]])
    weights = values.get("weight", np.ones(len(rows)))
    points = Points(coordinates, weights, metric, rounding or "none", _names(table, header, rows))
    return points, values.get("fixed cost")


def _role(heading: str) -> str | None:
    return role_of(heading, _HEADINGS)


def _metrics(headings: Iterable[str]) -> list[Metric]:
    roles = set(map(_role, headings))
    return [metric for metric, axes in _AXES.items() if roles.issuperset(axes)]


def _number_columns(
    table: Table, header: Row, rows: list[Row], skip_unknown: bool
) -> dict[str, int]:
    columns: dict[str, int] = {}
    for place, heading in enumerate(header.cells):
        role = _role(heading)
        if role in columns:
            first = header.cells[columns[role]]
            raise table.error(header, f"both '{first}' and '{heading}' give the {role}; keep one")
        if role and role not in ("name", "number"):
            columns[role] = place
        # It may be a weight under another name, without which the optimum is another one.
        elif not (role or skip_unknown) and any(looks_like_number(r.cells[place]) for r in rows):
            raise table.error(
                header,
                f"what the numbers under {heading[:40]!r} mean is not known. Head them 'weight', "
                "'fixed cost' or 'name', or set format=points to leave them out",
            )
    return columns


def _names(table: Table, header: Row, rows: list[Row]) -> tuple[str, ...] | None:
    places = [k for k, heading in enumerate(header.cells) if _role(heading) == "name"]
    if not places:
        return None
    place = min(places, key=lambda k: looks_like_number(rows[0].cells[k]))
    if is_total(rows[-1].cells[place]):
        raise table.error(rows[-1], "a row of totals is no point; remove it")
    return tuple(row.cells[place] for row in rows)
