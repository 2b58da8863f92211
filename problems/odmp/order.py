"""Which configuration can replace which: one that has all of another's options."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Masks = NDArray[np.uint64]
"""Options as bits, with the shape (configurations, words)."""

_CELLS_AT_ONCE = 2**20


def to_masks(options: NDArray[np.bool_]) -> Masks:
    padded = np.pad(options, ((0, 0), (0, -options.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)


def replaceable(wanted: Masks, offered: Masks) -> Iterator[tuple[slice, NDArray[np.bool_]]]:
    """The table of whether each wanted one is within each offered one, some rows at a time."""
    step, lacking = 1 + _CELLS_AT_ONCE // max(1, offered.size), ~offered
    for start in range(0, len(wanted), step):
        rows = slice(start, start + step)
        table = wanted[rows, :1] & lacking[:, 0] == 0
        for word in range(1, offered.shape[1]):
            table &= wanted[rows, word, None] & lacking[:, word] == 0
        yield rows, table


def replacements(wanted: Masks, offered: Masks) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The places of the true cells of that table, row by row."""
    cells = [
        np.flatnonzero(table) + rows.start * len(offered)
        for rows, table in replaceable(wanted, offered)
    ]
    return np.divmod(np.concatenate([np.zeros(0, dtype=np.int64), *cells]), len(offered))


def maximal(masks: Masks) -> NDArray[np.int64]:
    """Those that no other includes, and one of each set of equals."""
    left = np.argsort(-np.bitwise_count(masks).sum(axis=1, dtype=np.int64), kind="stable")
    found = []
    while left.size:
        found.append(left[0])
        left = left[(masks[left] & ~masks[left[0]]).any(axis=1)]
    return np.array(found, dtype=np.int64)
