"""The columns of both models, and the way between them and a plan.

Vessels that can stand in for one another form a pool, and a voyage's column counts those of one pool
that sail one leg on one day. In the per-vessel model each pool is a single vessel.
"""

import math

import numpy as np

from ..errors import InputError, InvalidSolutionError
from .tables import DEPOT, DESTINATION, SOURCE, UNLIMITED, Floats, Ints, Legs, Tables

_MOST_VOYAGES = 20_000_000


class Columns:
    """`voyages`, `charters`, `leases`, `deliveries`, `waiting`, `stocks` and `strays` hold indices."""

    def __init__(self, tables: Tables, aggregate: bool) -> None:
        self._tables, self.unit, self.size = tables, tables.unit(), 0
        # A limit on days at sea holds for each vessel, which a pool's sum cannot ensure.
        is_alone = (tables.most_days < UNLIMITED) | (not aggregate)
        alone = np.where(is_alone, np.arange(is_alone.size), -1)
        self.pools, self.leaders = _classes(alone, tables.types, tables.last_days)
        self.pool_sizes = np.bincount(self.pools)
        self.offers, self.offered = _classes(
            self.pools, tables.homes, tables.first_days, tables.fees
        )
        """Vessels that are the same in all respects make one offer. `offered` has the first of each."""
        self.pool, self.day, self.legs = self._possible_voyages()

        days, roles = tables.days, tables.roles
        self.customers = np.flatnonzero(roles == DESTINATION)
        self.depots = np.flatnonzero(roles == DEPOT)
        self.berths = np.flatnonzero(roles != DESTINATION)
        self.stores = np.flatnonzero(roles != SOURCE)
        self.voyages = self._block(self.day.size)
        self.charters = self._block(self.offered.size)
        self.leases = self._block(self.depots.size)
        self.deliveries = self._block(tables.capacities.size, self.customers.size, days)
        """The cargoes of a type that a customer has received so far."""
        self.num_whole = self.size
        self.waiting = self._block(self.leaders.size, self.berths.size, days)
        self.stocks = self._block(self.stores.size, days)
        self.strays = self._block(4, self.customers.size, days)
        """The stock's distance from the band: low, very low, high and very high."""

    def _block(self, *shape: int) -> Ints:
        start, self.size = self.size, self.size + math.prod(shape)
        return np.arange(start, self.size).reshape(shape)

    def _possible_voyages(self) -> tuple[Ints, Ints, Legs]:
        tables, legs, parts = self._tables, self._tables.legs(), []
        counts = np.bincount(legs.type, minlength=tables.capacities.size)
        if counts[tables.types[self.leaders]].sum() * tables.days > _MOST_VOYAGES:
            raise InputError(f"The model would have more than {_MOST_VOYAGES:,} voyages.")
        days = np.arange(tables.days)[:, None]
        for pool, vessel in enumerate(self.leaders):
            own = np.flatnonzero(legs.type == tables.types[vessel])
            day, leg = np.nonzero(
                (days >= tables.first_days[self.pools == pool].min())
                & (days + legs.outbound[own] < tables.days)
                & (days + legs.duration[own] <= tables.last_days[vessel])
            )
            parts.append([np.full(day.size, pool), day, own[leg]])
        pools, day, leg = np.hstack(parts)
        return pools, day, Legs(*(part[leg] for part in legs))

    def most_needed(self) -> Ints:
        """For each voyage, a count that some optimal plan does not exceed."""
        tables, legs = self._tables, self.legs
        back = tables.sailing[:, :, tables.roles == SOURCE]
        back = np.where(back > 0, back, UNLIMITED)
        nearest, days = (each[legs.type, legs.to] for each in (back.argmin(2), back.min(2)))
        is_last = self.day + legs.duration + 1 >= tables.days
        is_detour = is_last & (legs.end != nearest) & (legs.outbound + days <= legs.duration)
        return np.where(is_detour, 0, tables.quotas[legs.start] // tables.capacities[legs.type])

    def days(self) -> Ints:
        tables, days = self._tables, np.zeros(self.size, dtype=np.int64)
        days[self.voyages], days[self.charters], days[self.leases] = self.day, -1, -1
        inbound = tables.sailing[:, self.berths][:, :, self.customers]
        shortest = np.where(inbound > 0, inbound, tables.days).min(axis=1)
        days[self.deliveries] = np.maximum(0, np.arange(tables.days) - shortest[..., None])
        return days

    def decode(self, values: Floats) -> list[tuple[int, ...]]:
        """Day by day, each voyage goes to a vessel of its pool that is in port."""
        tables, legs = self._tables, self.legs
        counts = np.rint(values[: self.num_whole]).astype(np.int64)
        places, ready, fees = tables.homes.copy(), tables.first_days.copy(), tables.fees.copy()
        is_hired = np.zeros(places.size, dtype=np.bool_)
        for offer, count in enumerate(counts[self.charters]):
            is_hired[np.flatnonzero(self.offers == offer)[: max(0, count)]] = True
        chosen, voyages = np.flatnonzero(counts[self.voyages] > 0), list[tuple[int, ...]]()
        for column in chosen[np.argsort(self.day[chosen], kind="stable")]:
            day, start, end = self.day[column], legs.start[column], legs.end[column]
            for _ in range(min(counts[column], places.size + 1)):
                is_there = (self.pools == self.pool[column]) & (places == start) & (ready <= day)
                # A solution file may list the voyages alone, and leave out who is hired.
                free = np.flatnonzero(is_there & is_hired if is_hired[is_there].any() else is_there)
                if not free.size:
                    raise InvalidSolutionError(f"more vessels sail on day {day + 1} than are there")
                vessel = int(free[fees[free].argmin()])
                places[vessel], ready[vessel], fees[vessel] = end, day + legs.duration[column], 0
                voyages.append((vessel, day, start, legs.to[column], end))
        return voyages

    def encode(self, voyages: Ints, stocks: Ints) -> Floats:
        """Of a feasible plan."""
        tables, legs, values = self._tables, self.legs, np.zeros(self.size)
        shape = (self.leaders.size, tables.days, *[tables.roles.size] * 3)
        # The voyages' columns are in the order of these keys.
        keys = np.ravel_multi_index((self.pool, self.day, legs.start, legs.to, legs.end), shape)
        wanted = np.ravel_multi_index((self.pools[voyages[:, 0]], *voyages.T[1:]), shape)
        taken = np.searchsorted(keys, wanted)
        np.add.at(values, taken, 1)
        hired = np.union1d(voyages[:, 0], np.flatnonzero(tables.fees == 0))
        np.add.at(values, self.charters[self.offers[hired]], 1)
        is_leased = np.isin(self.depots, voyages[:, 2:])
        values[self.leases] = is_leased

        day, pool = self.day[taken], self.pool[taken]
        arrived = np.zeros((tables.capacities.size, *stocks.shape))
        np.add.at(arrived, (legs.type[taken], legs.to[taken], day + legs.outbound[taken]), 1)
        values[self.deliveries] = arrived[:, self.customers].cumsum(axis=2)
        changes = np.zeros((self.leaders.size, tables.roles.size, tables.days + 1))
        for pools, ports, days, change in (
            (self.pools[hired], tables.homes[hired], tables.first_days[hired], 1),
            (pool, legs.start[taken], day, -1),
            (pool, legs.end[taken], day + legs.duration[taken], 1),
        ):
            np.add.at(changes, (pools, ports, np.minimum(days, tables.days)), change)
        values[self.waiting] = changes[:, self.berths, :-1].cumsum(axis=2)

        values[self.stocks] = stocks[self.stores] / self.unit
        levels = stocks.T
        very_low = np.maximum(0, tables.very_low - levels)
        very_high = np.maximum(0, levels - tables.very_high)
        low = np.maximum(0, tables.low - levels) - very_low
        high = np.maximum(0, levels - tables.high) - very_high
        strays = np.array([low.T, very_low.T, high.T, very_high.T])
        values[self.strays] = strays[:, self.customers] / self.unit
        return values


def _classes(*keys: Ints | Floats) -> tuple[Ints, Ints]:
    """The class of each item, by equal keys, and the first item of each class."""
    _, firsts, classes = np.unique(
        np.column_stack(keys), axis=0, return_index=True, return_inverse=True
    )
    return classes.ravel(), firsts
