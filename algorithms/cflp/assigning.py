"""Single sourcing from given sites is an assignment problem, and gets the ejection chains of `gap/tabu`.

The cost of a set of sites with split demands is a lower bound. So sets wait in that order for a short
search, and those that come out best get ever longer ones.
"""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints
from ..common.compiled.jit import fill, kernel
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED
from ..common.progress import Progress
from ..gap.assignment import new_assignment
from ..gap.chain_search import ChainSearch, advance_search, new_chain_search
from ..gap.data import Data as GapData
from .data import Data

_MOST_WAITING = 3000
_MOST_TRIED = 30
_OVERHEAD = 15_000
"""The work of Python's part in one search."""


@dataclass(slots=True)
class _Candidate:
    bound: float
    is_open: Bools
    prices: Floats
    cost: float = np.inf
    site_of: Ints | None = None
    searches: int = 0


class Assigner:
    def __init__(self, data: Data, progress: Progress, seed: int) -> None:
        self._data, self._progress = data, progress
        problem = GapData(
            costs=data.costs,
            uses=np.tile(data.demands, (data.fixed.size, 1)),
            capacities=data.capacities.copy(),
            sign=1,
            offset=0.0,
            unit=1.0,
            whole=progress.whole,
            scale=data.scale,
            dearest=data.dearest,
        )
        self._assignment = new_assignment(problem)
        self._search = new_chain_search(problem, self._assignment, 0 * data.fixed, seed)
        self._waiting: list[tuple[float, int, _Candidate]] = []
        self._tried: list[_Candidate] = []
        self._ticket = count()
        self._screening_work = self._deepening_work = 0

    @property
    def work(self) -> int:
        return self._screening_work + self._deepening_work

    def offer(self, is_open: Bools, bound: float, prices: Floats) -> None:
        heapq.heappush(
            self._waiting, (bound, next(self._ticket), _Candidate(bound, is_open, prices))
        )
        if len(self._waiting) > 2 * _MOST_WAITING:
            self._waiting = heapq.nsmallest(_MOST_WAITING, self._waiting)

    def report(self, site_of: Ints) -> float:
        """The cost of a feasible assignment, which is reported if it is the best."""
        data = self._data
        is_used = np.bincount(site_of, minlength=data.fixed.size) > 0
        cost = float(data.fixed[is_used].sum() + data.costs[site_of, np.arange(site_of.size)].sum())
        if cost <= self._progress.cutoff:
            self._progress.improve(cost, site_of.copy())
        return cost

    def step(self) -> bool:
        """One search. False if no set is left that could improve."""
        cutoff = self._progress.cutoff
        has_waiting = bool(self._waiting) and self._waiting[0][0] <= cutoff
        self._tried = [each for each in self._tried if each.bound <= cutoff]
        if has_waiting and (self._screening_work <= self._deepening_work or not self._tried):
            self.try_next()
        elif self._tried:
            self._deepening_work += self._improve(self._most_deserving())
        else:
            return False
        # Until there is a solution, the dearest sets are the likeliest to have one.
        sign = 1 if cutoff < np.inf else -1
        self._tried.sort(key=lambda each: (each.cost, sign * each.bound))
        del self._tried[_MOST_TRIED:]
        return True

    def try_next(self) -> None:
        """The first search on the best set that waits."""
        if self._waiting:
            self._tried.append(candidate := heapq.heappop(self._waiting)[2])
            self._screening_work += self._improve(candidate)

    def _most_deserving(self) -> _Candidate:
        """The k-th best gets a k-th of the best one's searches."""
        ranked = enumerate(self._tried, start=1)
        return min(ranked, key=lambda pair: pair[0] * pair[1].searches ** 2)[1]

    def _improve(self, candidate: _Candidate) -> int:
        search, assignment = self._search, self._assignment
        before, event = search.chains.work, PAUSED
        _aim(search, self._data, candidate.is_open, candidate.prices)
        if candidate.site_of is not None and candidate.searches % 4:
            assignment.agent_of[:] = candidate.site_of
        candidate.searches += 1
        search.limit = search.iterations + (20 + self._data.demands.size // 2) * candidate.searches
        while event != FINISHED and not self._progress.is_over():
            event = advance_search(search)
            if event == IMPROVED and self._progress.cost == np.inf:
                self.report(assignment.best)
        if (
            assignment.best_cost < np.inf
            and (cost := self.report(assignment.best)) < candidate.cost
        ):
            candidate.cost, candidate.site_of = cost, assignment.best.copy()
        return search.chains.work - before + _OVERHEAD


@kernel
def _aim(search: ChainSearch, data: Data, is_open: Bools, prices: Floats) -> None:
    """Make it the search on these sites, from each customer's cheapest at these prices."""
    chains, assignment = search.chains, search.chains.assignment
    reduced, candidates = chains.reduced, chains.candidates
    customers, width = candidates.shape
    opened, regret = 0, 0.0
    for site in range(is_open.size):
        chains.data.capacities[site] = data.capacities[site] * is_open[site]
        chains.prices[site] = prices[site] * is_open[site]
        opened += is_open[site]
    for customer in range(customers):
        best, ranked = candidates[customer], 0
        for site in range(is_open.size):
            if is_open[site]:
                cost = data.costs[site, customer] + prices[site] * data.demands[customer]
                reduced[site, customer], place = cost, ranked
                while place > 0 and reduced[best[place - 1], customer] > cost:
                    if place < width:
                        best[place] = best[place - 1]
                    place -= 1
                if place < width:
                    best[place] = site
                ranked = min(ranked + 1, width)
        for place in range(ranked, width):
            best[place] = best[ranked - 1]
        least = reduced[best[0], customer]
        for site in range(is_open.size):
            reduced[site, customer] -= least * is_open[site]
        regret += min(reduced[best[min(1, width - 1)], customer], data.scale)
        assignment.agent_of[customer] = best[0]
    search.unit = (regret + 0.01 * data.scale) / max(1, data.total_demand)
    fill(assignment.weights, search.unit)
    fill(search.queued, 0)
    search.fresh, search.num_queued, assignment.best_cost = True, 0, np.inf
    chains.now, chains.effort = chains.now + search.tenure, 100 + 4 * customers // opened
    chains.work += customers * (is_open.size + 4 * opened)
