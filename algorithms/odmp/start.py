"""The start of every diversity management algorithm: the graph, and a greedy solution."""

import numpy as np

from ...problems.odmp import OdmpInstance
from ...problems.odmp.needed import find_needed
from ..common.compiled.arrays import Bools, Ints
from ..common.compiled.slices import NO_LIMIT
from ..common.progress import Progress
from ..common.units import common_unit
from ..interface import Run
from .exchange import Exchanges, best_swap, flip, new_exchanges, reset, total_cost
from .graph import full_graph

_LONG_START = 500
"""With a larger k, the greedy start also reports after each so many additions."""


class Production(Progress):
    """Configurations with equal options, which cost the same, are one model here."""

    def __init__(self, instance: OdmpInstance, run: Run) -> None:
        costs, demands, unit = instance.costs, instance.demands, None
        # An overcost is a difference of costs.
        total = np.abs(costs).max() * demands.sum()
        cost_unit, demand_unit = common_unit(costs, cancelling=total), common_unit(demands)
        if cost_unit and demand_unit and total < 2**49 * cost_unit * demand_unit:
            costs, demands = np.rint(costs / cost_unit), np.rint(demands / demand_unit)
            unit = cost_unit * demand_unit
        super().__init__(run, unit)
        _, firsts, kinds = np.unique(instance.masks, axis=0, return_index=True, return_inverse=True)
        order = np.lexsort((instance.options[firsts].sum(axis=1), costs[firsts]))
        self._names, self._k = firsts[order], instance.k
        self._everything = np.arange(instance.num_models)
        self.demands = np.bincount(kinds.ravel(), demands)[order].astype(np.float64)
        k = min(instance.k, order.size)
        self.graph = full_graph(k, instance.masks[self._names], costs[self._names], self.demands)
        self.needed = find_needed(
            self.graph.masks, self.demands > 0, k, run.time_limit - run.elapsed
        )
        self.exchanges: Exchanges = new_exchanges(self.graph)
        self.best = np.zeros(0, dtype=np.int64)

    def start_greedily(self) -> bool:
        """Section 3.6.1: what is needed, then what saves most. False if there is nothing to go on from."""
        graph, exchanges = self.graph, self.exchanges
        if self.needed.fewest > graph.k:
            self.prove(np.inf)
        if self.needed.enough.size > graph.k:
            return False
        self.prove(0.0)
        if graph.own.size <= graph.k:
            self.improve(0.0, self._solution(graph.own))
            return False
        reset(exchanges, self.needed.enough)
        for _ in range(graph.k - self.needed.enough.size):
            if self.run.should_stop():
                return False
            if graph.k > _LONG_START and not (self.produced().size - 1) % _LONG_START:
                self.run.report_solution(self._solution(self.produced()))
            flip(exchanges, int(np.where(exchanges.slots < 0, exchanges.gain, -np.inf).argmax()))
        self.offer()
        return True

    def _solution(self, models: Ints) -> Ints:
        """In the instance's terms, filled up to k."""
        names = self._names[models]
        return np.concatenate([names, np.delete(self._everything, names)[: self._k - names.size]])

    def produced(self) -> Ints:
        return np.flatnonzero(self.exchanges.slots >= 0)

    def offer(self) -> bool:
        """Report the current solution if it is the best yet."""
        if self.exchanges.cost > self.cutoff or total_cost(self.exchanges) > self.cutoff:
            return False
        self.best = self.produced()
        self.improve(self.exchanges.cost, self._solution(self.best))
        return True

    def swap(self, leaving: int, entering: int) -> None:
        flip(self.exchanges, entering)
        flip(self.exchanges, leaving)

    def two_opt(self, movable: Bools, most: int = NO_LIMIT) -> int:
        """Make the best exchange of two movable models while that saves. Returns the number made."""
        exchanges, count = self.exchanges, 0
        while count < most and not self.run.should_stop():
            change, leaving, entering = best_swap(exchanges, movable, -np.inf)
            if change >= -1e-12 * exchanges.cost - 1e-300:
                break
            before = total_cost(exchanges)
            self.swap(leaving, entering)
            count += 1
            self.offer()
            # With fractional numbers, a saving can be rounding noise.
            if total_cost(exchanges) >= before:
                break
        return count
