"""The fleets' time-space networks, side by side in one graph (Yan and Lin, sections 5.2 and 5.3).

A node is a fleet, an airport and a time at which something can leave. An arc that lands between two
such times leads to the later one, and pays for the wait.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import NDArray

from .records import DAY
from .timetable import Timetable
from .trips import FERRY, Trip, passenger_trips

Ints = NDArray[np.int64]

GROUND: Final = -1
"""The kind of an arc that is no trip."""


@dataclass(frozen=True)
class Network:
    """The arcs are in order of their tails' times. A plan's profit is minus its cost and `offset`."""

    supplies: Ints
    sources: Ints
    """Each aircraft's first node."""
    sinks: Ints
    """And the node at which it, or another, is due."""
    tails: Ints
    heads: Ints
    costs: Ints
    capacities: Ints
    fleets: Ints
    origins: Ints
    trips: Ints
    """A row for each arc, as in a solution: kind, number and minute."""
    markets: Ints
    """Three for each arc. `num_markets` stands for none."""
    num_markets: int
    offset: int

    def usable(self) -> NDArray[np.bool_]:
        """The arcs that lie on some path from an aircraft to a duty."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        is_open, size = self.capacities > 0, self.supplies.size
        ends = self.tails[is_open].astype(np.int32), self.heads[is_open].astype(np.int32)
        graph = csr_array((np.ones(ends[0].size), ends), shape=(size, size))
        before = dijkstra(graph, indices=np.unique(self.sources), min_only=True)
        after = dijkstra(graph.T, indices=np.unique(self.sinks), min_only=True)
        return np.asarray(is_open & np.isfinite(before[self.tails] + after[self.heads]))

    def solution(self, flows: Ints) -> Ints:
        """Flow decomposition: each aircraft follows arcs that have flow left, until it meets a duty."""
        leaving: dict[int, list[int]] = defaultdict(list)
        for arc in np.flatnonzero(flows > 0).tolist():
            leaving[int(self.tails[arc])] += [arc] * min(int(flows[arc]), self.sources.size)
        duties = np.bincount(self.sinks, minlength=self.supplies.size)
        flown = []
        for aircraft, node in enumerate(self.sources.tolist()):
            while not duties[node] and leaving[node]:
                arc = leaving[node].pop()
                node = int(self.heads[arc])
                if self.trips[arc, 0] != GROUND:
                    flown.append([aircraft, *self.trips[arc].tolist()])
            duties[node] -= duties[node] > 0
        return np.array(flown, dtype=np.int64).ravel()

    def flows(self, trips: list[tuple[int, Trip]]) -> Ints:
        """The other way, from the trips of a feasible plan, each with its fleet."""
        flows, balance = np.zeros_like(self.costs), self.supplies.copy()
        for fleet, trip in trips:
            span = slice(*np.searchsorted(self.trips[:, 2], [trip.departs, trip.departs + 1]))
            fits = (self.trips[span, :2] == (trip.kind, trip.number)).all(axis=1)
            fits &= (self.fleets[span] == fleet) & (self.origins[span] == trip.origin)
            arc = span.start + fits.argmax()
            flows[arc] += 1
            balance[self.tails[arc]] -= 1
            balance[self.heads[arc]] += 1
        # The nodes of a fleet and an airport are consecutive, and their balances add up to 0.
        is_ground = self.trips[:, 0] == GROUND
        flows[is_ground] = np.cumsum(balance)[self.tails[is_ground]]
        return flows


def build_network(timetable: Timetable) -> Network:
    places, width = timetable.places, timetable.end + 1
    count, none = len(timetable.airports), len(timetable.markets)
    trips = np.hstack(
        [
            make(timetable, fleet)
            for fleet in range(len(timetable.fleets))
            for make in (_passenger_arcs, _ferry_arcs)
        ]
    )
    trips = trips[:, trips[6] < width]
    fleets, kinds, numbers, origins, destinations, departs, ready, costs = trips[:8]

    # A node's key is (fleet * count + airport) * width + time.
    own = np.array([places["fleets"][each.fleet] for each in timetable.aircraft])
    starts = [places["airports"][a.origin] * width + a.ready for a in timetable.aircraft]
    duties = [places["airports"][a.destination] * width + a.due for a in timetable.aircraft]
    sources, sinks = own * count * width + starts, own * count * width + duties
    leaving = (fleets * count + origins) * width + departs
    lines = np.arange(len(timetable.fleets) * count) * width
    keys = np.concatenate([leaving, sources, sinks, lines, lines + width - 1])
    # An apron is fullest in the minute before something leaves, so that minute gets an arc.
    most = len(timetable.aircraft)
    stands = np.array([most if a.stands is None else a.stands for a in timetable.airports])
    is_tight = (stands[keys // width % count] < most) & (keys % width > 0)
    keys = np.union1d(keys, keys[is_tight] - 1)
    node_fleets, airports, times = keys // width // count, keys // width % count, keys % width

    heads = np.searchsorted(keys, (fleets * count + destinations) * width + ready)
    costs = costs + _waiting(timetable, destinations, ready, times[heads])
    sizes = np.bincount(own, minlength=len(timetable.fleets))
    limits = np.minimum(sizes[fleets], np.where(kinds == FERRY, most, 1))
    air = [np.searchsorted(keys, leaving), heads, costs, limits, fleets, origins, kinds, numbers]
    tails = np.flatnonzero(times < width - 1)
    costs = _waiting(timetable, airports[tails], times[tails], times[tails + 1])
    limits = np.minimum(sizes[node_fleets], stands[airports])[tails]
    ground = [tails, tails + 1, costs, limits, node_fleets[tails], airports[tails], GROUND, 0]
    arcs = np.hstack(
        [_rows(*air, departs, *trips[8:]), _rows(*ground, times[tails], none, none, none)]
    )
    arcs = np.ascontiguousarray(arcs[:, np.argsort(arcs[8], kind="stable")])

    sources, sinks = np.searchsorted(keys, sources), np.searchsorted(keys, sinks)
    return Network(
        supplies=np.bincount(sources, minlength=keys.size)
        - np.bincount(sinks, minlength=keys.size),
        sources=sources,
        sinks=sinks,
        tails=arcs[0],
        heads=arcs[1],
        costs=arcs[2],
        capacities=arcs[3],
        fleets=arcs[4],
        origins=arcs[5],
        trips=arcs[6:9].T,
        markets=arcs[9:].T,
        num_markets=none,
        offset=timetable.cancellations,
    )


def _passenger_arcs(timetable: Timetable, fleet: int) -> Ints:
    """The rows are fleet, kind, number, origin, destination, departs, ready, cost and three markets."""
    none = (len(timetable.markets),) * 3
    arcs = [
        (fleet, *trip[:5], trip.ready, -trip.gain, *(trip.markets + none)[:3])
        for trip in passenger_trips(timetable, fleet)
    ]
    return np.array(arcs, dtype=np.int64).reshape(-1, 11).T


def _ferry_arcs(timetable: Timetable, fleet: int) -> Ints:
    """As `_passenger_arcs`. These are nearly all of the arcs, so they are made at once."""
    model, times = timetable.fleets[fleet], np.array(sorted(timetable.ferry_times), dtype=np.int64)
    sectors = np.array([(*ends, m) for ends, m in timetable.minutes.items()], dtype=np.int64)
    origins, destinations, minutes = np.repeat(sectors.reshape(-1, 3), times.size, axis=0).T
    departs = np.tile(times, len(sectors))
    closes, reopens = np.array([(a.closes or 0, a.reopens or 0) for a in timetable.airports]).T
    is_open = np.ones(departs.size, dtype=np.bool_)
    for airports, time in ((origins, departs), (destinations, departs + minutes)):
        is_open &= (time < closes[airports]) | (time >= reopens[airports])
    ready, none = departs + minutes + model.turn, (len(timetable.markets),) * 3
    way = origins, destinations, departs, ready
    return _rows(fleet, FERRY, destinations, *way, model.cost * minutes, *none)[:, is_open]


def _waiting(timetable: Timetable, airports: Ints, since: Ints, until: Ints) -> Ints:
    parking, overnight = np.array([(a.parking, a.overnight) for a in timetable.airports]).T
    midnights = (until - 1) // DAY - (since - 1) // DAY
    return np.asarray(parking[airports] * (until - since) + overnight[airports] * midnights)


def _rows(*rows: Ints | int) -> Ints:
    return np.array(np.broadcast_arrays(*rows), dtype=np.int64)
