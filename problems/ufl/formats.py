"""OR-Library's files, UflLib's simple format and files of points. `matrix` has the CSV format."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.number_stream import NumberStream
from ..reading.point_files import POINT_FORMATS, ROUNDING_HELP, read_points, refuse_point_options
from ..reading.points import Points, Rounding
from ..reading.table import Decimal, parse_table, without_notes
from ..reading.text import format_rows, read_text, without_title
from ..reading.tsplib import is_tsplib
from .instance import UflInstance
from .matrix import Matrix, read_matrix
from .on_points import UflOnPoints

FORMATS = {
    "orlib": "facilities, customers; capacity and fixed cost of each; each customer's demand and costs",
    "simple": "FILE: name; facilities, customers, 0; each facility's number, fixed cost and costs",
    "csv": "a row for each facility: its name (optional), fixed cost, and a cost for each customer",
    **POINT_FORMATS,
}

# The name is the rest of its line, unless the file has been wrapped anew and numbers follow it.
_NAME = re.compile(r"\s*FILE:\s*(\S+(?=\s+\d+\s+\d+\s+0\s)|[^\n]*)", re.IGNORECASE)
_NAME_LINE = re.compile(r"^[ \t]*FILE:", re.IGNORECASE | re.MULTILINE)
_CUSTOMERS_XYZ = re.compile(r"\bx[\s\"]*[,;|\t][\s\"]*y[\s\"]*[,;|\t][\s\"]*z\b", re.IGNORECASE)


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["orlib", "simple", "csv", "tsplib", "points"] | None = parameter(
        None, "overrules what the content shows"
    )
    header: bool | None = parameter(None, "CSV: whether the first row is a header")
    names: bool | None = parameter(None, "CSV: whether the first column holds names")
    decimal: Decimal | None = parameter(None, "CSV: the decimal mark")
    fixed_cost: float | None = parameter(None, "points: of every facility; overrules the file's")
    rounding: Rounding | None = parameter(None, ROUNDING_HELP)


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path)
    if found := _read_points(path, text, options):
        return [_on_points(path, *found, options.fixed_cost)]
    refuse_point_options(path, rounding=options.rounding, fixed_cost=options.fixed_cost)
    name = _NAME_LINE.search(text[:5000])
    numbers = (
        "\n" * text.count("\n", 0, name.start()) + text[name.start() :]
        if name
        else without_title(text)
    )
    form = options.format or _recognise_format(path, numbers)
    if form == "csv":
        table = without_notes(parse_table(path, text))
        matrix = read_matrix(table, options.header, options.names, options.decimal)
    else:
        stream = NumberStream(path, _without_words(numbers))
        matrix = _read_simple(stream) if form == "simple" else _read_orlib(stream)
        stream.finish()
    try:
        return [UflInstance(*matrix)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: UflInstance) -> str:
    """The instance in UflLib's simple format."""
    numbers = np.arange(1, instance.num_facilities + 1)
    rows = np.column_stack([numbers, instance.fixed_costs, instance.costs])
    return "FILE: generated\n" + format_rows([(*instance.costs.shape, 0), *rows])


def _read_points(
    path: Path, text: str, options: ReadOptions
) -> tuple[Points, NDArray[np.float64] | None] | None:
    """A matrix's customers may be called x and y too, and are taken to be if z follows."""
    if options.format is None and not is_tsplib(text) and _CUSTOMERS_XYZ.search(text[:5000]):
        return None
    return read_points(path, text, options.format, options.rounding, options.decimal)


def _on_points(
    path: Path, points: Points, own: NDArray[np.float64] | None, given: float | None
) -> Instance:
    fixed_costs = own if given is None else given
    if fixed_costs is None:
        raise InputError(
            f"{path}: the points have no fixed costs. Set fixed_cost=, "
            "or give a CSV file a column 'fixed cost'. For a matrix of costs, set format=csv."
        )
    try:
        return UflOnPoints(points, fixed_costs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _recognise_format(path: Path, text: str) -> str:
    if _NAME.match(text):
        return "simple"
    lines = [line for line in text[:200_000].split("\n") if line.strip()][:5]
    sizes = [len(line.split()) for line in lines]
    if lines and re.fullmatch(r"\s*\d+\s+\d+\s*", lines[0]):
        return "orlib"
    if lines and re.fullmatch(r"\s*\d+\s+\d+\s+0\s*", lines[0]) and len(set(sizes)) > 1:
        return "simple"
    tabbed = len(lines) > 1 and lines[-1].count("\t") == lines[-2].count("\t") > 0
    separated = text.startswith("sep=") or any("," in line or ";" in line for line in lines)
    return "csv" if separated or tabbed or ".csv" in path.name.lower() else "orlib"


def _without_words(text: str) -> str:
    """Blank out the two places where these formats have words, keeping the lines' numbers."""
    if name := _NAME.match(text):
        text = "\n" * name[0].count("\n") + text[name.end() :]
    return re.sub("capacity|Capacity|CAPACITY", "0", text)


def _read_sizes(stream: NumberStream) -> tuple[int, int, str]:
    facilities = stream.take_count("the number of facilities")
    customers = stream.take_count("the number of customers")
    return facilities, customers, f"the {facilities} facilities and {customers} customers"


def _read_orlib(stream: NumberStream) -> Matrix:
    """Capacities and demands are ignored. A cost is for the customer's whole demand."""
    facilities, customers, what = _read_sizes(stream)
    stream.require(2 * facilities + customers * (1 + facilities), what)
    fixed_costs = stream.take(2 * facilities, "the capacities and fixed costs")[1::2]
    rows = stream.take(customers * (1 + facilities), "the demands and costs")
    return fixed_costs, rows.reshape(customers, -1)[:, 1:].T


def _read_simple(stream: NumberStream) -> Matrix:
    facilities, customers, what = _read_sizes(stream)
    stream.take(1, "the header's third number")
    stream.require(facilities * (2 + customers), what)
    start = stream.position
    rows = stream.take(facilities * (2 + customers), "the costs").reshape(facilities, -1)
    for row in np.flatnonzero(rows[:, 0] != np.arange(1, facilities + 1)):
        cause = f"expected the facility number {row + 1}, not {rows[row, 0]:g}"
        raise stream.error(start + int(row) * (2 + customers), cause)
    return rows[:, 1], rows[:, 2:]
