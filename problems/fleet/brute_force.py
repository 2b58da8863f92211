"""Tiny awkward instances, and their optima by trying every plan: what algorithms are tested against."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from .instance import FleetInstance, tables_of
from .records import Depot, Destination, Passage, Season, Source, Vessel, VesselType
from .simulation import as_solution
from .tables import DESTINATION, SOURCE, Tables

Route = list[tuple[int, int, int, int, int]]

_MOST_PLANS = 4000


def small(seed: int, lines: int = 3) -> FleetInstance:
    """With quotas, late and limited vessels, tight tanks, decimals, several ports, or a depot."""
    rng, kind = np.random.default_rng(seed), seed % 8

    def draw(low: int, high: int) -> int:
        return int(rng.integers(low, high + 1))

    def perhaps(is_wanted: bool, low: int, high: int) -> int | None:
        return draw(low, high) if is_wanted and draw(0, 2) else None

    days, money = draw(5, 6 if kind >= 4 else 7), 0.1 if kind == 3 else 1
    sources = [Source(f"S{k}", perhaps(kind in (1, 4), 3, 6)) for k in range(1 + (kind in (4, 5)))]
    destinations = []
    for k in range(1 + (kind == 5)):
        low, stock, penalty = draw(1, 5), draw(3, 7), money * draw(0, 4)
        band = low, low + draw(0, 4), penalty, draw(0, 2), draw(0, 2), penalty + money * draw(0, 9)
        tank = perhaps(kind in (2, 7), stock, stock + 3)
        destinations.append(Destination(f"D{k}", stock, draw(1, 2), *band, tank))
    depots = [Depot("F", 6, draw(0, 5), draw(0, 6))] if kind >= 6 else []
    types = [VesselType(f"T{k}", draw(2, 5), money * draw(0, 3)) for k in range(2)]
    ends = [(s.name, d.name, 2) for s, d in product(sources, destinations)]
    ends += [("S0", "F", 2), ("F", "D0", 1)] * len(depots)
    passages = [
        Passage(each.name, start, end, draw(1, longest), draw(1, longest))
        for each in types
        for start, end, longest in ends
    ]
    vessels = [
        Vessel(
            f"V{k}",
            f"T{draw(0, 1)}",
            f"S{draw(0, len(sources) - 1)}",
            draw(1, 2) if kind < 2 and k < 2 else 1,
            money * draw(0, 12) * (k > 0),
            perhaps(kind in (0, 2), 1, 3) or 1,
            perhaps(kind == 2, 4, 8),
            perhaps(kind in (2, 3), 2, 6),
        )
        for k in range(lines)
    ]
    return FleetInstance(
        days=days,
        lag=seed // 8 % 2,
        sources=sources,
        destinations=destinations,
        seasons=[Season("D0", 4, seed % 3)] if seed % 5 == 0 else [],
        depots=depots,
        types=types,
        passages=passages,
        vessels=vessels,
    )


def routes(tables: Tables, vessel: int) -> list[Route]:
    """All that the vessel can do by itself."""
    sailing, roles = tables.sailing[tables.types[vessel]].tolist(), tables.roles.tolist()

    def onward(port: int, ready: int, left: int) -> Iterator[Route]:
        yield []
        for to, end in product(range(len(roles)), repeat=2):
            out, back = sailing[port][to], sailing[to][end]
            if out and back and roles[to] != SOURCE and roles[end] != DESTINATION:
                for day in range(ready, tables.days - out):
                    if out + back <= min(left, tables.last_days[vessel] - day):
                        for rest in onward(end, day + out + back, left - out - back):
                            yield [(vessel, day, port, to, end), *rest]

    start = tables.homes[vessel], tables.first_days[vessel], tables.most_days[vessel]
    return list(onward(*map(int, start)))


def least_cost(tables: Tables, choices: list[list[Route]]) -> tuple[float, Route]:
    """The cheapest choice of a route for each vessel. Its cost is infinite if none is feasible."""
    ports, days = tables.undelivered.shape
    costs, events = np.zeros(1), np.zeros((1, 3, days, ports), dtype=np.int16)
    for vessel, options in enumerate(choices):
        kind = tables.types[vessel]
        own_costs = np.array([tables.fees[vessel] * bool(route) for route in options])
        own = np.zeros((len(options), 3, days, ports), dtype=np.int16)
        for index, route in enumerate(options):
            for _, day, start, to, end in route:
                out, back = tables.sailing[kind, start, to], tables.sailing[kind, to, end]
                own[index, 0, day, start] = own[index, 1, day + out, to] = tables.capacities[kind]
                own[index, 2, day, end] = 1
                own_costs[index] += (out + back) * tables.daily_costs[kind]
        costs = (costs[:, None] + own_costs).ravel()
        events = (events[:, None] + own).reshape(-1, 3, days, ports)
    loaded, unloaded = events[:, 0], events[:, 1]
    stocks = (tables.undelivered.T + (unloaded - loaded).cumsum(axis=1)) * (tables.roles != SOURCE)
    outside = np.abs(stocks - stocks.clip(tables.low, tables.high)).sum(axis=1)
    far = np.abs(stocks - stocks.clip(tables.very_low, tables.very_high)).sum(axis=1)
    costs += outside @ tables.penalties + far @ (tables.severe_penalties - tables.penalties)
    costs += events.any(axis=(1, 2)) @ tables.leases
    is_broken = (stocks < 0) | (stocks > tables.ceilings) | (loaded > tables.quotas)
    costs[is_broken.any(axis=(1, 2))] = np.inf
    picks = np.unravel_index(costs.argmin(), [len(options) for options in choices])
    plan = [voyage for options, k in zip(choices, picks, strict=True) for voyage in options[k]]
    return float(costs.min()), plan


def solved_case(seed: int) -> tuple[FleetInstance, float | None]:
    for lines in (3, 2, 1):
        instance = small(seed, lines)
        tables = tables_of(instance)
        choices = [routes(tables, vessel) for vessel in range(tables.types.size)]
        if math.prod(map(len, choices)) <= _MOST_PLANS:
            break
    cost, plan = least_cost(tables, choices)
    return instance, None if cost == np.inf else instance.evaluate(as_solution(plan))
