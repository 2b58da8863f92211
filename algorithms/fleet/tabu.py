"""Tabu search over the vessels' routes. It is not from the chapters.

A move forces one vessel to make more voyages or fewer, and lets a few others answer with their best
routes (`routing`). It may also open or close a depot. The best of several moves is made, and its
vessel is then left alone for a while.
"""

import random
from dataclasses import dataclass

import numpy as np

from ...problems.fleet import FleetInstance
from ...problems.fleet.instance import tables_of
from ...problems.fleet.simulation import as_solution
from ...problems.fleet.tables import Tables
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import NO_LIMIT, limit
from ..interface import Algorithm, Run
from .routing import lay_up, new_plan, plan_cost, reroute, voyages_of

_DEPOT_CHANCE = 0.1


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves that are tried", minimum=0)
    candidates: int = parameter(8, "the moves tried before the best is made", minimum=1)
    tenure: int = parameter(3, "the moves for which a forced vessel is left alone", minimum=0)
    patience: int = parameter(3, "the moves before a return to the best plan", minimum=1)


class _Moves:
    def __init__(self, tables: Tables, run: Run) -> None:
        self.plan, self._run, self._rng = new_plan(tables), run, random.Random(run.seed)
        self._depots = range(self.plan.first_depot, tables.roles.size)
        self.plan.is_open[self._depots.start :] = 0
        legs, plan = tables.legs(), self.plan
        durations = np.full(tables.capacities.size, float(tables.days))
        for kind in np.unique(legs.type):
            durations[kind] = legs.duration[legs.type == kind].mean()
        trips = durations[tables.types]
        sailing = trips * plan.daily_costs / plan.loads
        self._unit_costs = (sailing + plan.fees * trips / tables.days / plan.loads).tolist()
        self._price = float(sailing.mean()) or 1.0
        self._slope = 1e-6 * self._price / tables.days
        self._fees, self._counts = plan.fees.tolist(), plan.counts

    def construct(self) -> None:
        """The vessels that carry most cheaply choose first."""
        everyone = sorted(range(len(self._fees)), key=self._unit_costs.__getitem__)
        for vessel in everyone:
            self._reroute(vessel, direct=True)
        for vessel in reversed(everyone):
            self._reroute(vessel)

    def attempt(self, free: list[int]) -> int:
        """Make a random move among these vessels, and return the one that was forced."""
        rng, counts = self._rng, self._counts
        # Most offers of a charter stay unused, and would crowd out the vessels that matter.
        group = [v for v in free if counts[v] or not self._fees[v] or rng.random() < 0.2] or free
        size = 2 + int(rng.expovariate(0.1 if rng.random() < 0.2 else 0.5))
        forced, *others = rng.sample(group, min(size, len(group)))
        count, lax = int(counts[forced]), False
        if self._depots:
            others += [v for v in self._switch_depot() if v != forced and v not in others]
            lax = rng.random() < 0.2
        if rng.random() < 0.5:
            for vessel in others:
                lay_up(self.plan, vessel)
        change = rng.choice((1, 1, 1, 2, 2, 3, NO_LIMIT))
        direct = rng.random() < 0.3
        price = self._price * 10 ** rng.uniform(-1.5, 0.5) if rng.random() < 0.5 else 0.0
        if count and rng.random() < 0.5:
            self._reroute(forced, 0, max(0, count - change), price, direct, lax)
        else:
            fewest = count + (change if change < NO_LIMIT else 0)
            self._reroute(forced, fewest, NO_LIMIT, price, direct, lax)
        others.sort(key=lambda vessel: self._unit_costs[vessel] * rng.uniform(1, 2))
        for vessel in others:
            self._reroute(vessel, price=price, direct=direct)
        rng.shuffle(others)
        for vessel in (*others, forced):
            self._reroute(vessel)
        return forced

    def _switch_depot(self) -> list[int]:
        """The leased depots are open, but for one that may change. Returns the vessels that it turns away."""
        plan, first = self.plan, self._depots.start
        plan.is_open[first:] = plan.calls[first:] > 0
        if self._rng.random() >= _DEPOT_CHANCE:
            return []
        depot = self._rng.choice(self._depots)
        plan.is_open[depot] ^= 1
        voyages = voyages_of(plan)
        return sorted(set(voyages[(voyages[:, 2:] == depot).any(axis=1), 0].tolist()))

    def _reroute(
        self,
        vessel: int,
        fewest: int = 0,
        most: int = NO_LIMIT,
        price: float = 0.0,
        direct: bool = False,
        lax: bool = False,
    ) -> None:
        if not self._run.should_stop():
            slope = self._slope * (self._rng.random() - 0.5)
            reroute(self.plan, vessel, fewest, most, slope, price, direct, lax)


def solve(instance: FleetInstance, params: Params, run: Run) -> None:
    moves = _Moves(tables_of(instance), run)
    plan, vessels = moves.plan, range(len(instance.vessel_names))
    state, reported = plan.state, np.inf

    def judge() -> float:
        nonlocal reported
        cost = plan_cost(plan)
        if cost < reported * (1 - 1e-12) and plan.excess == 0:
            reported = cost
            run.report_solution(as_solution(voyages_of(plan)))
        return cost

    # A rehearsal that ends early must still compile this kernel.
    lay_up(plan, 0)
    moves.construct()
    cost = least = judge()
    current, best, tabu = state.copy(), state.copy(), list[int]()
    tenure, most = min(params.tenure, len(vessels) // 4), limit(params.iterations)
    tried = stalled = 0
    while tried < most and not run.should_stop():
        free = [vessel for vessel in vessels if vessel not in tabu]
        chosen, chosen_cost, chosen_vessel = current, np.inf, 0
        for _ in range(min(params.candidates, most - tried)):
            state[:] = current
            forced, tried = moves.attempt(free), tried + 1
            if (trial := judge()) < chosen_cost:
                chosen, chosen_cost, chosen_vessel = state.copy(), trial, forced
            if trial < cost or run.should_stop():
                break
        current, cost, stalled = chosen, chosen_cost, stalled + 1
        tabu = [chosen_vessel, *tabu][:tenure]
        if cost <= least:
            best, least, stalled = current, cost, 0
        elif stalled >= params.patience:
            current, cost, stalled = best, least, 0
        run.report_counters(iterations=tried)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("fleet",),
    summary="tabu search that forces one vessel's voyages, and reroutes others by shortest paths",
)
