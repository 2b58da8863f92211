"""One step of a knapsack's dynamic programme on `LANES` capacities at once.

LLVM vectorises the plain loop, but will not pack its decisions into bits, and without that the table
outgrows the fastest cache. It lowers these vectors to whatever registers the processor has.
"""

from typing import Final

import numpy as np

from ..common.compiled import backend
from ..common.compiled.arrays import Floats

LANES: Final = 16


def take_where_better(values: Floats, first: int, weight: int, profit: float) -> int:
    """Raise `values[first + lane]` to `profit` above what stands `weight` places before it.

    Bit `lane` of the result tells whether that has changed it.
    """
    without = values[first : first + LANES]
    with_it = values[first - weight : first - weight + LANES] + profit
    better = with_it > without
    without[better] = with_it[better]
    return int(better @ 2 ** np.arange(LANES))


if not backend.FAULT:
    backend.intrinsics.compile_as_knapsack_step(take_where_better, LANES)
