"""OR-Library's row-wise files, the column-wise railway files, and Steiner triples. `pace` has one more."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.number_stream import NumberStream, read_what_fits
from ..reading.text import format_rows, read_text, without_title
from .instance import ScpInstance
from .pace import is_pace, read_pace

FORMATS = {
    "rows": "rows, columns; the costs; for each row a count and its columns",
    "columns": "rows, columns; for each column its cost, a count and its rows",
    "steiner": "columns, rows; three columns for each row; all costs are 1",
    "pace": "p hs vertices sets; a line of vertices for each set; all costs are 1",
}

_MOST_UNLISTED = 10**6
"""The most rows or columns that a header may announce where the file need not mention them."""


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["rows", "columns", "steiner", "pace"] | None = parameter(
        None, "overrules what the content shows"
    )


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path)
    if options.format == "pace" or (options.format is None and is_pace(text)):
        return [read_pace(path, text)]
    readers = {"rows": _read_rows, "columns": _read_columns, "steiner": _read_steiner}
    return read_what_fits(NumberStream(path, without_title(text)), readers, options.format)


def to_text(instance: ScpInstance) -> str:
    """The instance in OR-Library's row-wise format."""
    rows = np.split(instance.row_columns + 1, instance.row_starts[1:-1])
    header = instance.num_rows, instance.num_columns
    return format_rows([header, instance.costs, *([row.size, *row] for row in rows)])


def _read_rows(stream: NumberStream) -> list[Instance]:
    rows, columns = map(stream.take_count, ("the number of rows", "the number of columns"))
    stream.require(rows + columns, f"the {rows} rows and {columns} columns")
    costs = stream.take(columns, "the costs")
    _, counts, entries = _take_lists(stream, rows, 0, columns, "row", "column")
    return [ScpInstance(costs, np.split(entries, np.cumsum(counts)[:-1]))]


def _read_columns(stream: NumberStream) -> list[Instance]:
    rows, columns = map(stream.take_count, ("the number of rows", "the number of columns"))
    stream.require(2 * columns, f"the {columns} columns")
    _check_unlisted(stream, rows, "rows")
    starts, counts, entries = _take_lists(stream, columns, 1, rows, "column", "row")
    order = np.argsort(entries)
    cuts = np.searchsorted(entries[order], np.arange(1, rows))
    column_of = np.repeat(np.arange(columns), counts)
    return [ScpInstance(stream.values[starts], np.split(column_of[order], cuts))]


def _read_steiner(stream: NumberStream) -> list[Instance]:
    columns, rows = map(stream.take_count, ("the number of columns", "the number of triples"))
    _check_unlisted(stream, columns, "columns")
    triples = stream.take(3 * rows, "the triples", whole=True, minimum=1, maximum=columns)
    return [ScpInstance(np.ones(columns), triples.reshape(rows, 3) - 1)]


def _check_unlisted(stream: NumberStream, count: int, what: str) -> None:
    if count > max(_MOST_UNLISTED, stream.values.size):
        raise stream.error(0, f"{count:,} {what} are more than the file can name")


def _take_lists(
    stream: NumberStream, lists: int, skip: int, largest: int, owner: str, member: str
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """Lists of `skip` numbers, a count and that many members. Returns starts, counts and members from 0."""
    values = stream.values
    wrong = np.flatnonzero((values < 1) | (values > largest) | (values != np.floor(values)))
    wrong_so_far = np.zeros(values.size + 1, dtype=np.int32)
    wrong_so_far[wrong + 1] = 1
    np.cumsum(wrong_so_far, out=wrong_so_far)
    is_member = np.zeros(values.size, dtype=bool)
    starts, counts = np.zeros((2, lists), dtype=np.int64)
    for index in range(lists):
        starts[index] = stream.position
        first = stream.position + skip + 1
        count = values.item(first - 1) if first <= values.size else -1.0
        end = first + int(count)
        # `take` finds the words for a fault, but is too slow for a million sound lists.
        if count < 0 or count % 1 or end > values.size or wrong_so_far[end] > wrong_so_far[first]:
            stream.take(skip, f"{owner} {index + 1}")
            stream.take(1, f"the count of {owner} {index + 1}", whole=True, minimum=0)
            what = f"the {member}s of {owner} {index + 1}"
            stream.take(int(count), what, whole=True, minimum=1, maximum=largest)
        counts[index], is_member[first:end], stream.position = count, True, end
    return starts, counts, values[is_member].astype(np.int64) - 1
