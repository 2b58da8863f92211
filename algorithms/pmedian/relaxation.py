"""The Lagrangian relaxation of the assignment rows, solved together with the LP.

    gain_i(u) = sum over the customers of max(0, u_j - cost_ij)
    L(u)      = sum(u) - the p largest gains

The LP is the saddle point of sum(u) - sum(y_i gain_i(u)), over shares y from 0 to 1 that add up to p.
Proximal steps in y and u take turns, as in Chambolle and Pock's primal-dual method, and restart from
their means. Each site and customer has a step length of its own. So the regions of a map converge side
by side, where a bundle method must serve them all with one model.
"""

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct
from ..common.progress import Progress
from .neighbours import Neighbours

_FIRST_STEPS = 24
_MOST_STEPS = 200
"""Between two restarts."""
_FIRST_BALANCE = 0.2
"""How long the multipliers' steps are, at the expense of the shares'."""
_DIVE_BALANCE = 0.1
_DIVE_BONUSES = np.geomspace(0.002, 0.2, 24)
"""For each stage, as a part of the price of a site."""
_DIVE_STEPS = 16


class _Saddle(Struct):
    lists: Neighbours
    p: int
    sites: Ints  # those that a better solution may open
    multipliers: Floats  # (customers,)
    shares: Floats  # (sites,)
    gains: Floats  # (sites,)
    last_gains: Floats  # (sites,)
    bonuses: Floats  # (sites,) added to the gains in a dive
    price: float = 0.0  # of opening a site
    customer_steps: Floats  # (customers,)
    site_steps: Floats  # (sites,)
    multiplier_sums: Floats  # (customers,) since the restart
    share_sums: Floats  # (sites,)
    steps: int = 0
    work: int = 0


def _new_saddle(
    lists: Neighbours, p: int, sites: Ints, multipliers: Floats, shares: Floats
) -> _Saddle:
    return _Saddle(
        lists=lists,
        p=p,
        sites=sites,
        multipliers=multipliers.copy(),
        shares=shares.copy(),
        gains=floats(shares.size),
        last_gains=floats(shares.size),
        bonuses=floats(shares.size),
        customer_steps=floats(multipliers.size),
        site_steps=floats(shares.size),
        multiplier_sums=floats(multipliers.size),
        share_sums=floats(shares.size),
    )


def lagrangian_bound(multipliers: Floats, gains: Floats, p: int) -> tuple[float, float, float]:
    """L less more than rounding can have added, the least of the p largest gains, and the next."""
    gains = np.sort(gains)[::-1]
    total, saved = multipliers.sum(), gains[:p].sum()
    noise = 2.0**-50 * (multipliers.size + p + 8) * (total + saved)
    return float(total - saved - noise), gains[p - 1], gains[p] if gains.size > p else -np.inf


def gap_to(cutoff: float, bound: float) -> float:
    """The most that a solution within the cutoff can cost above the bound, however that is rounded."""
    return cutoff - bound + 2.0**-48 * abs(cutoff)


