"""The figures that describe a chain, its SKUs and its stores, and the values that each may take."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, unknown_name

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Field(NamedTuple):
    default: float | None
    least: float
    most: float
    places: int | None = 0


FIELDS = {
    "setting": {
        "planograms": Field(None, 1, 1000),
        "shelves": Field(1, 1, 20),
        "shelf length": Field(None, 1, 5000),
        "budget": Field(np.inf, 0, 1e12, 2),
        "stock to sales": Field(np.inf, 0, 1000, 3),
    },
    "sku": {
        "width": Field(None, 1, 5000),
        "depth": Field(1, 1, 10_000),
        "max facings": Field(1, 1, 20),
        "pack": Field(1, 1, 10_000),
        "cost": Field(None, 0, 1e6, 2),
        "holding cost": Field(0, 0, 1e6, None),
        "replenishments": Field(1, 1, 1000),
        "price": Field(None, 0, 1e6, 2),
        "sale price": Field(0, 0, 1e6, 2),
        "sale demand": Field(0, 0, 100, None),
        "clearance price": Field(0, 0, 1e6, 2),
        "clearance demand": Field(0, 0, 100, None),
        "dispersion": Field(0, 0, 1000, None),
    },
    "store": {
        "modules": Field(1, 0, 100),
        "back room": Field(np.inf, 0, 1e12),
        "budget": Field(np.inf, 0, 1e12, 2),
        "stock to sales": Field(np.inf, 0, 1000, 3),
    },
}
DEMAND = Field(None, 0, 1e5, None)


class EntryError(InputError):
    """Says where in a table the fault is, so that a reader can name the line."""

    table = field = cause = ""
    entry = 0


def entry_error(table: str, field: str, entry: int | np.integer, cause: str) -> EntryError:
    error = EntryError(f"In the {table} table, entry {entry}: {cause}.")
    error.table, error.field, error.entry, error.cause = table, field, int(entry), cause
    return error


def checked(values: ArrayLike, shape: tuple[int, ...], table: str, name: str) -> Floats:
    """A read-only array of this shape. A single number stands for all."""
    field = FIELDS[table][name] if table in FIELDS else DEMAND
    try:
        array = np.broadcast_to(np.asarray(values, dtype=np.float64), shape).copy()
    except (TypeError, ValueError):
        raise InputError(f"'{name}' must be a number, or one for each {table}.") from None
    is_fine = (array >= field.least) & (array <= field.most)
    if field.places is not None:
        rounded = np.where(is_fine, array, 0).round(field.places)
        is_fine &= np.isclose(array, rounded, rtol=1e-15, atol=1e-9)
        array[is_fine] = rounded[is_fine]
    if field.default is not None:
        is_fine |= array == field.default
    for place in np.argwhere(~is_fine)[:1]:
        kind = "a whole number" if field.places == 0 else "a number"
        places = f" with at most {field.places} decimal places" if field.places else ""
        wanted = f"{kind} from {field.least:g} to {field.most:g}{places}"
        cause = f"'{name}' must be {wanted}, not {array[tuple(place)]:.15g}"
        raise entry_error(table, name, place[0], cause)
    array.setflags(write=False)
    return array


def completed(given: Mapping[str, ArrayLike], table: str, count: int) -> dict[str, Floats]:
    """All of a table's fields, checked, with defaults for those that are not given."""
    columns = {}
    for name in given:
        if name not in FIELDS[table]:
            raise unknown_name(f"{table} field", name, FIELDS[table])
    for name, field in FIELDS[table].items():
        values = given.get(name, field.default)
        if values is None:
            raise InputError(f"The {table} table must give '{name}'.")
        columns[name] = checked(values, (count,), table, name)
    return columns
