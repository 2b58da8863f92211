"""Rounds of annealing that the relaxation guides. Each result is recombined with the best solution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.slices import NO_LIMIT
from ..common.progress import Progress
from ..common.rng import new_rng
from ..interface import Run
from .core import Core, new_core, open_greedily, start_at, sweep
from .growing import GrowingRelaxation
from .neighbours import Costs
from .recombination import assignment_of, recombined
from .relaxation import Relaxation, gap_to, lagrangian_bound

_CORE_SIZES = (3.0, 12.0)
"""The range of a core's size, in sites for each open one."""
_SMALLEST_CORE = 60
_TEMPERATURES = (0.003, 0.05)
"""The range of a round's first temperature, as a part of what an open site's customers pay."""
_FIRST_SWEEPS = 10
_MOST_SWEEPS = 600
_DESCENT_SWEEPS = 20
_FIRST_ROUNDS = 4
"""They only round the shares, which is the quickest way to a good solution."""
_KINDS = {"rounding": 0.3, "dive": 0.3, "anneal afresh": 0.13, "anneal the best": 0.27}
"""How often each kind of round is drawn."""
_MANY_LINKS = 1_000_000
"""From so many in use, samples of the sites first rule out others."""
_SIFTINGS = 6
_SAMPLE_SIZE = (150, 12)
"""So many sites, and so many more for each open one."""
_SAMPLE_STEPS = 250
_CLIMBING_SHARE = 6.0
"""The relaxation's work at first, in that of the rounds."""
_SETTLED = 0.05
"""The relaxation has settled when it can close no more than this share of the gap."""


