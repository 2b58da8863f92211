"""Frame design (Panton, John and Mason, section 8.3): the frames that may have a map, cheapest first.

A *block* is a run of slots that recurs with a fixed period in every frame. It holds the ID, or a
signal that is in every frame, or slow signals of one class that take turns.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .signals import SYNC_WORDS, Ints, Signals


class Shape(NamedTuple):
    """Blocks that can be exchanged for one another."""

    period: int
    width: int
    blocks: Ints


class Commutation:
    """The blocks at one frame rate, that of the signal `pacer`. The ID is not among them."""

    def __init__(self, signals: Signals, pacer: int) -> None:
        self.signals, self.pacer = signals, pacer
        rate = signals.rates[pacer]
        self._repeats = -(-signals.rates // rate)
        self._turns = np.maximum(rate // signals.rates, 1)
        self.frames = _lcm_up_to(self._turns, signals.most_frames)
        self.step = _lcm_up_to(self._repeats, signals.longest_frame * signals.most_frames)

    @cached_property
    def classes(self) -> list[tuple[int, int, int, list[int]]]:
        """Samples in a frame, frames between samples, words, and the signals that have these."""
        members: dict[tuple[int, int, int], list[int]] = {}
        keys = self._repeats.tolist(), self._turns.tolist(), self.signals.words.tolist()
        for signal, key in enumerate(zip(*keys, strict=True)):
            members.setdefault(key, []).append(signal)
        return [(*key, signals) for key, signals in members.items()]

    @cached_property
    def counts(self) -> Counter[tuple[int, int]]:
        """The number of blocks, by their samples in a frame and their width."""
        counts: Counter[tuple[int, int]] = Counter()
        for repeats, turns, width, members in self.classes:
            counts[repeats, width] += -(-len(members) // turns)
        return counts

    def designs(self) -> Iterator["Design"]:
        """By length. A frame is split into the fewest minor frames that are short enough."""
        longest = self.signals.longest_frame
        for splits in range(1, self.signals.most_frames // self.frames + 1):
            step = math.lcm(self.step, splits)
            if step > splits * longest:
                continue
            words = sum(repeats * width * count for (repeats, width), count in self.counts.items())
            least = max(words + (SYNC_WORDS + 1) * splits, (splits - 1) * longest + 1)
            for length in range(least + -least % step, splits * longest + 1, step):
                yield Design(self, length, splits)


@dataclass(frozen=True)
class Design:
    """A frame rate and a length that holds all words. A *placement* gives each block's first slot."""

    commutation: Commutation
    length: int
    splits: int

    @property
    def cost(self) -> float:
        return self.commutation.signals.cost(self.commutation.pacer, self.length)

    @property
    def efficiency(self) -> float:
        signals = self.commutation.signals
        return math.fsum(signals.rates / signals.seconds * signals.words) / self.cost

    @property
    def minor_length(self) -> int:
        return self.length // self.splits

    def has_clash(self) -> bool:
        """Whether the blocks of two periods cannot avoid each other, wherever they are.

        Slots that agree modulo the periods' greatest common divisor meet, so the two must share out
        those residues. For two single blocks the test is exact: their widths exceed the divisor.
        """
        total, widest = Counter({self.splits: SYNC_WORDS + 1}), Counter({self.splits: SYNC_WORDS})
        for (repeats, width), count in self.commutation.counts.items():
            total[repeats] += width * count
            widest[repeats] = max(widest[repeats], width)
        for pair in combinations(total, 2):
            common = math.lcm(*pair)
            residues = sum(max(widest[each], -(-total[each] * each // common)) for each in pair)
            if residues > self.length // common:
                return True
        return False

    @cached_property
    def blocks(self) -> Ints:
        """A row of periods and one of widths. The ID comes first, and then class after class."""
        kinds, counts = [(self.minor_length, 1)], [1]
        for repeats, turns, width, members in self.commutation.classes:
            kinds.append((self.length // repeats, width))
            counts.append(-(-len(members) // turns))
        return np.repeat(np.array(kinds, dtype=np.int64).T, counts, axis=1)

    @cached_property
    def shapes(self) -> list[Shape]:
        """The hardest to place come first: short periods, and among those the wide blocks."""
        periods, widths = self.blocks
        order = np.lexsort((-widths, periods))
        cuts = np.flatnonzero(np.diff(self.blocks[:, order]).any(axis=0)) + 1
        return [Shape(int(periods[b[0]]), int(widths[b[0]]), b) for b in np.split(order, cuts)]

    @property
    def base(self) -> int:
        """The greatest common divisor of all periods."""
        return self.length // math.lcm(self.commutation.step, self.splits)

    def sync_slots(self) -> NDArray[np.bool_]:
        return np.arange(self.length) % self.minor_length < SYNC_WORDS

    def solution(self, placement: Ints) -> Ints:
        starts, first = np.zeros(self.commutation.signals.rates.size, dtype=np.int64), 1
        for _, turns, _, members in self.commutation.classes:
            blocks, frames = np.divmod(np.arange(len(members)), turns)
            starts[members] = placement[first + blocks] + frames * self.length
            first += blocks[-1] + 1
        return np.concatenate([[self.commutation.pacer, self.length, placement[0]], starts])

    def placement(self, solution: Ints) -> Ints:
        """Of a feasible solution. Slow signals that use more blocks than they need give those up."""
        slots, parts = solution[3:] % self.length, [solution[2:3]]
        for _, turns, _, members in self.commutation.classes:
            parts.append(np.unique(slots[members])[: -(-len(members) // turns)])
        return np.concatenate(parts)


def ranked_designs(signals: Signals) -> Iterator[Design]:
    """Every design that holds all words, from the most efficient down. In a tie, the shorter is first."""
    fastest_first = np.unique(signals.rates, return_index=True)[1][::-1].tolist()
    return heapq.merge(
        *(Commutation(signals, pacer).designs() for pacer in fastest_first),
        key=lambda design: int(signals.rates[design.commutation.pacer]) * design.length,
    )


def candidates(signals: Signals) -> Iterator[Design]:
    """The ranked designs without a clash. Every solution has one of these."""
    return (design for design in ranked_designs(signals) if not design.has_clash())


def _lcm_up_to(numbers: Ints, most: int) -> int:
    """Their least common multiple, or else some number above `most`."""
    multiple = 1
    for number in np.unique(numbers).tolist():
        multiple = math.lcm(multiple, number)
        if multiple > most:
            break
    return multiple
