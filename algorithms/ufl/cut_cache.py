"""The subgradient cache (Posta's section 3.3.4.2): recent cuts, to start a node's bundle from.

The thesis reuses a cut only where its solution is still optimal. But the cut is the Lagrangian
value of that solution, so it is valid wherever the solution is feasible. That test is simpler and
passes more cuts, and it makes the thesis's relaxed keys unnecessary.
"""

from ..common.ascent import Ascent, preload_cut
from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import dot, sort_by_key
from .relaxation import CLOSED, OPEN, Relaxation


class CutCache(Struct):
    """First in, first out."""

    gradients: Floats  # (capacity, customers)
    constants: Floats  # (capacity,) each cut's value at zero
    solutions: Ints  # (capacity, facilities) the first `sizes` of a row are open
    sizes: Ints  # (capacity,)
    hashes: Ints  # (capacity,)
    added: int = 0
    values: Floats  # (capacity,)
    suitable: Ints  # (capacity,)


def new_cut_cache(capacity: int, facilities: int, customers: int) -> CutCache:
    return CutCache(
        gradients=floats(capacity, customers),
        constants=floats(capacity),
        solutions=ints(capacity, facilities),
        sizes=ints(capacity),
        hashes=ints(capacity),
        values=floats(capacity),
        suitable=ints(capacity),
    )


@routine
def remember_cut(cache: CutCache, relaxation: Relaxation, ascent: Ascent, value: float) -> None:
    """Keep the cut just evaluated, unless one of the same solution and constant is there."""
    constant = value - dot(ascent.gradient, ascent.trial, ascent.size)
    code = int(1e7 * constant / relaxation.data.scale) & 0xFFFFFFFFFF
    for place in range(relaxation.num_chosen):
        code += (relaxation.chosen[place] + 1) ** 3 * 2_654_435_761 & 0xFFFFFFFFFF
    copies = 0
    for slot in range(min(cache.added, cache.hashes.size)):
        copies += cache.hashes[slot] == code
    if copies == 0:
        slot = cache.added % cache.hashes.size
        cache.added += 1
        copy_into(cache.gradients[slot], ascent.gradient)
        copy_into(cache.solutions[slot], relaxation.chosen[: relaxation.num_chosen])
        cache.constants[slot] = constant
        cache.sizes[slot] = relaxation.num_chosen
        cache.hashes[slot] = code


@routine
def preload_cuts(cache: CutCache, relaxation: Relaxation, ascent: Ascent, most: int) -> int:
    """Put the suitable cuts that are lowest at the first point into the bundle. Returns how many."""
    count = 0
    for slot in range(min(cache.added, cache.hashes.size)):
        if _is_feasible(relaxation, cache.solutions[slot, : cache.sizes[slot]], relaxation.status):
            value = cache.constants[slot] + dot(cache.gradients[slot], ascent.trial, ascent.size)
            cache.values[count], cache.suitable[count] = value, slot
            count += 1
    sort_by_key(cache.values, cache.suitable, count)
    relaxation.work += count * ascent.size // 4 + 5 * cache.hashes.size
    for place in range(min(count, most)):
        copy_into(ascent.gradient, cache.gradients[cache.suitable[place]])
        preload_cut(ascent, cache.values[place])
    return min(count, most)


@routine
def _is_feasible(relaxation: Relaxation, solution: Ints, status: Bytes) -> bool:
    fixed_open = 0
    for facility in solution:
        if status[facility] == CLOSED:
            return False
        fixed_open += status[facility] == OPEN
    return (
        fixed_open == relaxation.num_open and relaxation.fewest <= solution.size <= relaxation.most
    )
