"""The four formats of bare numbers. They have equally many, so only their lines can tell them apart."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..reading.number_stream import NumberStream

Floats = NDArray[np.float64]


class Numbers(NamedTuple):
    fixed_costs: Floats
    capacities: Floats | None
    demands: Floats
    costs: Floats
    """By site and customer, for the whole demand."""


def read_stream(path: Path, text: str, form: str | None) -> Numbers:
    """The word `capacity` may stand for every capacity, in OR-Library's format only."""
    text, words = re.subn("capacity|Capacity|CAPACITY", "0", text)
    stream = NumberStream(path, text)
    first, second = (stream.take_count(f"the header's {each} size") for each in ("first", "second"))
    form = form or ("orlib" if words else _recognise(stream, text, first, second))
    numbers = _read(stream, form, first, second)
    if not words:
        return numbers
    capacities = numbers.capacities
    if form != "orlib" or words != first or capacities is None or capacities.any():
        raise InputError(f"{path}: the word 'capacity' must stand for every capacity, or for none.")
    return numbers._replace(capacities=None)


def _read(stream: NumberStream, form: str, first: int, second: int) -> Numbers:
    sites, customers = _sizes(form, first, second)
    stream.position = 2
    stream.require(_count(sites, customers), f"the {sites} sites and {customers} customers")
    numbers = _READERS[form](stream, sites, customers)
    stream.finish()
    return numbers


def _sizes(form: str, first: int, second: int) -> tuple[int, int]:
    return (second, first) if form == "diaz_fernandez" else (first, second)


def _count(sites: int, customers: int) -> int:
    return sites * customers + 2 * sites + customers


def _amounts(stream: NumberStream, count: int, what: str) -> Floats:
    return stream.take(count, f"the {what}", minimum=0)


def _orlib(stream: NumberStream, sites: int, customers: int) -> Numbers:
    pairs = _amounts(stream, 2 * sites, "capacities and fixed costs")
    rows = stream.take(customers * (1 + sites), "the demands and costs").reshape(customers, -1)
    return Numbers(pairs[1::2], pairs[::2], rows[:, 0], rows[:, 1:].T)


def _holmberg(stream: NumberStream, sites: int, customers: int) -> Numbers:
    pairs = _amounts(stream, 2 * sites, "capacities and fixed costs")
    demands = _amounts(stream, customers, "demands")
    costs = stream.take(sites * customers, "the costs").reshape(sites, -1)
    return Numbers(pairs[1::2], pairs[::2], demands, costs)


def _avella_boccia(stream: NumberStream, sites: int, customers: int) -> Numbers:
    demands = _amounts(stream, customers, "demands")
    capacities, fixed_costs = (_amounts(stream, sites, w) for w in ("capacities", "fixed costs"))
    costs = stream.take(sites * customers, "the costs").reshape(sites, -1)
    return Numbers(fixed_costs, capacities, demands, costs * demands)


def _diaz_fernandez(stream: NumberStream, sites: int, customers: int) -> Numbers:
    costs = stream.take(sites * customers, "the costs").reshape(customers, -1)
    demands = _amounts(stream, customers, "demands")
    fixed_costs, capacities = (_amounts(stream, sites, w) for w in ("fixed costs", "capacities"))
    return Numbers(fixed_costs, capacities, demands, costs.T)


_READERS: dict[str, Callable[[NumberStream, int, int], Numbers]] = {
    "orlib": _orlib,
    "holmberg": _holmberg,
    "avella_boccia": _avella_boccia,
    "diaz_fernandez": _diaz_fernandez,
}


def _recognise(stream: NumberStream, text: str, first: int, second: int) -> str:
    """By the count of numbers, then by where lines break, then by where fractions stand."""
    count = stream.take(stream.values.size - 2, "the file").size
    forms = [form for form in _READERS if _count(*_sizes(form, first, second)) == count]
    if not forms:
        # The reader says what is missing or left over.
        return "orlib"
    # The two sizes count as one line, even if each has its own.
    text = " ".join(text.split(maxsplit=1))
    if forms == ["diaz_fernandez"] and any(_has_pairs(text, size) for size in (first, second)):
        raise InputError(
            f"{stream.path}: the file begins like one of OR-Library's, but its header does not fit the "
            "count of its numbers. Mend the header, or set format=diaz_fernandez."
        )
    if len(forms) == 1:
        return forms[0]
    laid_out = [form for form in _by_lines(text, first, second) if form in forms]
    if laid_out == ["holmberg"] and _may_be_orlib(stream.values[2:], first):
        laid_out = ["orlib", "holmberg"]
    if laid_out == ["avella_boccia", "diaz_fernandez"]:
        laid_out = _by_fractions(stream.values[2:].reshape(-1, first)) or laid_out
    if len(laid_out) == 1:
        return laid_out[0]
    choices = " or ".join(f"format={form}" for form in laid_out or forms)
    raise InputError(f"{stream.path}: the numbers fit more than one format. Set {choices}.")


def _has_pairs(text: str, count: int) -> bool:
    """Whether so many lines of two numbers follow the header, and then another kind of line."""
    lines = (line for line in text.split("\n") if line.strip())
    widths = [len(line.split()) for line in islice(lines, count + 2)]
    return widths[:-1] == [2] * (count + 1) and widths[-1] != 2


def _may_be_orlib(numbers: Floats, sites: int) -> bool:
    """Lines can break like Holmberg's by chance. Doubt it if only the others' demands look right."""
    capacity, body = numbers[: 2 * sites : 2].sum(), numbers[2 * sites :]
    as_orlib = body[:: sites + 1]
    as_holmberg = body[: as_orlib.size]
    is_odd = as_holmberg.sum() > capacity or ((as_holmberg % 1).any() and not (as_orlib % 1).any())
    return bool(is_odd and as_orlib.sum() <= capacity)


def _by_lines(text: str, sites: int, customers: int) -> list[str]:
    """The formats whose lists each begin a line. Lines that are all alike show nothing."""
    widths = np.array([len(line.split()) for line in text.split("\n")])
    ends = np.cumsum(widths) - 2
    changes = ends[:-1][widths[:-1] != widths[1:]]

    def break_after(*lengths: int) -> bool:
        return bool(np.isin(np.cumsum(lengths), ends).all())

    has_pairs = _has_pairs(text, sites)
    fits = {}
    if has_pairs and 2 * sites in changes:
        fits["orlib"] = break_after(2 * sites, *[1 + sites] * customers)
        fits["holmberg"] = break_after(2 * sites, *[customers] * sites)
        if (
            sites > 1
            and break_after(2 * sites, *[1, sites] * customers)
            and widths[widths > 0][1 + sites :].max() > 1
        ):
            # Each demand has a line to itself.
            return ["orlib"]
    if customers in changes and not (has_pairs and min(sites, customers) > 2):
        fits["avella_boccia"] = break_after(customers, sites, sites)
        fits["diaz_fernandez"] = break_after(sites * customers, sites, customers)
    return [form for form, does in fits.items() if does]


def _by_fractions(rows: Floats) -> list[str]:
    """A square file has its matrix first or last. If its costs are fractions, whole rows show which."""
    is_whole = (rows % 1 == 0).all(axis=1)
    if rows.shape[1] >= 10 and is_whole[:2].all() and not is_whole[3:].any():
        return ["avella_boccia"]
    if rows.shape[1] >= 10 and is_whole[[-3, -1]].all() and not is_whole[:-3].any():
        return ["diaz_fernandez"]
    return []
