"""`ufl/tabu` and `ufl/grasp` beside an exact method, so that it holds a good solution when time is up.

They take the course that they would take alone with the run's seed. Neither is the better on all
instances, so the one that is ahead gets most of their share.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...problems.parameters import parameter
from ...problems.ufl import UflInstance
from ..common.compiled.arrays import Bytes
from ..common.compiled.slices import IMPROVED, NO_LIMIT, SLICE
from ..interface import Run
from . import relinking
from .data import Data, to_data
from .opening import Opening
from .primal import advance_primal, new_primal

_RAMP = 1000 * SLICE
"""The exact method's work at which they have half their share. It grows slowly, for quick proofs' sake."""
_LEADER_SHARE = 0.75


def share_parameter() -> Any:
    return parameter(
        0.5, "the work of ufl/tabu and ufl/grasp over the exact search's", minimum=0, maximum=10
    )


@dataclass
class _Heuristic:
    opening: Opening
    advance: Callable[[], int]
    found_at: int = 0  # the work that its best solution took


class Companions:
    def __init__(
        self, data: Data, share: float, run: Run, offer: Callable[[Bytes, float], None]
    ) -> None:
        """`offer` gets each solution that is a heuristic's best so far, and its cost."""
        _load_kernels()
        self._data, self._share, self._run, self._offer = data, share, run, offer
        self._heuristics: list[_Heuristic] = []
        self._work = 0

    def keep_up(self, work: float) -> None:
        """Search until they have had their share of the exact method's work so far."""
        due = self._share * work**3 / (work**2 + _RAMP**2)
        while self._work + SLICE < due and not self._run.should_stop():
            self._heuristics = self._heuristics or _new_heuristics(self._data, self._run.seed)
            ranked = sorted(self._heuristics, key=lambda h: (h.opening.best_cost, h.found_at))
            heuristic = ranked[0 if ranked[0].opening.work <= _LEADER_SHARE * self._work else -1]
            opening, before = heuristic.opening, heuristic.opening.work
            if heuristic.advance() == IMPROVED:
                heuristic.found_at = opening.work
                self._offer(opening.best, opening.best_cost)
            self._work += opening.work - before


def _new_heuristics(data: Data, seed: int) -> list[_Heuristic]:
    primal = new_primal(data, seed)
    heuristics = [_Heuristic(primal.opening, lambda: advance_primal(primal, NO_LIMIT))]
    facilities, customers = data.costs.shape
    # Its table of swaps must not take more memory than the instance.
    if facilities <= max(customers, 1000):
        grasp = relinking.new_grasp(data, 0, relinking.Params(), seed)
        heuristics.append(_Heuristic(grasp.opening, lambda: relinking.advance_grasp(grasp)))
    return heuristics


@cache
def _load_kernels() -> None:
    """A worker's rehearsal is over before they are due, and would leave them to be compiled in a run."""
    for heuristic in _new_heuristics(to_data(UflInstance(np.ones(2), np.eye(2))), 0):
        heuristic.advance()
