"""Each store's best planograms with no SKU in common."""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import kernel

# For one store. Only many modules together with many planograms come near it.
_MOST_STEPS: Final = 2000


def overlaps(facings: Ints) -> Bools:
    """For each two planograms, whether they have a SKU in common."""
    carried = (facings > 0).astype(np.float32)
    result: Bools = carried @ carried.T > 0
    return result


def choose(worth: Floats, overlap: Bools, modules: Ints) -> tuple[Bools, float]:
    """From the worth by planogram and store, the uses by store and planogram, and their worth."""
    count = len(worth)
    uses = np.zeros((modules.size, count), dtype=np.bool_)
    arrays = np.ascontiguousarray(worth.T), np.ascontiguousarray(overlap), modules.copy()
    return uses, _choose(*arrays, uses, ints(count), ints(count), floats(count + 1))


@kernel
def _choose(
    worth: Floats, overlap: Bools, modules: Ints, uses: Bools, order: Ints, path: Ints, sums: Floats
) -> float:
    """Depth first, through the planograms in falling order of their worth to the store."""
    total = 0.0
    for store in range(modules.size):
        own, count = worth[store], 0
        for planogram in range(own.size):
            if own[planogram] > 0:
                place, count = count, count + 1
                while place > 0 and own[order[place - 1]] < own[planogram]:
                    order[place] = order[place - 1]
                    place -= 1
                order[place] = planogram
        best, depth, place = 0.0, 0, 0
        for _ in range(_MOST_STEPS):
            if place < count and sums[depth] + (modules[store] - depth) * own[order[place]] > best:
                is_free = True
                for level in range(depth):
                    is_free &= not overlap[order[path[level]], order[place]]
                if is_free:
                    path[depth], sums[depth + 1] = place, sums[depth] + own[order[place]]
                    depth += 1
                    if sums[depth] > best:
                        best = sums[depth]
                        for planogram in range(own.size):
                            uses[store, planogram] = False
                        for level in range(depth):
                            uses[store, order[path[level]]] = True
                place += 1
            elif depth > 0:
                depth -= 1
                place = path[depth] + 1
            else:
                break
        total += best
    return total