class Search(Progress):
    """`pmedian/annealing`, and the root of `pmedian/bundle`. It shares out work, never time."""

    relaxation: Relaxation
    _core: Core

    def __init__(self, costs: Costs, run: Run, most_sweeps: int = NO_LIMIT) -> None:
        self.costs = costs
        super().__init__(run, self.costs.unit, self.costs.offset)
        self._random, self._rng = np.random.default_rng(run.seed), new_rng(run.seed)
        self.best = np.zeros(0, np.int64)
        self.rounds, self.sweeps, self._most_sweeps = 0, 0, most_sweeps
        self.work = self._renewal = self._setup = self._climbing_work = 0

    @property
    def all_work(self) -> int:
        """`work` is only that of the rounds."""
        return self.work + self._climbing_work

    def is_over(self) -> bool:
        return super().is_over() or self.sweeps >= self._most_sweeps

    def start(self) -> None:
        """Descend from random sites, and set up the relaxation unless that is the end."""
        costs = self.costs
        order = self._random.permutation(costs.num_sites)
        self.offer(order[: costs.p])
        self.prove(0.0 if costs.p < costs.num_sites else self.cost)
        before = np.inf
        # A descent that gains much has met the ends of its lists.
        while self.cost < 0.7 * before and not self.is_over():
            before = self.cost
            self._set_core(order[: _SMALLEST_CORE + 8 * costs.p])
            self._anneal(self.best, 0.0, 0)
        if not self.is_over():
            self._relax()
            self._setup = self.work // 2

    def _relax(self) -> None:
        """A good multiplier lies between the costs of a customer's two nearest open sites."""
        costs, sites = self.costs, np.arange(self.costs.num_sites)
        nearest = np.minimum(costs.nearest(self.best, 3), self.cost)
        first, second = nearest[:, 0], nearest[:, min(1, costs.p - 1)]
        margin = 0.1 * np.median(first[first > 0])
        horizons = 1.2 * nearest[:, -1] + margin
        start = 0.75 * first + 0.25 * second, np.isin(sites, self.best).astype(np.float64)
        size = _SAMPLE_SIZE[0] + _SAMPLE_SIZE[1] * costs.p
        sample = self._random.permutation(sites)[:size]
        for _ in range(_SIFTINGS):
            if sites.size * costs.num_customers < _MANY_LINKS * costs.p or sites.size < 3 * size:
                break
            self._solve_sample(np.union1d(sample, self.best), horizons, start)
            start = self.relaxation.multipliers, self.relaxation.shares
            horizons = 1.1 * start[0] + margin
            sites, sample = self._sift(sites, size)
        shares = np.zeros(costs.num_sites)
        shares[sites] = 0.7 * start[1][sites] + 0.3 * costs.p / sites.size
        self.relaxation = GrowingRelaxation(costs, sites, horizons, (start[0], shares), self)
        self.prove(self.relaxation.bound)

    def _solve_sample(self, sample: Ints, horizons: Floats, start: tuple[Floats, Floats]) -> None:
        """Its lists are short, and its multipliers nearly right. Its bound holds only for itself."""
        shares = np.zeros(self.costs.num_sites)
        shares[sample] = 0.7 * start[1][sample] + 0.3 * self.costs.p / sample.size
        self.relaxation = GrowingRelaxation(self.costs, sample, horizons, (start[0], shares), self)
        while self.relaxation.steps < _SAMPLE_STEPS and not self.is_over():
            self._climb(_SAMPLE_STEPS)
        self._renew_core(self.relaxation.shares)
        self.follow(self.relaxation.shares)

    def _sift(self, sites: Ints, size: int) -> tuple[Ints, Ints]:
        """The sites that the sample's multipliers do not rule out, and a better sample."""
        relaxation = self.relaxation
        gains = self.costs.gains(sites, relaxation.multipliers)
        bound, worst_in, _ = lagrangian_bound(relaxation.multipliers, gains, self.costs.p)
        self.prove(bound)
        stays = worst_in - gains <= max(0.0, gap_to(self.cutoff, bound))
        sites, gains = sites[stays], gains[stays]
        # The very best are all in one place, so the new ones are drawn from more.
        new = self._random.permutation(sites[np.argsort(-gains, kind="stable")[: 2 * size]])[:size]
        return sites, np.union1d(new, np.flatnonzero(relaxation.shares > 1e-3))

    def offer(self, sites: Ints) -> None:
        cost = self.costs.total(sites)
        if cost <= self.cutoff:
            # The core must hold the best solution, and this one may be from outside it.
            self.best, self._core_is_stale = sites, True
            self.improve(cost, sites)

    def improve(self, cost: float, solution: ArrayLike) -> None:
        super().improve(cost, solution)
        self.prove(self.bound)

    def advance(self, most_steps: int = NO_LIMIT) -> None:
        """At first the relaxation is the better use of the time, and later ever less so."""
        relaxation = self.relaxation
        share = _CLIMBING_SHARE / (1 + self.rounds / 10) * (0.05 if self._is_settled() else 1.0)
        if relaxation.steps < most_steps and relaxation.work < share * (self.work - self._setup):
            self._climb(most_steps)
        else:
            self._next_round()
        self.prove(relaxation.bound)
        self.run.report_counters(steps=relaxation.steps, iterations=self.sweeps)

    def settle(self, most_steps: int) -> None:
        """Go on until the bound is near the LP's, even after a rounding has narrowed the gap."""

        def is_done() -> bool:
            return self.is_over() or self._is_settled() or self.relaxation.steps >= most_steps

        while not self.is_over():
            while not is_done():
                self.advance(most_steps)
            for _ in range(2):
                if not self.is_over():
                    self.follow(self.relaxation.shares)
            if is_done():
                return

    def follow(self, shares: Floats) -> None:
        """Descend from a relaxation's shares."""
        if self._core_is_stale or shares[self._core.sites].sum() < self.costs.p - 0.5:
            self._renew_core(shares)
        self._anneal(self._rounded(shares), 0.0, 0)

    def _climb(self, most_steps: int) -> None:
        before = self.relaxation.work + self.costs.work
        self.relaxation.climb(most_steps)
        self._climbing_work += self.relaxation.work + self.costs.work - before

    def _is_settled(self) -> bool:
        bound = self.relaxation.bound
        return self.relaxation.estimate - bound <= _SETTLED * (self.cost - bound)

    def _next_round(self) -> None:
        """From the relaxation's shares or from the best solution."""
        self.rounds += 1
        random, relaxation = self._random, self.relaxation
        if self.work >= self._renewal or self._core_is_stale:
            self._renew_core(relaxation.shares)
        kind = random.choice(list(_KINDS), p=list(_KINDS.values()))
        if kind == "rounding" or self.rounds <= _FIRST_ROUNDS:
            self.follow(relaxation.shares)
        elif kind == "dive":
            shares, work = relaxation.dive(random)
            self.work += work
            self.follow(shares)
        else:
            start = self._rounded(relaxation.shares) if kind == "anneal afresh" else self.best
            temperature = self._draw(_TEMPERATURES) * self.cost / self.costs.p
            self._anneal(start, temperature, min(_MOST_SWEEPS, _FIRST_SWEEPS + 3 * self.rounds))

    def _draw(self, ends: tuple[float, float]) -> float:
        return math.exp(self._random.uniform(*np.log(ends)))

    def _rounded(self, shares: Floats) -> Ints:
        sites, random = self._core.sites, self._random
        keys = shares[sites] * random.uniform(0.6, 1.0, sites.size)
        return open_greedily(
            self._core,
            sites[np.argsort(-keys, kind="stable")],
            self.relaxation.multipliers,
            self.costs.p,
        )

    def _renew_core(self, shares: Floats) -> None:
        """The sites with a share, and those that are cheapest to open."""
        relaxation = self.relaxation
        relaxation.drop_sites()
        size = _SMALLEST_CORE + int(self._draw(_CORE_SIZES) * self.costs.p)
        sites = self._random.permutation(relaxation.sites)
        keys = np.where(shares[sites] > 0.02, -shares[sites], relaxation.opening_costs[sites])
        self._set_core(sites[np.argsort(keys, kind="stable")[:size]], 2 * relaxation.multipliers)

    def _set_core(self, sites: Ints, reach: Floats | float = 0.0) -> None:
        """Lists go a few sites beyond the best solution's, and at least to `reach`."""
        costs, before = self.costs, self.costs.work
        sites = self._random.permutation(np.union1d(sites, self.best))
        # On a map a good solution is never far away. In a matrix, any site may be the nearest.
        rank, penalty = 4 if costs.on_points else 16, 2 * self.cost
        horizons = np.full(costs.num_customers, penalty)
        if rank < costs.p:
            farthest = costs.nearest(self.best, rank)[:, -1]
            horizons = np.minimum(horizons, np.nextafter(np.maximum(farthest, reach), np.inf))
        lists = costs.neighbours(sites, horizons, max(costs.most_links // 6, 40 * horizons.size))
        self._core = new_core(lists, sites, costs.num_sites, penalty, self._rng)
        self._core_is_stale = False
        self.work += costs.work - before
        self._renewal = self.work + 4 * (costs.work - before) * self.rounds // (self.rounds + 8)

    def _anneal(self, start: Ints, temperature: float, sweeps: int) -> None:
        """Cool to nothing over these sweeps, descend, and recombine."""
        core = self._core
        core.work = 100_000
        start_at(core, start)
        for count in range(sweeps + _DESCENT_SWEEPS):
            heat = temperature * (1 - count / sweeps) if count < sweeps else 0.0
            while not (self.is_over() or sweep(core, heat)):
                pass
            if self.is_over():
                break
            self.sweeps += 1
            if count >= sweeps and core.saved <= 1e-12 * self.cost:
                break
        found = assignment_of(core)
        start_at(core, self.best)
        known = assignment_of(core)
        start_at(core, recombined(known, found))
        self.work += core.work
        sites, cost = np.flatnonzero(core.is_open), core.first_cost.sum()
        if core.first_cost.max() >= core.penalty:
            # Lists that had no room may hide a customer's server.
            self.offer(sites)
        elif cost <= self.cutoff:
            self.best = sites
            self.improve(math.fsum(core.first_cost.tolist()), sites)
        elif cost <= self.cost:
            self.best = sites
