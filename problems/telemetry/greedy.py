"""Greedy placement: shape after shape, each block at the start of a gap."""

import heapq

import numpy as np

from .designs import Design
from .signals import Ints

UNPLACED = -1


def place_greedily(design: Design) -> Ints:
    """A placement, with `UNPLACED` for the blocks that found no room.

    Written in rows of `design.base` slots, a block stays in its columns, and blocks in different
    columns never meet. So the leftmost columns are filled first, to keep others free for other periods.
    """
    taken, base = design.sync_slots(), design.base
    placement = np.full(design.blocks.shape[1], UNPLACED, dtype=np.int64)
    for period, width, blocks in design.shapes:
        folded = taken.reshape(-1, period)
        # The frame begins with a taken slot, so the edges alternate between a gap's start and end.
        edges = np.flatnonzero(np.diff(np.append(folded.any(axis=0), True))) + 1
        gaps = [(a % base, a, b) for a, b in edges.reshape(-1, 2).tolist() if b - a >= width]
        heapq.heapify(gaps)
        starts: list[int] = []
        while gaps and len(starts) < blocks.size:
            _, start, end = heapq.heappop(gaps)
            starts.append(start)
            if end - start >= 2 * width:
                heapq.heappush(gaps, ((start + width) % base, start + width, end))
        placement[blocks[: len(starts)]] = starts
        folded[:, placement[blocks[: len(starts)], None] + np.arange(width)] = True
    return placement


def is_complete(placement: Ints) -> bool:
    return bool((placement != UNPLACED).all())
