"""Telemetry data cycle maps (Panton, John and Mason, chapter 8 of Karlof 2006)."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..instance import Instance, fix_columns, frozen_array
from ..mip_model import MipModel
from ..objective import Objective
from .designs import Design, candidates, ranked_designs
from .greedy import is_complete, place_greedily
from .model import Packing
from .signals import (
    LARGEST_MAP,
    LONGEST_FRAME,
    MOST_FRAMES,
    Signals,
    count_fault,
    seconds_for,
    signal_fault,
)
from .simulation import EMPTY, as_solution, major_frame


class TelemetryInstance(Instance):
    """Send each signal at equal intervals in a repeating frame, with the fewest words a second.

    A signal needs `rates` samples a second, each of `words` adjacent words. The frame rate is one of
    the rates, and a signal is sent the fewest whole times a frame, or once in the most whole frames,
    that meet its own. Slow signals share slots only if period, words and first slot are the same.
    A frame is cut into the fewest minor frames of at most `longest_frame` words, which must be equal.
    Each starts with two sync words and has an ID, and the map repeats within `most_frames` of them.

    A solution is a signal whose rate is the frame rate, the frame's length, the ID's slot, and then
    the place of each signal's first word in the major frame. All count from 0.
    """

    problem = "telemetry"
    formulations = ("slots", "cliques")

    def __init__(
        self,
        rates: ArrayLike,
        words: ArrayLike,
        names: Sequence[str] | None = None,
        longest_frame: int = LONGEST_FRAME,
        most_frames: int = MOST_FRAMES,
    ) -> None:
        self.rates, widths = frozen_array(rates, "rates", 1), frozen_array(words, "words", 1)
        count = self.rates.size
        self.names = tuple(map("s{}".format, range(count)) if names is None else names)
        if not widths.size == len(set(self.names)) == len(self.names) == count:
            raise InputError(
                "Each signal must have a rate, a number of words and a name of its own."
            )
        for name, rate, width in zip(self.names, self.rates.tolist(), widths.tolist(), strict=True):
            if fault := signal_fault(rate, width):
                raise InputError(f"Signal '{name}': {fault}.")
        for what, most in (("longest_frame", longest_frame), ("most_frames", most_frames)):
            if fault := count_fault(what, most):
                raise InputError(f"{fault}.")
        self.longest_frame, self.most_frames = int(longest_frame), int(most_frames)
        if self.longest_frame * self.most_frames > LARGEST_MAP:
            raise InputError(f"The limits allow a major frame of more than {LARGEST_MAP:,} words.")
        self.words = widths.astype(np.int64)
        self.words.setflags(write=False)
        seconds = max(seconds_for(rate) or 1 for rate in set(self.rates.tolist()))
        whole_rates = np.rint(self.rates * seconds).astype(np.int64)
        self._signals = Signals(
            whole_rates, seconds, self.words, self.longest_frame, self.most_frames
        )

    @cached_property
    def objective(self) -> Objective:
        return Objective("min", self._signals.seconds == 1)

    def evaluate(self, solution: ArrayLike) -> float:
        numbers = as_solution(self._signals, solution)
        major_frame(self._signals, self.names, numbers)
        return self._signals.cost(int(numbers[0]), int(numbers[1]))

    def efficiency(self, solution: ArrayLike) -> float:
        """The words that the signals need, as a share of those that are sent."""
        return math.fsum(self.rates * self.words) / self.evaluate(solution)

    def cycle_map(self, solution: ArrayLike) -> list[list[str]]:
        """For each minor frame, what its slots hold: `sync`, `ID`, a signal's name, or nothing."""
        frame = major_frame(self._signals, self.names, as_solution(self._signals, solution))
        labels = {EMPTY: ""} | dict(enumerate(["sync", "ID", *self.names]))
        return [[labels[sender] for sender in row] for row in frame.tolist()]

    def why_infeasible(self) -> str | None:
        limits = f"within {self.most_frames} minor frames of {self.longest_frame} words"
        if next(ranked_designs(self._signals), None) is None:
            return f"at no frame rate do all samples fit and repeat {limits}"
        if next(candidates(self._signals), None) is None:
            return f"in every frame that holds all samples {limits}, two periods clash"
        return None

    def _packing(self) -> Packing:
        """The first design that has a greedy placement, and those that are better."""
        designs: list[Design] = []
        for design in candidates(self._signals):
            if is_complete(place_greedily(design)):
                return Packing([*(each for each in designs if each.cost < design.cost), design])
            designs.append(design)
        return Packing(designs)

    def mip_model(self) -> MipModel:
        """A choice among the designs that may be optimal, and a placement in the chosen one."""
        return self._packing().model(self.formulation == "cliques")

    def reduced_mip_model(self) -> MipModel:
        """No block starts where it would cover a sync word."""
        packing = self._packing()
        model = packing.model(self.formulation == "cliques")
        return fix_columns(model, zero=packing.columns_on_sync_words())

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return self._packing().solution(columns)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        """`None` if the model has left its design out."""
        self.evaluate(solution)
        return self._packing().columns(as_solution(self._signals, solution))

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.rates, self.words, np.array([self.longest_frame, self.most_frames], np.int64)


def signals_of(instance: TelemetryInstance) -> Signals:
    return instance._signals
