"""Completing a placement: a waiting block takes the place where it ejects the least weight.

A block gains weight whenever it finds no free place, so the awkward ones come to stay, and the
others move around them.
"""

from typing import Final

import numpy as np

from ...problems.telemetry.designs import Design
from ...problems.telemetry.greedy import UNPLACED
from ..common.compiled.arrays import Ints, ints
from ..common.compiled.jit import kernel, routine
from ..common.compiled.slices import NO_LIMIT, SLICE
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below

_FREE: Final = -1
_SYNC: Final = -2
# One move in so many goes to a place at random. Weights alone can grow in step, and keep a cycle.
_WALK: Final = 50


class Frame(Struct):
    rng: Rng
    base: int
    periods: Ints
    widths: Ints
    weights: Ints
    placement: Ints
    owners: Ints  # of each slot
    waiting: Ints
    waiting_count: int
    seen: Ints  # the last visit at which each block was counted
    visit: int = 0
    moves: int = 0
    work: int = 0


def new_frame(design: Design, placement: Ints, rng: Rng) -> Frame:
    """Single words that are sent once a frame stay out of it: they fit wherever room is left."""
    periods, widths = design.blocks.copy()
    is_filler = (periods == design.length) & (widths == 1)
    waiting = np.flatnonzero(~is_filler & (placement == UNPLACED))
    frame = Frame(
        rng=rng,
        base=design.base,
        periods=periods,
        widths=widths,
        weights=design.length // periods * widths,
        placement=np.where(is_filler, UNPLACED, placement),
        owners=np.where(design.sync_slots(), _SYNC, _FREE),
        waiting=np.append(waiting, ints(periods.size - waiting.size)),
        waiting_count=waiting.size,
        seen=ints(periods.size),
    )
    _enter_all(frame)
    return frame


def completed(frame: Frame) -> Ints:
    """The placement of a frame in which no block is waiting."""
    placement = frame.placement.copy()
    fillers = np.flatnonzero(placement == UNPLACED)
    placement[fillers] = np.flatnonzero(frame.owners == _FREE)[: fillers.size]
    return placement


@kernel
def _enter_all(frame: Frame) -> None:
    for block in range(frame.placement.size):
        if frame.placement[block] != UNPLACED:
            _mark(frame, block, block)


@kernel
def advance(frame: Frame, most_moves: int) -> None:
    end = frame.work + SLICE
    while frame.waiting_count and frame.moves < most_moves and frame.work < end:
        frame.moves += 1
        index = below(frame.rng, frame.waiting_count)
        block = frame.waiting[index]
        is_walk = below(frame.rng, _WALK) == 0
        start = _random_start(frame, block) if is_walk else _cheapest_start(frame, block)
        if start != UNPLACED:
            frame.waiting_count -= 1
            frame.waiting[index] = frame.waiting[frame.waiting_count]
            _insert(frame, block, start)


@routine
def _random_start(frame: Frame, block: int) -> int:
    start = below(frame.rng, frame.periods[block] - frame.widths[block] + 1)
    is_barred = _weight_in_the_way(frame, block, start, NO_LIMIT) == NO_LIMIT
    return UNPLACED if is_barred else start


@routine
def _cheapest_start(frame: Frame, block: int) -> int:
    """The first free one in the greedy order, or else one of the cheapest at random."""
    period, width = frame.periods[block], frame.widths[block]
    best, least, ties = UNPLACED, NO_LIMIT, 0
    frame.work += 4 * period
    for column in range(frame.base):
        for start in range(column, period - width + 1, frame.base):
            weight = _weight_in_the_way(frame, block, start, least)
            if weight == 0:
                return start
            if weight < least:
                best, least, ties = start, weight, 1
            elif weight == least < NO_LIMIT:
                ties += 1
                if below(frame.rng, ties) == 0:
                    best = start
    return best


@routine
def _weight_in_the_way(frame: Frame, block: int, start: int, most: int) -> int:
    """`NO_LIMIT` if it is more than `most`, or if the place is barred."""
    period, width = frame.periods[block], frame.widths[block]
    frame.visit += 1
    weight = 0
    for first in range(start, frame.owners.size, period):
        frame.work += width
        for slot in range(first, first + width):
            other = frame.owners[slot]
            if other == _SYNC:
                return NO_LIMIT
            if other != _FREE and frame.seen[other] != frame.visit:
                frame.seen[other] = frame.visit
                weight += frame.weights[other]
                # To take the very place of a block of the same shape would change nothing.
                is_twin = frame.periods[other] == period and frame.widths[other] == width
                if weight > most or (is_twin and frame.placement[other] == start):
                    return NO_LIMIT
    return weight


@routine
def _insert(frame: Frame, block: int, start: int) -> None:
    period, width, waiting = frame.periods[block], frame.widths[block], frame.waiting_count
    for first in range(start, frame.owners.size, period):
        for slot in range(first, first + width):
            other = frame.owners[slot]
            if other != _FREE:
                _mark(frame, other, _FREE)
                frame.placement[other] = UNPLACED
                frame.waiting[frame.waiting_count] = other
                frame.waiting_count += 1
    if frame.waiting_count > waiting:
        frame.weights[block] += frame.owners.size // period * width
    frame.placement[block] = start
    _mark(frame, block, block)


@routine
def _mark(frame: Frame, block: int, owner: int) -> None:
    for first in range(frame.placement[block], frame.owners.size, frame.periods[block]):
        for slot in range(first, first + frame.widths[block]):
            frame.owners[slot] = owner
