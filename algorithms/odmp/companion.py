"""The tabu search beside a long exact search, which then holds what `odmp/tabu` finds in part of its time."""

from copy import copy

from . import tabu
from .exchange import new_exchanges, reset
from .start import Production

_HEAD_START = 2.0
"""Seconds in which most proofs are done, and should hardly be held up."""
_EARLY_SHARE = 0.08
_SHARE = 0.6
"""Of the exact search's time."""


class Companion:
    """It takes the course of `odmp/tabu`, from the greedy solution that the production now has."""

    def __init__(self, production: Production) -> None:
        self._production, self._own = production, copy(production)
        self._moves, self._made = tabu.moves(self._own, tabu.Params()), 0
        graph = production.graph
        # Seconds are estimated and not measured, so that a seed fixes the course.
        self._step_time = 40e-9 * graph.own.size * (1 + graph.k / 80) + 15e-6
        self._move_time = (
            20e-9 * graph.targets.size / graph.k + 1.3e-9 * graph.k * len(graph.masks) + 25e-6
        )

    def keep_up_with(self, steps: int) -> None:
        production, own, spent = self._production, self._own, steps * self._step_time
        due = min(
            _SHARE * spent, max(_EARLY_SHARE * (spent - 0.2), 2 * _SHARE * (spent - _HEAD_START))
        )
        while self._made * self._move_time < due and not production.is_over():
            if not self._made:
                own.exchanges = new_exchanges(own.graph)
                reset(own.exchanges, own.best)
            next(self._moves, None)
            self._made += 1
        if own.cost <= production.cutoff:
            reset(production.exchanges, own.best)
            production.offer()
