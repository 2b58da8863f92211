"""Tiny awkward instances, and their optima by trying every frame: what algorithms are tested against."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from .instance import TelemetryInstance


def small(seed: int) -> TelemetryInstance:
    """With equal signals, slow ones, halves, clashing periods, split frames, or no map at all."""
    rng, kind = np.random.default_rng(seed), seed % 6
    series = ([1, 2, 4], [1, 2, 3], [1, 2, 3, 5], [0.5, 1, 1.5, 3], [2, 4, 5], [1, 3, 6])[kind]
    count = rng.integers(1, 6)
    rates, words = rng.choice(series, count), rng.choice([1, 1, 1, 2, 2, 3], count)
    longest, most = rng.choice([7, 8, 12, 14, 18]), rng.choice([1, 2, 2, 3])
    return TelemetryInstance(rates, words, None, longest, most)


def best_map(instance: TelemetryInstance) -> list[int] | None:
    rates = [Fraction(repr(rate)) for rate in instance.rates.tolist()]
    frames = []
    for rate in set(rates):
        pacer = rates.index(rate)
        repeats = [math.ceil(each / rate) for each in rates]
        turns = [max(1, rate // each) for each in rates]
        for splits in range(1, instance.most_frames // math.lcm(*turns) + 1):
            longest, step = instance.longest_frame, math.lcm(splits, *repeats)
            lengths = range((splits - 1) * longest + 1, splits * longest + 1)
            frames += [
                (rate * n, pacer, n, splits, repeats, turns) for n in lengths if n % step == 0
            ]
    for _, pacer, length, splits, repeats, turns in sorted(frames):
        starts = _first_words(length, splits, repeats, turns, instance.words.tolist())
        if starts is not None:
            return [pacer, length, *starts]
    return None


def _first_words(
    length: int, splits: int, repeats: list[int], turns: list[int], words: list[int]
) -> list[int] | None:
    """Of the ID and the signals. A slow signal joins the last of its class, while there is a turn."""
    blocks, seats = [(length // splits, 1)], [(0, 0)]
    last: dict[tuple[int, int], tuple[int, int]] = {}
    for samples, every, width in zip(repeats, turns, words, strict=True):
        block, turn = last.get((every, width), (0, every))
        if turn + 1 < every:
            seats.append((block, turn + 1))
        else:
            seats.append((len(blocks), 0))
            blocks.append((length // samples, width))
        last[every, width] = seats[-1]
    slots = place(length, splits, blocks)
    return None if slots is None else [slots[block] + turn * length for block, turn in seats]


def place(length: int, splits: int, blocks: list[tuple[int, int]]) -> list[int] | None:
    """A first slot for each (period, width), beside the sync words. Sets of slots are bit masks."""

    def covered(period: int, width: int) -> int:
        return sum((2**width - 1) << slot for slot in range(0, length, period))

    if 2 * splits + sum(length // period * width for period, width in blocks) > length:
        return None
    order = sorted(range(len(blocks)), key=lambda block: (blocks[block][0], -blocks[block][1]))

    @cache
    def rest(depth: int, taken: int) -> dict[int, int] | None:
        if depth == len(order):
            return {}
        period, width = blocks[order[depth]]
        slots = covered(period, width)
        for start in range(period - width + 1):
            if not taken & slots << start:
                others = rest(depth + 1, taken | slots << start)
                if others is not None:
                    return others | {order[depth]: start}
        return None

    starts = rest(0, covered(length // splits, 2))
    return None if starts is None else [starts[block] for block in range(len(blocks))]


def solved_case(seed: int) -> tuple[TelemetryInstance, float | None]:
    instance = small(seed)
    best = best_map(instance)
    return instance, None if best is None else float(instance.rates[best[0]]) * best[1]