class Relaxation:
    """Its bounds, and the sites that it rules out, speak of the solutions within the cutoff."""

    def __init__(
        self,
        lists: Neighbours,
        p: int,
        sites: Ints,
        multipliers: Floats,
        shares: Floats,
        progress: Progress,
    ) -> None:
        """It starts at these multipliers and shares, and takes over the lists."""
        self._progress = progress
        self._saddle = _new_saddle(lists, p, sites, np.minimum(multipliers, lists.horizons), shares)
        positive = multipliers[multipliers > 0]
        self.floor = 0.1 * float(np.median(positive)) if positive.size else 1.0
        """A small cost. Steps are in proportion to the multipliers, but no shorter than for this one."""
        self._balance, self._length = _FIRST_BALANCE, _FIRST_STEPS
        self.bound, self.estimate = -np.inf, np.inf
        """The best L, and the least value of the LP that the shares have had."""
        self._evaluate()

    @property
    def lists(self) -> Neighbours:
        return self._saddle.lists

    @property
    def sites(self) -> Ints:
        return self._saddle.sites

    @property
    def shares(self) -> Floats:
        return self._saddle.shares

    @property
    def steps(self) -> int:
        return self._saddle.steps

    @property
    def work(self) -> int:
        return self._saddle.work

    @property
    def gap(self) -> float:
        return gap_to(self._progress.cutoff, self.bound)

    def climb(self, most_steps: int) -> None:
        """Take the steps up to the next restart."""
        saddle, first = self._saddle, self._saddle.steps
        old_multipliers, old_shares = saddle.multipliers.copy(), saddle.shares.copy()
        _set_steps(saddle, self._balance * (old_multipliers + self.floor))
        saddle.multiplier_sums[:] = saddle.share_sums[:] = 0.0
        saddle.last_gains[:] = saddle.gains
        end = min(most_steps, first + self._length)
        while saddle.steps < end and not self._progress.is_over():
            _take_steps(saddle, end)
        if saddle.steps == first:
            return
        means = saddle.multiplier_sums / (saddle.steps - first)
        saddle.multipliers[:] = np.minimum(means, saddle.lists.horizons)
        saddle.shares[:] = saddle.share_sums / (saddle.steps - first)
        # The two sides should move equally far, each measured in its own steps.
        dual = ((saddle.multipliers - old_multipliers) ** 2 / saddle.customer_steps).sum()
        primal = (
            (saddle.shares - old_shares)[self.sites] ** 2 / saddle.site_steps[self.sites]
        ).sum()
        if dual > 0 and primal > 0:
            factor = np.clip((dual / primal) ** 0.25, 0.25, 4.0)
            self._balance = float(np.clip(self._balance * factor, 1e-6, 10.0))
        self._length = min(_MOST_STEPS, self._length + self._length // 6)
        self._evaluate()

    def dive(self, random: np.random.Generator) -> tuple[Floats, int]:
        """Nearly whole shares, and the work for them. Ever larger bonuses reward a site for its share."""
        own = self._saddle
        saddle = _new_saddle(own.lists, own.p, own.sites, own.multipliers, own.shares)
        saddle.gains[:] = saddle.last_gains[:] = own.gains
        saddle.price = own.price
        means, noise = own.shares, random.uniform(0.2, 0.7)
        for bonus in _DIVE_BONUSES:
            _set_steps(saddle, _DIVE_BALANCE * (saddle.multipliers + self.floor))
            luck = random.normal(0, noise, means.size) * np.minimum(1, 4 * means)
            saddle.bonuses[:] = bonus * own.price * (means + luck)
            saddle.share_sums[:], end = 0.0, saddle.steps + _DIVE_STEPS
            while saddle.steps < end and not self._progress.is_over():
                _take_steps(saddle, end)
            means = saddle.share_sums / _DIVE_STEPS
            if (means > 0.8).sum() == own.p:
                break
        return means, saddle.work

    def links_in_use(self) -> int:
        """Those below the multipliers."""
        return _count_links(self._saddle.lists, self.multipliers)

    def _evaluate(self) -> None:
        saddle, p = self._saddle, self._saddle.p
        self.estimate = min(self.estimate, _measure(saddle))
        bound, worst_in, best_out = lagrangian_bound(
            saddle.multipliers, saddle.gains[self.sites], p
        )
        if bound > self.bound:
            self.bound, self.multipliers = bound, saddle.multipliers.copy()
            self.opening_costs = np.maximum(worst_in - saddle.gains, 0.0)
            """What opening a site adds to `bound`, at least."""
            self.closing_costs = np.maximum(saddle.gains - best_out, 0.0)
        self.drop_sites()

    def drop_sites(self) -> None:
        """Those that no solution within the cutoff opens. At least p stay."""
        saddle, gap = self._saddle, self.gap
        if gap < 0:
            return
        stays = self.opening_costs <= gap
        if not stays[self.sites].all():
            saddle.sites = self.sites[stays[self.sites]]
            saddle.shares[~stays] = 0.0
            lists = saddle.lists
            _keep_sites(lists, stays)
            if (size := lists.starts[-1]) < lists.sites.size // 4:
                lists.sites, lists.costs = lists.sites[:size].copy(), lists.costs[:size].copy()


@kernel
def _set_steps(saddle: _Saddle, scales: Floats) -> None:
    """Pock and Chambolle's diagonal steps, for the links that are in use."""
    lists, loads = saddle.lists, saddle.site_steps
    fill(loads, 0.0)
    least = np.inf
    for customer in range(scales.size):
        count = 1
        for link in range(lists.starts[customer], lists.starts[customer + 1]):
            if lists.costs[link] > saddle.multipliers[customer]:
                break
            count += saddle.shares[lists.sites[link]] > 0
            loads[lists.sites[link]] += scales[customer]
        saddle.customer_steps[customer] = scales[customer] / count
        least = min(least, scales[customer])
    for site in range(loads.size):
        loads[site] = 1.0 / max(loads[site], least)


@kernel
def _take_steps(saddle: _Saddle, end: int) -> None:
    pause = saddle.work + SLICE
    while saddle.steps < end and saddle.work < pause:
        _move_shares(saddle)
        _move_multipliers(saddle)
        saddle.steps += 1


@routine
def _move_shares(saddle: _Saddle) -> None:
    """Along the extrapolated gains, less the price at which the shares add up to p."""
    shares, steps = saddle.shares, saddle.site_steps
    low, high = np.inf, -np.inf
    for site in saddle.sites:
        pull = 2 * saddle.gains[site] - saddle.last_gains[site] + saddle.bonuses[site]
        shares[site] += steps[site] * pull
        saddle.last_gains[site] = saddle.gains[site]
        saddle.gains[site] = 0.0
        low, high = min(low, pull - 1 / steps[site]), max(high, pull + 1 / steps[site])
    price = saddle.price
    for _ in range(60):
        surplus, slope = -1.0 * saddle.p, 0.0
        for site in saddle.sites:
            share = shares[site] - steps[site] * price
            surplus += min(1.0, max(0.0, share))
            slope += steps[site] * ((share > 0) & (share < 1))
        saddle.work += saddle.sites.size
        if abs(surplus) < 1e-7:
            break
        if surplus > 0:
            low = price
        else:
            high = price
        price += surplus / slope
        if not low < price < high:
            price = 0.5 * (low + high)
    saddle.price = price
    for site in saddle.sites:
        shares[site] = min(1.0, max(0.0, shares[site] - steps[site] * price))
        saddle.share_sums[site] += shares[site]


@routine
def _move_multipliers(saddle: _Saddle) -> None:
    """The exact proximal step: a multiplier rises while the sites below it have less than one share."""
    lists, shares, gains = saddle.lists, saddle.shares, saddle.gains
    sites = lists.sites
    costs = lists.costs
    work = 0
    for customer in range(saddle.multipliers.size):
        step, first = saddle.customer_steps[customer], lists.starts[customer]
        level, passed, last = saddle.multipliers[customer] + step, 0.0, first
        end = lists.starts[customer + 1]
        while last < end and costs[last] < level:
            level -= step * shares[sites[last]]
            passed = costs[last]
            last += 1
        level = min(max(level, passed), lists.horizons[customer])
        saddle.multipliers[customer] = level
        saddle.multiplier_sums[customer] += level
        for link in range(first, last):
            gains[sites[link]] += level - costs[link]
        work += 4 + last - first
    saddle.work += work


@kernel
def _measure(saddle: _Saddle) -> float:
    """Compute the gains, and return what the customers pay at the shares."""
    lists, paid = saddle.lists, 0.0
    fill(saddle.gains, 0.0)
    for customer in range(saddle.multipliers.size):
        level, missing = saddle.multipliers[customer], 1.0
        for link in range(lists.starts[customer], lists.starts[customer + 1]):
            site, cost = lists.sites[link], lists.costs[link]
            if cost >= level and missing <= 0:
                break
            saddle.gains[site] += max(0.0, level - cost)
            served = min(missing, saddle.shares[site])
            paid += served * cost
            missing -= served
        paid += missing * lists.horizons[customer]
    return paid


@kernel
def _keep_sites(lists: Neighbours, stays: Bools) -> None:
    size = first = 0
    for customer in range(lists.horizons.size):
        for link in range(first, lists.starts[customer + 1]):
            site = lists.sites[link]
            lists.sites[size] = site
            lists.costs[size] = lists.costs[link]
            size += stays[site]
        first = lists.starts[customer + 1]
        lists.starts[customer + 1] = size


@kernel
def _count_links(lists: Neighbours, radii: Floats) -> int:
    count = 0
    for customer in range(radii.size):
        for link in range(lists.starts[customer], lists.starts[customer + 1]):
            count += lists.costs[link] < radii[customer]
    return count
