"""Loops over the first `size` entries of flat arrays, written so that LLVM vectorises them."""

from typing import Any

import numpy as np

from . import backend
from .arrays import Floats
from .jit import inline, routine, summing


@summing
def dot(first: Floats, second: Floats, size: int) -> float:
    total = 0.0
    for index in range(size):
        total += first[index] * second[index]
    return total


@inline
def add_multiple(target: Floats, factor: float, source: Floats, size: int) -> None:
    for index in range(size):
        target[index] += factor * source[index]


@inline
def largest_sum(first: Floats, factor: float, second: Floats, size: int) -> float:
    """The largest entry of `first + factor * second`, of which none may be NaN."""
    largest = -np.inf
    for index in range(size):
        largest = _larger(largest, first[index] + factor * second[index])
    return largest


@inline
def smallest(values: Floats, size: int) -> float:
    """None may be NaN."""
    largest = -np.inf
    for index in range(size):
        largest = _larger(largest, -values[index])
    return -largest


def _larger(one: float, other: float) -> float:
    """LLVM vectorises a maximum only if it is told that there is no NaN. The result stays exact."""
    return max(one, other)


if not backend.FAULT:
    backend.intrinsics.compile_as_maximum(_larger)


@routine
def sort_by_key(keys: Any, values: Any, size: int) -> None:
    """Sort both arrays by ascending key. Shell's sort: for a few entries it is insertion sort."""
    gap = 1
    while 9 * gap < size:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, size):
            key, value, place = keys[index], values[index], index
            while place >= gap and keys[place - gap] > key:
                keys[place], values[place] = keys[place - gap], values[place - gap]
                place -= gap
            keys[place], values[place] = key, value
        gap //= 3


@routine
def kth_smallest(values: Floats, size: int, rank: int) -> float:
    """The value of this rank, counted from 0, by quickselect. The values are overwritten."""
    while True:
        pivot, below, equal = float(values[size >> 1]), 0, 0
        for index in range(size):
            below += values[index] < pivot
            equal += values[index] == pivot
        if below <= rank < below + equal or equal == 0:
            return pivot
        side, kept = -1.0 if rank < below else 1.0, 0
        if rank >= below:
            rank -= below + equal
        for index in range(size):
            values[kept] = values[index]
            kept += side * values[index] > side * pivot
        size = kept
