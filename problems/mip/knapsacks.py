"""OR-Library's multidimensional knapsack files, and Pisinger's knapsack files.

The optima and solutions that they hold are passed over: an instance has no reference value.
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..mip_model import MipModel
from ..reading.number_stream import NumberStream, read_what_fits
from ..reading.text import without_title
from .instance import MipInstance

_PISINGER = re.compile(r"^\s*n\s+\d+\s+c\s+\d", re.IGNORECASE | re.MULTILINE)
_PISINGER_WORDS = re.compile(r"^[ \t]*(-----+|(n|c|z|time)\b|[a-z]\S*[ \t]*$)", re.I | re.MULTILINE)
_HEADING = re.compile(r"^[ \t]*problem[ \t]+\S+\s+\+{5}", re.IGNORECASE | re.MULTILINE)
_HEADING_WORDS = re.compile(r"problem[ \t]+\S+|\+{5,}|//.*", re.IGNORECASE)


def knapsack(
    profits: ArrayLike,
    weights: ArrayLike,
    capacities: ArrayLike,
    blocks: list[list[int]] | None = None,
) -> MipInstance:
    """Maximise the profit of 0-1 items, with a row of weights for each capacity."""
    from scipy.sparse import csc_array

    matrix = csc_array(np.atleast_2d(weights))
    rows, items = matrix.shape
    sides = np.full(rows, -np.inf), np.ravel(capacities), np.zeros(items), np.ones(items)
    return MipInstance(
        MipModel("max", np.asarray(profits), matrix, *sides, np.ones(items, dtype=np.bool_)), blocks
    )


def read_knapsacks(path: Path, text: str, form: str | None) -> list[MipInstance]:
    readers: dict[str, Callable[[NumberStream], list[MipInstance]]] = {
        "mknap": _read_mknap,
        "knapsack": _read_plain,
        "mknap2": _read_mknap2,
    }
    cells = re.sub('[,;"]', " ", text)
    if form == "pisinger" or (form is None and _PISINGER.search(cells)):
        return _read_pisinger(NumberStream(path, without_title(_PISINGER_WORDS.sub(" ", cells))))
    if form in (None, "mknap2") and (heading := _HEADING.search(text)):
        prose, form = text[: heading.start()], "mknap2"
        text = "\n" * prose.count("\n") + _HEADING_WORDS.sub(" ", text[len(prose) :])
    # One problem has as many numbers in either of OR-Library's formats. Only its first line can tell.
    text = without_title(text)
    stream = NumberStream(path, text)
    first_line = len(text.lstrip().partition("\n")[0].split())
    if form is None and _is_one_problem(stream) and first_line in (2, 3):
        del readers["mknap2" if first_line == 3 else "mknap"]
    return read_what_fits(stream, readers, form)


def _is_one_problem(stream: NumberStream) -> bool:
    sizes = stream.values[:2].tolist()
    return len(sizes) == 2 and stream.values.size == 3 + sum(sizes) + sizes[0] * sizes[1]


def _read_mknap(stream: NumberStream) -> list[MipInstance]:
    """A file of one problem may leave out their number."""
    instances = []
    for _ in range(1 if _is_one_problem(stream) else stream.take_count("the number of problems")):
        items, rows = map(stream.take_count, ("the number of items", "the number of rows"))
        stream.require(1 + items + rows * (items + 1), f"the {items} items and {rows} rows")
        profits = stream.take(1 + items, "the optimum and the profits")[1:]
        weights = stream.take(rows * items, "the weights").reshape(rows, items)
        instances.append(knapsack(profits, weights, stream.take(rows, "the capacities")))
    return instances


def _read_mknap2(stream: NumberStream) -> list[MipInstance]:
    instances = []
    while stream.position < stream.values.size:
        rows, items = map(stream.take_count, ("the number of rows", "the number of items"))
        stream.require(1 + items + rows * (items + 1), f"the {items} items and {rows} rows")
        profits, capacities = stream.take(items, "the profits"), stream.take(rows, "the capacities")
        weights = stream.take(rows * items + 1, "the weights and the optimum")[:-1]
        instances.append(knapsack(profits, weights.reshape(rows, items), capacities))
    return instances


def _read_plain(stream: NumberStream) -> list[MipInstance]:
    items, capacity = stream.take_count("the number of items"), stream.take(1, "the capacity")
    profits, weights = stream.take(2 * items, f"the {items} items").reshape(items, 2).T
    if stream.values.size - stream.position == items:
        stream.take(items, "the solution", whole=True, minimum=0, maximum=1)
    return [knapsack(profits, weights, capacity)]


def _read_pisinger(stream: NumberStream) -> list[MipInstance]:
    instances = []
    while stream.position < stream.values.size:
        items = stream.take_count("the number of items")
        capacity = stream.take(3, "c, z and time")[:1]
        start = stream.position
        table = stream.take(4 * items, f"the {items} items").reshape(items, 4)
        for item in np.flatnonzero(table[:, 0] != np.arange(1, items + 1)):
            raise stream.error(start + 4 * int(item), f"expected the item number {item + 1}")
        instances.append(knapsack(table[:, 1], table[:, 2], capacity))
    return instances
