"""The records as arrays. Days count from 0 here, and ports are sources, destinations, then depots."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, unknown_name
from ..parameters import Parameters
from .records import MOST_VESSELS, RecordError, Records

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

SOURCE, DESTINATION, DEPOT = range(3)
UNLIMITED = 2**58
_MOST_PORTS = 60


class Legs(NamedTuple):
    """The voyages that are allowed, sorted by type and start: load, unload, and sail on empty."""

    type: Ints
    start: Ints
    to: Ints
    end: Ints
    outbound: Ints
    duration: Ints


@dataclass(frozen=True)
class Tables:
    roles: Ints
    quotas: Ints
    undelivered: Ints
    """Each port's stock at the end of each day if no vessel sails."""
    very_low: Ints
    low: Ints
    high: Ints
    very_high: Ints
    ceilings: Ints
    penalties: Floats
    severe_penalties: Floats
    leases: Floats

    capacities: Ints
    daily_costs: Floats
    sailing: Ints
    """Days by type, from and to. 0 where there is no passage."""

    types: Ints
    homes: Ints
    first_days: Ints
    last_days: Ints
    most_days: Ints
    fees: Floats

    @property
    def days(self) -> int:
        return int(self.undelivered.shape[1])

    def legs(self) -> Legs:
        """No cargo goes from depot to depot, as no passage joins two ports of one role."""
        sails, roles = self.sailing > 0, self.roles
        laden = sails & (roles != DESTINATION)[:, None] & (roles != SOURCE)
        empty = sails & (roles != DESTINATION)
        kind, start, to, end = np.array(np.nonzero(laden[..., None] & empty[:, None]))
        outbound = self.sailing[kind, start, to]
        return Legs(kind, start, to, end, outbound, outbound + self.sailing[kind, to, end])

    def most_voyages(self) -> Ints:
        """For each vessel. A voyage takes at least twice the shortest passage."""
        shortest = np.where(self.sailing > 0, self.sailing, self.days).min(axis=(1, 2))
        return np.asarray(self.days // (2 * shortest[self.types]) + 1)

    def most_stock(self) -> Ints:
        """What no port's stock can exceed."""
        shipped = self.capacities[self.types] @ self.most_voyages()
        return np.asarray(np.minimum(self.ceilings, self.undelivered[:, 0].clip(0) + shipped))

    def unit(self) -> int:
        """The greatest common divisor of all quantities."""
        levels = self.very_low, self.low, self.high, self.very_high, self.ceilings
        values = np.concatenate([self.undelivered.ravel(), self.capacities, *levels])
        return int(np.gcd.reduce(values[values < UNLIMITED]))


def tabulate(instance: Records) -> Tables:
    groups = instance.sources, instance.destinations, instance.depots
    ports = _places([port for group in groups for port in group], "ports")
    types, vessels = _places(instance.types, "types"), instance.vessels
    counts = [vessel.count for vessel in vessels]
    if len(ports) > _MOST_PORTS or len(types) > _MOST_PORTS or sum(counts) > MOST_VESSELS:
        raise InputError(
            f"The limits are {_MOST_PORTS} ports, {_MOST_PORTS} types and {MOST_VESSELS} vessels."
        )
    taken: set[str] = set()
    for vessel in vessels:
        if twice := taken.intersection(vessel.names()):
            raise RecordError(f"Two vessels are called '{min(twice)}'.", vessel)
        taken.update(vessel.names())
    roles = np.repeat([SOURCE, DESTINATION, DEPOT], [len(group) for group in groups])
    sources = {source.name: ports[source.name] for source in instance.sources}

    def of_ports(name: str, absent: float) -> NDArray[Any]:
        values = [getattr(port, name, None) for group in groups for port in group]
        return np.array([absent if value is None else value for value in values])

    def of_vessels(values: Sequence[float]) -> NDArray[Any]:
        return np.repeat(values, counts)

    low, high = of_ports("low", 0), of_ports("high", UNLIMITED)
    penalties = of_ports("penalty", 0.0)
    return Tables(
        roles=roles,
        quotas=of_ports("quota", UNLIMITED),
        undelivered=of_ports("stock", 0)[:, None] - _consumed(instance, ports),
        very_low=np.maximum(0, low - of_ports("low_margin", 0)),
        low=low,
        high=high,
        very_high=np.minimum(UNLIMITED, high + of_ports("high_margin", 0)),
        ceilings=of_ports("capacity", UNLIMITED),
        penalties=penalties,
        severe_penalties=np.maximum(penalties, of_ports("severe_penalty", 0.0)),
        leases=of_ports("lease", 0.0),
        capacities=np.array([kind.capacity for kind in instance.types]),
        daily_costs=np.array([kind.daily_cost for kind in instance.types]),
        sailing=_sailing(instance, ports, types, roles),
        types=of_vessels([_find(types, v.type, "type", v) for v in vessels]),
        homes=of_vessels([_find(sources, v.port, "source", v) for v in vessels]),
        first_days=of_vessels([v.first_day - 1 for v in vessels]),
        last_days=of_vessels([v.last_day - 1 if v.last_day else UNLIMITED for v in vessels]),
        most_days=of_vessels([v.most_days or UNLIMITED for v in vessels]),
        fees=of_vessels([v.charter_fee for v in vessels]),
    )


def _places(records: Sequence[Any], what: str) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, record in enumerate(records):
        if places.setdefault(record.name, place) != place:
            raise RecordError(f"Two {what} are called '{record.name}'.", record)
    return places


def _find(places: dict[str, int], name: str, what: str, record: Parameters) -> int:
    if name not in places:
        raise RecordError(str(unknown_name(what, name, places)), record)
    return places[name]


def _consumed(instance: Records, ports: dict[str, int]) -> Ints:
    days, rates = instance.days, np.zeros((len(ports), instance.days), dtype=np.int64)
    customers = {each.name: ports[each.name] for each in instance.destinations}
    for destination in instance.destinations:
        rates[ports[destination.name]] = destination.consumption
    seen = set()
    for season in sorted(instance.seasons, key=lambda season: season.first_day):
        port = _find(customers, season.destination, "destination", season)
        if (port, season.first_day) in seen:
            raise RecordError(f"Two seasons of '{season.destination}' start on one day.", season)
        seen.add((port, season.first_day))
        rates[port, season.first_day - 1 :] = season.consumption
    return np.pad(rates.cumsum(axis=1), ((0, 0), (instance.lag, 0)))[:, :days]


def _sailing(instance: Records, ports: dict[str, int], types: dict[str, int], roles: Ints) -> Ints:
    sailing = np.zeros((len(types), len(ports), len(ports)), dtype=np.int64)
    for passage in instance.passages:
        kind = _find(types, passage.type, "type", passage)
        start, end = (_find(ports, name, "port", passage) for name in (passage.start, passage.end))
        if roles[start] == roles[end]:
            role = ("sources", "destinations", "depots")[roles[start]]
            raise RecordError(f"No passage may join two {role}.", passage)
        if sailing[kind, start, end]:
            raise RecordError("This passage is given twice. The way back is days_back.", passage)
        sailing[kind, start, end] = passage.days
        sailing[kind, end, start] = passage.days_back or passage.days
    return sailing
