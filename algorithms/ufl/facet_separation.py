"""Guignard's inequalities for plant location (1980), and a search for those that a point violates.

Take three or more customers K and some facilities I, each of which leaves out a customer of K. With x
the links and y the openings,

    sum_{i in I} (sum_{j in K that i does not leave out} x_ij - y_i) <= |K| - 2,

since one open facility counts at most |K| - 1 customers, and two or more count at most |K|. As
published, each customer is left out by exactly one facility. Lifted, it may be by several.

Given K, a facility does best to leave out the customer that it serves least, and to join I only if
its term is then positive. So the most violated lifted inequality of K is violated by 2 - supply, where

    supply(K) = sum_i min(sum_{j in K} x_ij, y_i + min_{j in K} x_ij),
    floor(K)  = sum_i min(sum_{j in K} x_ij, y_i).

The floor is at most the supply, and never falls as K grows: no set with a floor of 2 need be extended.
"""

from typing import Final, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import inline, kernel, summing
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..interface import Run

VIOLATION: Final = 1e-4
"""The least that is worth a cut."""

_SHORT_SUPPLY: Final = 2 - VIOLATION
_ZERO: Final = 1e-9
_FLOOR_WEIGHTS = (0.05, 0.5)
_MOST_CUTS = 100
_SETS_FOR_AN_ASSIGNMENT = 500  # that take about as long to try


class Facet(NamedTuple):
    """The counted links, less the facilities' openings, add up to at most `limit`."""

    facilities: Ints
    customers: Ints
    counted: Bools  # (facilities, customers)

    @property
    def limit(self) -> int:
        return self.customers.size - 2

    def violation(self, openings: Floats, links: Floats) -> float:
        served = links[np.ix_(self.facilities, self.customers)][self.counted].sum()
        return float(served - openings[self.facilities].sum() - self.limit)


class _Sets(Struct):
    """A set of customers that grows and shrinks at its end."""

    shares: Floats  # (customers, facilities) the links
    openings: Floats  # (facilities,)
    lifting: bool
    members: Ints  # (most members,)
    served: Floats  # (most members + 1, facilities) the sum of the shares of the first so many
    least: Floats  # the same for their minimum
    size: int = 0
    next_customer: int = 0
    tried: int = 0


class Separation:
    """Of one point of the strong LP. `links` and `costs` have the shape (facilities, customers)."""

    def __init__(self, openings: Floats, links: Floats, costs: Floats, lifting: bool) -> None:
        self._openings, self._links, self._costs = openings, links, costs
        self._facilities = np.flatnonzero(openings > _ZERO)
        # A customer with a single facility is in no violated inequality.
        self._customers = np.flatnonzero(links.max(axis=0) < 1 - _ZERO)
        most = min(self._facilities.size, self._customers.size)
        self._sets = _Sets(
            shares=links[np.ix_(self._facilities, self._customers)].T.copy(),
            openings=openings[self._facilities],
            lifting=lifting,
            members=ints(most),
            served=floats(most + 1, self._facilities.size),
            least=np.ones((most + 1, self._facilities.size)),
        )
        self._found: dict[bytes, Facet] = {}
        self.exhausted = False
        """Whether the search has shown that no inequality is violated."""

    def find(self, effort: int, run: Run) -> list[Facet]:
        """Greedily, or else by enumeration. Each tries about `effort` sets of customers at most."""
        self._grow_from_each_customer(effort, run)
        if not self._found:
            self._enumerate(effort, run)
        return list(self._found.values())

    def _grow_from_each_customer(self, effort: int, run: Run) -> None:
        sets, in_a_cut = self._sets, np.zeros(self._links.shape[1], dtype=np.bool_)
        for first, customer in enumerate(self._customers):
            for weight in _FLOOR_WEIGHTS:
                if len(self._found) == _MOST_CUTS or sets.tried >= effort or run.should_stop():
                    return
                if in_a_cut[customer]:
                    break
                _restart(sets, first)
                lowest, best_size = _SHORT_SUPPLY, 0
                while (supply := _grow(sets, weight)) < np.inf and not run.should_stop():
                    if supply < lowest:
                        lowest, best_size = supply, sets.size
                if facet := self._keep(sets.members[:best_size]):
                    in_a_cut[facet.customers] = True

    def _enumerate(self, effort: int, run: Run) -> None:
        sets = self._sets
        sets.size = sets.next_customer = sets.tried = 0
        while len(self._found) < _MOST_CUTS and sets.tried < effort and not run.should_stop():
            event = _next_violated(sets)
            if event == FINISHED:
                self.exhausted = not self._found
                return
            if event == IMPROVED:
                sets.tried += _SETS_FOR_AN_ASSIGNMENT
                if self._keep(sets.members[: sets.size]):
                    # The sets that follow are much like this one.
                    sets.size, sets.next_customer = 0, sets.members[0] + 1

    def _keep(self, members: Ints) -> Facet | None:
        """The inequality of this set, if it is violated."""
        if members.size < 3:
            return None
        customers = self._customers[np.sort(members)]
        facet = self._lifted(customers) if self._sets.lifting else self._published(customers)
        if facet.limit < 1 or facet.violation(self._openings, self._links) < VIOLATION / 2:
            return None
        return self._found.setdefault(facet.customers.tobytes(), facet)

    def _terms(self, customers: Ints) -> Floats:
        """Each facility's term of the left side, for each customer that it might leave out."""
        shares = self._links[np.ix_(self._facilities, customers)]
        terms: Floats = (shares.sum(axis=1) - self._sets.openings)[:, None] - shares
        return terms

    def _published(self, customers: Ints) -> Facet:
        """The best one-to-one map. An onto map only adds customers' own rows to one of those."""
        chosen, left_out = linear_sum_assignment(self._terms(customers), maximize=True)
        counted = left_out[:, None] != np.arange(customers.size)
        return Facet(self._facilities[chosen], customers, counted)

    def _lifted(self, customers: Ints) -> Facet:
        terms = self._terms(customers)
        chosen = terms.max(axis=1) > _ZERO
        facilities, terms = self._facilities[chosen], terms[chosen]
        # Among equals, leave out the dearest link, which later points are least likely to use.
        is_best = terms >= terms.max(axis=1, keepdims=True) - _ZERO
        left_out = np.where(is_best, self._costs[np.ix_(facilities, customers)], -np.inf).argmax(1)
        # A customer whom no facility leaves out would only weaken the inequality.
        needed = np.unique(left_out)
        return Facet(facilities, customers[needed], left_out[:, None] != needed)


