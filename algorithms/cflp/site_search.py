"""A search over sets of sites, each valued by its transportation problem.

With multi-sourcing that is its cost. With single sourcing it is a lower bound, and the sets that
could improve go to the `Assigner`.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from ..common.compiled.arrays import Bools, Bytes, Floats, Ints, floats
from ..common.compiled.jit import kernel
from ..common.knapsack import Knapsack, new_knapsack, solve_knapsack
from ..common.progress import Progress
from .assigning import Assigner
from .data import Data, marginal_ratio
from .guide import Guide
from .moves import bound_moves
from .transport import go_on, new_transport, settle, solve_set, try_move

_MOST_REMEMBERED = 500_000
_CALL_WORK = 3000
"""Of Python's part in valuing a set."""


class OutOfTimeError(Exception):
    """The run has ended in the middle of a transportation problem. The search cannot go on."""


@contextmanager
def until_out_of_time() -> Iterator[None]:
    """For each algorithm's `solve`."""
    with suppress(OutOfTimeError):
        yield


class Move(NamedTuple):
    value: float
    closing: int
    opening: int
    """Either may be -1."""


class SiteSearch:
    """It stands at the set `is_open`, whose value is `value`."""

    def __init__(self, data: Data, progress: Progress, guide: Guide) -> None:
        self.data, self.progress, self.guide = data, progress, guide
        self.rng = np.random.default_rng(progress.run.seed)
        self.assigner = Assigner(data, progress, progress.run.seed) if data.is_single else None
        self._transport = new_transport(data)
        self._flows, self._sack = self._transport.flows, new_knapsack(data.fixed.size, cells=2**16)
        # So that a short rehearsal compiles it too.
        go_on(self._transport, np.inf)
        self.is_open, self.value = self._transport.base_open, np.inf
        # A set's key is the exclusive or of its sites'. The last entry stands for no site.
        self._keys = np.append(self.rng.integers(2**62, size=data.fixed.size), 0)
        self._key = 0
        self._known: dict[int, tuple[float, bool]] = {}
        """A set's value, and whether that is exact or a lower bound."""
        self._visited: set[int] = set()
        self._capacities, self._rises = np.append(data.capacities, 0), floats(data.demands.size)
        self._python_work = 0

    @property
    def work(self) -> int:
        return self._flows.work + self._sack.work + self._python_work

    def construct(self, noise: float, bonus: Floats | float = 0.0) -> Bools:
        """The sites of least net cost that hold the demand. Noise and bonus are shares of a fixed cost."""
        data, net_costs = self.data, self.guide.net_costs
        sizes = np.minimum(data.fixed, np.median(data.fixed)) + 1e-3 * data.scale
        costs = net_costs + sizes * (noise * self.rng.standard_normal(sizes.size) - bonus)
        spare = data.capacities.sum() - data.total_demand
        if data.is_single:
            # Whole demands seldom fill the sites exactly.
            spare -= min(spare, int(self.rng.exponential(0.5) ** 2 * data.demands.mean()))
        is_closed = np.zeros(costs.size, dtype=np.int8)
        _close_sites(self._sack, costs, data.capacities, is_closed, spare)
        is_closed[costs.argmin()] &= not is_closed.all()
        self._python_work += 10 * _CALL_WORK
        return np.asarray(is_closed == 0)

    def try_set(self, is_open: Bools, prices: Floats, *, again: bool = False) -> None:
        """See whether it improves. Unless asked `again`, not if the set is known."""
        key = self._key_of(is_open)
        is_possible = is_open.any() and self.data.capacities @ is_open >= self.data.total_demand
        if is_possible and (again or key not in self._known):
            limit = self.progress.cutoff
            self._note(
                key, self._finish(solve_set(self._transport, is_open, prices, limit), limit), limit
            )

    def go_to(self, is_open: Bools) -> None:
        key = self._key_of(is_open)
        self._arrive(key, solve_set(self._transport, is_open, self.guide.prices, np.inf))

    def make(self, move: Move) -> None:
        key = self._key ^ int(self._keys[move.closing] ^ self._keys[move.opening])
        self._arrive(key, try_move(self._transport, move.closing, move.opening, np.inf))

    def best_move(self, is_banned: Bools, limit: float, tries: int) -> Move | None:
        """To a set below the limit where it has not been. Only so many new sets are solved."""
        closings = np.append(np.flatnonzero(self.is_open & ~is_banned), -1)
        openings = np.append(self._likely_sites(~self.is_open & ~is_banned), -1)
        bounds, estimates = self._judge_moves(closings, openings)
        order = np.flatnonzero(bounds < limit)
        if order.size > 8 * tries:
            order = order[np.argpartition(estimates[order], 8 * tries)[: 8 * tries]]
        order = order[np.argsort(estimates[order], kind="stable")]
        outs, ins = closings[order // openings.size], openings[order % openings.size]
        keys = self._keys[outs] ^ self._keys[ins] ^ self._key
        self._python_work += 25 * _CALL_WORK + 10 * bounds.size
        best = None
        for bound, key, closing, opening in zip(
            bounds[order].tolist(), keys.tolist(), outs.tolist(), ins.tolist(), strict=True
        ):
            value, is_exact = self._known.get(key, (bound, False))
            if max(value, bound) >= limit or key in self._visited:
                continue
            if not is_exact:
                if tries == 0 or self.progress.is_over():
                    break
                # With single sourcing, any set below the best solution is of use.
                enough = max(limit, self.progress.cutoff) if self.assigner else limit
                value = self._finish(try_move(self._transport, closing, opening, enough), enough)
                tries -= 1
                self._note(key, value, enough)
            if value < limit:
                best, limit = Move(value, closing, opening), value
        return best

    def descend(self, tries: int) -> None:
        nothing = np.zeros_like(self.is_open)
        while not self.progress.is_over() and (move := self.best_move(nothing, self.value, tries)):
            self.make(move)

    def assign(self, work: float) -> None:
        """With single sourcing, let the assigner go on until it has done so much in all."""
        assigner = self.assigner
        while assigner and assigner.work < work and not self.progress.is_over() and assigner.step():
            pass

    def _likely_sites(self, is_allowed: Bools) -> Ints:
        """Those whose net cost is least above what capacity is worth."""
        sites, most = np.flatnonzero(is_allowed), 30 + 2 * int(self.is_open.sum())
        if sites.size <= most:
            return sites
        net_costs, capacities = self.guide.net_costs, self.data.capacities
        penalties = (net_costs - marginal_ratio(self.data, net_costs) * capacities)[sites]
        return sites[np.argpartition(penalties * self.rng.uniform(0.5, 1, sites.size), most)[:most]]

    def _judge_moves(self, closings: Ints, openings: Ints) -> tuple[Floats, Floats]:
        """Each pair's lower bound, which is infinite if capacity would be short, and its estimate."""
        local = floats(closings.size, openings.size)
        bound_moves(self._transport, closings[:-1], openings[:-1], self._rises, local)
        local += self.value
        net_costs, capacities = np.append(self.guide.net_costs, 0.0), self._capacities
        overall = self.guide.base + self.guide.net_costs @ self.is_open
        overall = overall - net_costs[closings, None] + net_costs[openings]
        spare = self.data.capacities @ self.is_open - self.data.total_demand
        bounds = np.maximum(local, overall)
        bounds[capacities[closings, None] - capacities[openings] > spare] = np.inf
        bounds[slice(None) if self._flows.count == 1 else -1, -1] = np.inf
        return bounds.ravel(), (local + overall).ravel()

    def _key_of(self, is_open: Bools) -> int:
        return int(np.bitwise_xor.reduce(self._keys[:-1][is_open]))

    def _finish(self, value: float, limit: float) -> float:
        """Of a transportation problem that may have paused."""
        while math.isnan(value):
            if self.progress.is_over():
                raise OutOfTimeError
            value = go_on(self._transport, limit)
        return value

    def _arrive(self, key: int, value: float) -> None:
        value = self._finish(value, np.inf)
        settle(self._transport)
        self._note(key, value, np.inf)
        self._key, self.value = key, value
        self._visited.add(key)

    def _note(self, key: int, value: float, limit: float) -> None:
        """Of the set that has just been solved."""
        is_exact, was_exact = value <= limit, self._known.get(key, (value, False))[1]
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
            self._visited.clear()
        if not was_exact:
            self._known[key] = value, is_exact
        self._python_work += _CALL_WORK
        if is_exact and value <= self.progress.cutoff:
            slots = self._flows.slot_of
            if self.assigner is None:
                self.progress.improve(value, np.flatnonzero(slots >= 0))
            elif not was_exact:
                self.assigner.offer(slots >= 0, value, self._flows.prices[slots])


@kernel
def _close_sites(
    sack: Knapsack, costs: Floats, capacities: Ints, closed: Bytes, spare: int
) -> None:
    solve_knapsack(sack, costs, capacities, closed, spare)
