"""The flows without the rows that carry each market once at most, and their repair into a plan."""

import numpy as np

from ...problems.airline.network import Network
from ..common.compiled.arrays import Floats, Ints
from ..interface import Run
from .flow import new_flow, restart, revise, settle

_FINEST_SCALE = 1024
_MOST_SCALED = 2**44
_MOST_CHARGED = 2**50


class Relaxation:
    """Costs are scaled up and multipliers rounded to that scale, so each bound is computed exactly."""

    def __init__(self, network: Network, run: Run) -> None:
        self.flow = flow = new_flow(network)
        self._network, self._run = network, run
        self._rng = np.random.default_rng(run.seed)
        self._true_costs = flow.costs.copy()
        self._flights = np.flatnonzero(flow.markets[:, 0] < network.num_markets)
        self._markets = flow.markets[self._flights]
        at_stake = max(1.0, float(np.abs(flow.costs) @ flow.capacities.astype(np.float64)))
        self._scale = int(np.clip(_MOST_SCALED / at_stake, 1, _FINEST_SCALE))
        self._ceiling = min(at_stake, _MOST_CHARGED / self._scale / (network.num_markets + 1))
        flow.costs[:] = self._scale * self._true_costs

    def first_multipliers(self) -> Floats:
        """Each market that arcs compete for starts at a share of what its best arc gains."""
        real = self._markets < self._network.num_markets
        gains = np.maximum(-self._true_costs[self._flights], 0) / real.sum(axis=1)
        best = np.zeros(self._network.num_markets + 1)
        np.maximum.at(best, self._markets, gains[:, None])
        is_shared = np.bincount(self._markets.ravel(), minlength=best.size) > 1
        return np.asarray(0.75 * best * is_shared)[:-1]

    def solve(self, multipliers: Floats) -> float | None:
        """A lower bound on the cost: infinity if even the flows have no solution, `None` if time is up."""
        flow, flights = self.flow, self._flights
        charges = np.rint(np.clip(multipliers, 0, self._ceiling) * self._scale).astype(np.int64)
        flow.costs[flights] = self._scale * self._true_costs[flights]
        flow.costs[flights] += np.append(charges, 0)[self._markets].sum(axis=1)
        flow.capacities[flights] = 1
        restart(flow, self._network.supplies)
        is_settled = settle(flow, self._run)
        if not is_settled:
            return None if is_settled is None else np.inf
        # Python's division of integers is rounded correctly, so it crosses no whole number.
        return (int(flow.costs @ flow.units) - int(charges.sum())) / self._scale

    def loads(self) -> Ints:
        """How often the flow carries each market."""
        flown = self._markets[self.flow.units[self._flights] > 0]
        return np.bincount(flown.ravel(), minlength=self._network.num_markets + 1)[:-1]

    def cost(self) -> int:
        return int(self._true_costs @ self.flow.units)

    def repair(self, may_add_flights: bool) -> bool:
        """Reroute until no market is carried twice. Returns whether that succeeds.

        Yan and Lin empty the market's dearest arc, along a path that adds no flight. With
        `may_add_flights`, a random one of its arcs stays, all its rivals close, and paths may use any other.
        """
        flow, flights, markets = self.flow, self._flights, self._markets
        while (crowded := np.flatnonzero(self.loads() > 1)).size:
            is_flown = flow.units[flights] > 0
            market = crowded[self._rng.integers(crowded.size) if may_add_flights else 0]
            users = np.flatnonzero(is_flown & (markets == market).any(axis=1))
            if may_add_flights:
                kept = users[self._rng.integers(users.size)]
                is_taken = np.zeros(self._network.num_markets + 1, dtype=np.bool_)
                is_taken[markets[kept]], is_taken[-1] = True, False
                is_closed = np.asarray(is_taken[markets].any(axis=1))
                is_closed[kept] = False
            else:
                is_closed = ~is_flown
                is_closed[users[flow.costs[flights[users]].argmax()]] = True
            flow.capacities[flights[is_closed]] = 0
            revise(flow, flights[is_closed])
            if not settle(flow, self._run):
                return False
        return True

    def refill(self) -> bool:
        """Reroute a plan at the true costs, over its own flights and those that it leaves cancelled."""
        flow, flights = self.flow, self._flights
        is_free = np.append(self.loads() == 0, True)[self._markets].all(axis=1)
        flow.capacities[flights] = is_free | (flow.units[flights] > 0)
        flow.costs[flights] = self._scale * self._true_costs[flights]
        restart(flow, self._network.supplies)
        return bool(settle(flow, self._run)) and self.repair(may_add_flights=True)
