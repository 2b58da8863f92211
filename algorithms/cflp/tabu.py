"""Tabu search over the sets of sites: close one, open one, or both.

Two dual bounds rank the moves, and the first few are solved from the present flows. When a phase has
long been without gain, the next starts from a knapsack that keeps much of a good set.
"""

from dataclasses import dataclass

import numpy as np

from ...problems.cflp import CflpInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import ints
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .data import begin
from .relaxation import new_relaxation
from .site_search import SiteSearch, until_out_of_time
from .starting import start_search
from .subproblem import new_subproblem

ASSIGNING_SHARE = 2.0
"""With single sourcing, the ejection chains' work for each unit of the search over sites."""


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tries: int = parameter(20, "the most sets that a move solves", minimum=1, maximum=10**6)
    tenure: int = parameter(5, "the longest ban on changing a site again", minimum=1, maximum=10**6)
    patience: int = parameter(15, "moves without gain that end a phase", minimum=1)
    dual_steps: int = parameter(300, "of the ascent that guides it", minimum=0, maximum=10**9)


@until_out_of_time()
def solve(instance: CflpInstance, params: Params, run: Run) -> None:
    data, progress = begin(instance, run)
    search = start_search(new_relaxation(new_subproblem(data)), progress, params.dual_steps)
    if search is None:
        return
    walk = Walk(search, params)
    while walk.moves < limit(params.iterations) and not progress.is_over():
        walk.step()
        search.assign(ASSIGNING_SHARE * search.work)
        run.report_counters(iterations=walk.moves)


class Walk:
    def __init__(self, search: SiteSearch, params: Params) -> None:
        self._search, self._params = search, params
        self.moves, self._idle = 0, params.patience
        self._banned_until = ints(search.is_open.size + 1)
        self._phase_value, self._phase_best = np.inf, search.is_open.copy()
        self._home_value, self._home = np.inf, search.is_open.copy()

    def step(self) -> None:
        search, params = self._search, self._params
        self.moves, self._idle = self.moves + 1, self._idle + 1
        is_banned = self._banned_until[:-1] >= self.moves
        if self._idle <= params.patience and (
            move := search.best_move(is_banned, np.inf, params.tries)
        ):
            search.make(move)
            for site in (move.closing, move.opening):
                self._banned_until[site] = self.moves + 1 + search.rng.integers(params.tenure)
        else:
            self._next_phase()
        if search.value < self._phase_value:
            self._phase_value, self._phase_best, self._idle = search.value, search.is_open.copy(), 0

    def _next_phase(self) -> None:
        """Its home is the best set of a recent phase: a worse one takes over now and then."""
        search, rng = self._search, self._search.rng
        if self._phase_value < self._home_value or rng.random() < 0.1:
            self._home_value, self._home = self._phase_value, self._phase_best
        noise = 0.0 if self._home_value == np.inf else 10 ** rng.uniform(-2.3, -1)
        bonus = np.where(self._home, rng.uniform(0, 3) * noise, 0.0)
        search.go_to(search.construct(noise, bonus))
        self._phase_value = np.inf
        self._banned_until[:] = 0


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("cflp",),
    summary="tabu search over the open sites, with warm-started transportation problems",
)
