"""The open nodes of a branch and bound: best first while there is room, and then depth first.

Nodes are slots, which index the caller's own arrays. Up to `heap_limit` of them wait in a heap by
bound. The others go on a stack, which is served first, so that a full heap stops growing.
"""

import numpy as np

from .compiled.arrays import Floats, Ints, floats, ints
from .compiled.jit import inline, routine
from .compiled.struct import Struct

_MEMORY_WITHOUT_LIMIT = 10**9
_INTERPRETER_BYTES = 200 * 10**6
_OWN_BYTES = 24


class NodePool(Struct):
    bounds: Floats  # (slots,)
    heap: Ints
    heap_size: int = 0
    stack: Ints
    stack_least: Floats  # the least bound up to each height of the stack
    stack_size: int = 0
    spare: Ints  # slots that were used and are free again
    num_spare: int = 0
    num_used: int = 0


def new_node_pool(heap_limit: int, depth: int) -> NodePool:
    """For a binary tree of at most this depth. Memory is touched only as slots are used."""
    slots = heap_limit + depth + 4
    return NodePool(
        bounds=np.empty(slots),
        heap=np.empty(heap_limit, dtype=np.int64),
        stack=ints(depth + 3),
        stack_least=floats(depth + 3),
        spare=np.empty(slots, dtype=np.int64),
    )


def affordable_nodes(memory_limit: int | None, other_bytes: int, node_bytes: int) -> int:
    """How many nodes fit into most of what the limit leaves; without a limit, into a gigabyte."""
    if memory_limit is None:
        return _MEMORY_WITHOUT_LIMIT // (node_bytes + _OWN_BYTES)
    left = memory_limit - _INTERPRETER_BYTES - other_bytes
    return max(0, int(0.8 * min(left, 16 * _MEMORY_WITHOUT_LIMIT)) // (node_bytes + _OWN_BYTES))


@routine
def push_node(pool: NodePool, bound: float) -> int:
    """A slot for a new node, which the caller then fills."""
    if pool.num_spare > 0:
        pool.num_spare -= 1
        slot = int(pool.spare[pool.num_spare])
    else:
        slot = pool.num_used
        pool.num_used += 1
    pool.bounds[slot] = bound
    if pool.heap_size < pool.heap.size:
        place = pool.heap_size
        pool.heap_size += 1
        # Among equal bounds the newest comes first, which dives.
        while place > 0 and pool.bounds[pool.heap[(place - 1) >> 1]] >= bound:
            pool.heap[place] = pool.heap[(place - 1) >> 1]
            place = (place - 1) >> 1
        pool.heap[place] = slot
    else:
        height = pool.stack_size
        pool.stack[height] = slot
        pool.stack_least[height] = min(bound, pool.stack_least[height - 1]) if height else bound
        pool.stack_size += 1
    return slot


@routine
def pop_node(pool: NodePool, cutoff: float) -> int:
    """The slot of the next node within the cutoff, or -1. It can be read until the next push."""
    while pool.stack_size > 0:
        pool.stack_size -= 1
        slot = _release(pool, pool.stack[pool.stack_size])
        if pool.bounds[slot] <= cutoff:
            return slot
    heap, bounds = pool.heap, pool.bounds
    if pool.heap_size == 0 or bounds[heap[0]] > cutoff:
        pool.heap_size = pool.num_spare = pool.num_used = 0
        return -1
    slot = _release(pool, heap[0])
    size = pool.heap_size = pool.heap_size - 1
    last, place, child = heap[size], 0, 1
    while child < size:
        child += child + 1 < size and bounds[heap[child + 1]] < bounds[heap[child]]
        if bounds[heap[child]] > bounds[last]:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = last
    return slot


@inline
def _release(pool: NodePool, slot: int) -> int:
    pool.spare[pool.num_spare] = slot
    pool.num_spare += 1
    return slot


@inline
def open_node(pool: NodePool, index: int) -> int:
    """The slot of each open node, for an index below `heap_size + stack_size`."""
    return int(pool.heap[index] if index < pool.heap_size else pool.stack[index - pool.heap_size])


def least_bound(pool: NodePool) -> float:
    in_heap = pool.bounds[pool.heap[0]] if pool.heap_size else np.inf
    return float(min(in_heap, pool.stack_least[pool.stack_size - 1] if pool.stack_size else np.inf))
