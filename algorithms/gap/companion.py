"""The heuristic of `gap/tabu` beside an exact method, paced by that method's work and not by the clock."""

import math
from collections.abc import Callable
from typing import Any

from ...problems.parameters import parameter
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.slices import IMPROVED, PAUSED, limit
from ..interface import Run
from .assignment import new_assignment
from .chain_search import new_chain_search
from .data import Data
from .heuristic import Heuristic

_FIRST_ITERATIONS = 100
_SHORT_SEARCH = 5e7
_LONG_SEARCH = 3e9
"""The share is small while a proof may be near, large while dives improve fast, and then middling."""


def heuristic_share() -> Any:
    return parameter(
        0.1, "the work of gap/tabu over the method's own, at first", minimum=0, maximum=10
    )


class Companion:
    """It hands each of its improvements to `offer`."""

    def __init__(
        self, data: Data, prices: Floats, share: float, run: Run, offer: Callable[[Ints], object]
    ) -> None:
        self._share, self._run, self._offer, self._work = share, run, offer, 0
        chains = new_chain_search(data, new_assignment(data), prices, run.seed)
        self.heuristic = Heuristic(chains, run.seed)

    def start(self) -> None:
        """Search until there is a first solution, but not for long."""
        if self._share > 0:
            self.heuristic.search.limit = _FIRST_ITERATIONS
            while not self._run.should_stop() and self._advance() == PAUSED:
                pass
            self.heuristic.search.limit = limit(None)

    def offer_to(self, offer: Callable[[Ints], object]) -> None:
        """Change who gets the improvements, beginning with the best so far."""
        self._offer = offer
        if self.heuristic.assignment.best_cost < math.inf:
            offer(self.heuristic.assignment.best)

    def add_work(self, work: int) -> None:
        """Take the share of some more work that the exact method has done."""
        self._work += work
        short, long = (max(0.0, self._work - mark) for mark in (_SHORT_SEARCH, _LONG_SEARCH))
        allowed = self._share * (self._work + 5 * short - 3.5 * long)
        while self.heuristic.work < allowed and not self._run.should_stop():
            self._advance()

    def _advance(self) -> int:
        event = self.heuristic.advance()
        if event == IMPROVED:
            self._offer(self.heuristic.assignment.best)
        return event
