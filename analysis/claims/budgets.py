"""The claims by time budget: at which budgets one variant has better solutions than another."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..measures import are_tied
from ..profiles import TIME_FLOOR
from ..statistics import LEVEL, least_untied, sign_test
from .claim import Claim
from .gate import Gate
from .pair import Pair

_BUDGETS_A_DECADE = 12


class Lead(NamedTuple):
    """`a` has significantly better solutions than `b` at each budget from `start` to `end`."""

    a: str
    b: str
    start: float
    end: float
    p: float
    lasts: bool
    """Whether it holds up to their time limit."""


class Band(NamedTuple):
    """Every variant but the `leaders` is behind one of them. Without leaders, the runs do not decide."""

    start: float
    end: float
    leaders: tuple[str, ...]


def _usual(limits: Any) -> float:
    """Return the longest time that half of these limits allow. Later budgets would speak for too few."""
    return float(np.quantile(limits, 0.5, method="higher"))


class Course:
    """Which variant of a pair is ahead on each instance over time. To have no solution is worst."""

    def __init__(self, budgets: "Budgets", pair: Pair) -> None:
        self._budgets, self._sides = budgets, pair.matched()
        self._places = pair.runs["place"]
        self._starts = np.flatnonzero(np.diff(self._places[self._sides[0]], prepend=-1))
        shorter = np.minimum(*(pair.runs["time_limit"][side] for side in self._sides))
        limits = shorter[self._starts]
        self.limit = _usual(limits)
        self.limits = np.minimum(limits, self.limit)
        """For each instance, the longest budget that counts."""
        self.remarks = pair.remarks
        if np.ptp(limits):
            self.remarks += (
                "budgets count the instances that ran so long, up to their median limit",
            )

    def on_the_grid(self) -> NDArray[Any]:
        """Return instances by budgets: 1 where the first is ahead, -1 where it is behind, and else 0.

        Beyond its limit an instance counts for neither. The last budget stands for the pair's `limit`.
        """
        grid = self._budgets.grid
        grid = grid[: np.searchsorted(grid, self.limit * (1 - 1e-9)) + 1]
        signs = self._signs(self._budgets.costs_on_the_grid[:, : grid.size])
        if (self.limits == grid[-1]).all():
            return signs
        signs[:, -1] = self.at(self.limits)
        return np.asarray(signs * (np.minimum(grid, self.limit) <= self.limits[:, None]))

    def at(self, times: NDArray[Any]) -> NDArray[Any]:
        """Return the same for one time on each instance."""
        by_place = np.zeros(self._places.max() + 1)
        by_place[self._places[self._sides[0][self._starts]]] = times
        return self._signs(self._budgets.costs_at(by_place[self._places]))

    def _signs(self, costs: NDArray[np.float64]) -> NDArray[Any]:
        """Compare by the mean of the seeds that have a solution, unless only one has it with most."""
        (found, mean), (other_found, other_mean) = (self._means(costs[s]) for s in self._sides)
        by_value = _lower(mean, other_mean)
        if ((found != other_found) & (found * other_found > 0)).any():
            # To have lost its worse seeds must not put a variant ahead.
            by_value *= (found * other_found == 0) | (by_value == _lower(*self._best_seeds(costs)))
        by_finding = (found >= 0.5).astype(np.int8) - (other_found >= 0.5)
        return np.where(by_finding, by_finding, by_value)

    def _best_seeds(self, costs: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return for each side and instance the mean of its best seeds, as many as both have solved."""
        counts = np.diff(self._starts, append=self._sides[0].size)
        ranked = np.full((2, counts.size, counts.max(), *costs.shape[1:]), np.inf)
        ranked[:, np.arange(counts.max()) < counts[:, None]] = costs[np.array(self._sides)]
        ranked.sort(axis=2)
        in_both = np.isfinite(ranked).all(axis=0)
        return np.asarray(ranked.sum(axis=2, where=in_both) / np.maximum(in_both.sum(axis=1), 1))

    def _means(self, costs: NDArray[np.float64]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return for each instance the share of seeds with a solution, and their mean cost or infinity."""
        has_one = np.isfinite(costs)
        counts, seeds, totals = (
            np.add.reduceat(each, self._starts, dtype=float)
            for each in (has_one, np.ones_like(has_one), np.where(has_one, costs, 0))
        )
        return counts / seeds, np.where(counts > 0, totals / np.maximum(counts, 1), np.inf)


def _lower(costs: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[Any]:
    """Return 1 where the first is lower, -1 where the other is, and 0 where they are tied."""
    with np.errstate(invalid="ignore"):
        is_tie = are_tied(costs, others) | np.isclose(costs, others, 1e-14, 0)
    return np.asarray(((costs < others).astype(np.int8) - (costs > others)) * ~is_tie)


class Budgets:
    """For the pairs whose integrals the `claims` compare."""

    def __init__(self, gate: Gate, traces: pd.DataFrame, claims: Sequence[Claim]) -> None:
        self._gate, self._claims, runs = gate, claims, gate.runs
        points = traces[traces["bound"] == "primal"]
        run = pd.Index(runs["id"]).get_indexer(points["id"])
        self._run = run[run >= 0]
        running = 1 - (runs["waited"] / runs["time"]).fillna(0).clip(0, 1).to_numpy()
        self._time = points["time"].to_numpy()[run >= 0] * running[self._run]
        """Without the run's waiting for its core."""
        self._cost = runs["sign"].to_numpy()[self._run] * points["value"].to_numpy()[run >= 0]
        horizon = float(runs["horizon"].max())
        start = min(max(self._time.min(initial=horizon), TIME_FLOOR), horizon / 10)
        steps = math.ceil(_BUDGETS_A_DECADE * math.log10(horizon / start))
        self.grid = np.geomspace(start, horizon, steps + 1)

    @cached_property
    def costs_on_the_grid(self) -> NDArray[np.float64]:
        """Runs by budgets: the cost of the best solution by then, or infinity."""
        costs = np.full((len(self._gate.runs), self.grid.size + 1), np.inf)
        np.minimum.at(costs, (self._run, np.searchsorted(self.grid, self._time)), self._cost)
        return np.minimum.accumulate(costs, axis=1, out=costs)[:, :-1]

    def costs_at(self, times: NDArray[Any]) -> NDArray[np.float64]:
        """Return each run's cost at its own one of these times."""
        costs, in_time = np.full(len(times), np.inf), self._time <= times[self._run]
        np.minimum.at(costs, self._run[in_time], self._cost[in_time])
        return costs

    @cached_property
    def pairs(self) -> dict[tuple[str, str], Pair]:
        """The pairs whose courses over time the gate lets through, by their names in order."""
        tested = sorted(
            (min(claim.a, claim.b), max(claim.a, claim.b))
            for claim in self._claims
            if claim.measure == "integral" and claim.outcome != "withheld"
        )
        return {names: self._gate.admit("integral", *names) for names in tested}

    @cached_property
    def leads(self) -> list[Lead]:
        """Those that are significant, with a correction over all budgets and all pairs."""
        return [
            lead
            for names, pair in self.pairs.items()
            for lead in self._stretches(names, _test_budgets(Course(self, pair)))
        ]

    def _stretches(self, names: tuple[str, str], test: "_BudgetTests") -> Iterator[Lead]:
        """Yield a pair's leads. Each needs a budget that passes the whole correction.

        From there it goes on while the next budget passes that over pairs: tests in a fixed order need no
        other. Holm's steps would not do, as a pair that differs at one budget may be level at another.
        """
        among = len(self.pairs)
        ahead, first = test.direction * (test.p * among < LEVEL), 0
        for direction, steps in groupby(ahead.tolist()):
            last = first + len(list(steps)) - 1
            start, end = (min(float(self.grid[k]), test.limit) for k in (first, last))
            own = float(test.corrected[first : last + 1].min()) * among
            lasts = last + 1 == ahead.size
            if direction and own < LEVEL and (end - start >= TIME_FLOOR or lasts):
                a, b = names[::direction]
                yield Lead(a, b, start, end, own, lasts)
            first = last + 1

    @cached_property
    def bands(self) -> list[Band]:
        """From the shortest budget to the longest. A variant that cannot be compared is never behind.

        Nor is it beyond its time limit, where it gives way only to itself under a longer one.
        """
        if not self.pairs:
            return []
        limits = self._gate.runs.groupby("variant")["time_limit"].agg(_usual).to_dict()
        edges = np.union1d(self.grid, list(limits.values()))
        edges = edges[(self.grid[0] <= edges) & (edges <= max(limits.values()))].tolist()
        siblings = self._gate.siblings
        longest = {
            name for name in limits if all(limits[k] <= limits[name] for k in siblings[str(name)])
        }
        leaders = []
        for start, end in pairwise(edges):
            present = [
                name for name in self._gate.variants if limits[name] >= end or name in longest
            ]
            beats = [
                (lead.a, lead.b)
                for lead in self.leads
                if lead.start <= start and end <= lead.end and lead.b in present
            ]
            unbeaten = set(present) - {b for _, b in beats}
            behind = {b for a, b in beats if a in unbeaten}
            leaders.append(tuple(name for name in present if name not in behind) if behind else ())
        bands, first = [], 0
        for own, steps in groupby(leaders):
            last = first + len(list(steps))
            bands.append(Band(edges[first], edges[last], own))
            first = last
        return bands


class _BudgetTests(NamedTuple):
    """A sign test at each budget."""

    direction: NDArray[Any]
    p: NDArray[np.float64]
    corrected: NDArray[np.float64]
    """Over the pair's budgets."""
    limit: float


def _test_budgets(course: Course) -> _BudgetTests:
    """Budgets at which the same instances agree are one test, which gets their share of the level.

    Swapping the two variants on an instance changes no such share, so the correction is valid.
    """
    signs = course.on_the_grid()
    better, worse = (signs > 0).sum(axis=0), (signs < 0).sum(axis=0)
    p, testable = sign_test(better, worse), better + worse >= least_untied(LEVEL)
    first_untied = signs[np.abs(signs).argmax(axis=0), np.arange(signs.shape[1])]
    patterns = [column.tobytes() for column in (signs * first_untied).T]
    alike = np.array([patterns.count(pattern) for pattern in patterns])
    corrected = np.where(testable, np.minimum(p * testable.sum() / alike, 1.0), 1.0)
    return _BudgetTests(np.sign(better - worse), p, corrected, course.limit)