def load_kernels() -> None:
    """Call each once, so that a rehearsal compiles them even if its instance needs no cut."""
    links = np.full((2, 1), 0.5)
    sets = Separation(links[:, 0], links, links, lifting=True)._sets
    _restart(sets, 0)
    _grow(sets, 0.0)
    _next_violated(sets)


@kernel
def _restart(sets: _Sets, customer: int) -> None:
    sets.size = 0
    _add(sets, customer)


@kernel
def _grow(sets: _Sets, floor_weight: float) -> float:
    """Add the customer that keeps supply and floor lowest. Returns the supply, or else infinity."""
    if sets.size == sets.members.size:
        return np.inf
    lowest, chosen, its_supply = np.inf, -1, np.inf
    for customer in range(sets.shares.shape[0]):
        floor, supply, lowered = _try(sets, customer)
        score = supply + floor_weight * (floor - supply)
        if floor < _SHORT_SUPPLY and lowered > _ZERO and score < lowest:
            lowest, chosen, its_supply = score, customer, supply
    if chosen >= 0:
        _add(sets, chosen)
    return its_supply


@kernel
def _next_violated(sets: _Sets) -> int:
    """A slice of depth-first search, which stops at each set whose supply is short."""
    for _ in range(1 + SLICE // (10 + sets.openings.size)):
        if sets.next_customer == sets.shares.shape[0] or sets.size == sets.members.size:
            if sets.size == 0:
                return FINISHED
            sets.size -= 1
            sets.next_customer = sets.members[sets.size] + 1
            continue
        customer = sets.next_customer
        sets.next_customer += 1
        floor, supply, lowered = _try(sets, customer)
        # Lifted, a set is no better for a customer that lowers no minimum.
        if floor < _SHORT_SUPPLY and (lowered > _ZERO or not sets.lifting):
            _add(sets, customer)
            if sets.size >= 3 and supply < _SHORT_SUPPLY:
                return IMPROVED
    return PAUSED


@summing
def _try(sets: _Sets, customer: int) -> tuple[float, float, float]:
    """The floor and the supply with this customer added, and by how much it lowers the minima."""
    shares, served, least = sets.shares[customer], sets.served[sets.size], sets.least[sets.size]
    openings, floor, supply, lowered = sets.openings, 0.0, 0.0, 0.0
    for facility in range(openings.size):
        total = served[facility] + shares[facility]
        smallest = min(least[facility], shares[facility])
        floor += min(total, openings[facility])
        supply += min(total, openings[facility] + smallest)
        lowered += least[facility] - smallest
    sets.tried += 1
    return floor, supply, lowered


@inline
def _add(sets: _Sets, customer: int) -> None:
    shares, size = sets.shares[customer], sets.size
    for facility in range(shares.size):
        sets.served[size + 1, facility] = sets.served[size, facility] + shares[facility]
        sets.least[size + 1, facility] = min(sets.least[size, facility], shares[facility])
    sets.members[size] = customer
    sets.size += 1
