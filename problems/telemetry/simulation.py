"""The check of a solution: write out its major frame, word by word. It knows nothing of blocks."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InvalidSolutionError, MalformedSolutionError
from ..instance import as_indices
from .signals import LARGEST_MAP, SYNC_WORDS, Ints, Signals

EMPTY = -1


def as_solution(signals: Signals, solution: ArrayLike) -> Ints:
    numbers, count = as_indices(solution, LARGEST_MAP + 1, "whole number"), signals.rates.size
    if numbers.size != count + 3:
        raise MalformedSolutionError(
            f"there are {numbers.size} numbers, not {count + 3}: the signal that sets the frame "
            "rate, the frame's length, the ID's slot, and each signal's first word"
        )
    if numbers[0] >= count:
        raise MalformedSolutionError(f"entry 0 is {numbers[0]}, and the last signal is {count - 1}")
    return numbers


def major_frame(signals: Signals, names: Sequence[str], solution: Ints) -> Ints:
    """A row for each minor frame, of indices into (sync, ID, *names), or `EMPTY`."""
    labels = ["the sync pattern", "the ID", *(f"'{name}'" for name in names)]
    rate, length = signals.rates[solution[0]], int(solution[1])
    splits = -(-length // signals.longest_frame)
    if length == 0 or length % splits:
        raise InvalidSolutionError(f"{length} words do not make {splits or 1} equal minor frame(s)")
    minor = length // splits
    repeats = np.append([splits, splits], -(-signals.rates // rate))
    turns = np.append([1, 1], np.maximum(rate // signals.rates, 1))
    frames = math.lcm(*np.unique(turns).tolist())
    if frames * splits > signals.most_frames:
        raise InvalidSolutionError(f"the map has more than {signals.most_frames} minor frames")
    for each in np.flatnonzero(length % repeats):
        raise InvalidSolutionError(
            f"{repeats[each]} samples of {labels[each]} cannot be evenly spaced in {length} words"
        )
    periods, starts = length * turns // repeats, np.append(0, solution[2:])
    widths = np.append([SYNC_WORDS, 1], signals.words)
    for each in np.flatnonzero(starts + widths > periods):
        raise InvalidSolutionError(
            f"the first sample of {labels[each]} does not end within its period of {periods[each]}"
        )
    size = frames * length
    sent = size // periods * widths
    if sent.sum() > size:
        raise InvalidSolutionError(f"{sent.sum()} words do not fit into a major frame of {size}")

    senders = np.repeat(np.arange(sent.size), sent)
    samples, words = np.divmod(
        np.arange(senders.size) - (sent.cumsum() - sent)[senders], widths[senders]
    )
    places = starts[senders] + samples * periods[senders] + words
    frame = np.full(size, EMPTY, dtype=np.int64)
    frame[places] = senders
    for word in np.flatnonzero(frame[places] != senders):
        row, slot = divmod(int(places[word]), minor)
        raise InvalidSolutionError(
            f"{labels[senders[word]]} and {labels[frame[places[word]]]} are both in slot {slot} "
            f"of minor frame {row}"
        )
    others = frame.reshape(frames, length).max(axis=0)[places % length]
    differ = [trait[senders] != trait[others] for trait in (turns, widths, starts % length)]
    for word in np.flatnonzero(np.any(differ, axis=0)):
        raise InvalidSolutionError(
            f"{labels[senders[word]]} and {labels[others[word]]} take turns in slot "
            f"{places[word] % length}, but differ in period, words or first slot"
        )
    return frame.reshape(-1, minor)
