"""How a family splits its MIP model into easy blocks and side rows. `docs/decomposition.md` has examples."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .mip_model import MipModel
from .parameters import is_whole_number
from .variables import spellings

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Block:
    """Rows that are easy to optimise over. Its columns are those that they mention."""

    rows: Iterable[int | str]
    """The model's rows, each by its name or its index from 0."""
    solver: Callable[[_Floats, _Floats, _Floats], ArrayLike | None] | None = None
    """`solver(costs, lower, upper)` returns the block's point of least cost within these bounds, or `None`
    if there is none. All four have an entry for each column of the model. It always minimises.

    It must be exact: bounds rest on it, and a point that is merely good makes them false.
    """


@dataclass(frozen=True)
class Cut:
    """`coefficients @ x[columns] <= upper`, which must hold for every solution of the model."""

    columns: ArrayLike
    coefficients: ArrayLike
    """One for each of the columns, or a single one for all."""
    upper: float


@dataclass(frozen=True)
class Decomposition:
    """The rows that are in no block are the side rows."""

    blocks: Sequence[Block]
    _: KW_ONLY
    separator: Callable[[_Floats], Iterable[Cut]] | None = None
    """From any values of the model's columns to cuts. Those that are not violated are passed over."""
    whole_separator: Callable[[_Floats], Iterable[Cut]] | None = None
    """The same for a point that is put together from the blocks' solutions, and so is whole."""


def block_rows(blocks: Iterable[Block], model: MipModel) -> list[list[int]]:
    """Each block's rows by index, in ascending order."""
    count = model.row_lower.size
    places: dict[str, int] = {}
    owners: dict[int, int] = {}
    found = []
    for number, block in enumerate(blocks):
        if not isinstance(block, Block):
            raise InputError(f"Block {number} is a {type(block).__name__}, not a Block.")
        if isinstance(block.rows, str) or not isinstance(block.rows, Iterable):
            raise InputError(f"The rows of block {number} must be a list of names or indices.")
        rows = set()
        for given in block.rows:
            if isinstance(given, str):
                places = places or {model.row_name(row): row for row in range(count)}
                row = next((places[name] for name in spellings(given) if name in places), -1)
            else:
                row = int(given) if is_whole_number(given) else -1
            if not 0 <= row < count:
                raise InputError(
                    f"Block {number} names the row '{given}', which is none of the model's {count}."
                )
            if owners.setdefault(row, number) != number:
                raise InputError(f"The row '{given}' is in blocks {owners[row]} and {number}.")
            rows.add(row)
        found.append(sorted(rows))
    if not owners:
        raise InputError("The decomposition has no block with a row.")
    return found
