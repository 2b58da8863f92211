"""Tiny awkward instances, and their optima by trying every plan: what algorithms are tested against."""

import math
from contextlib import suppress
from itertools import combinations, product
from random import Random

from ..errors import InvalidSolutionError
from .instance import AirlineInstance, timetable_of
from .records import Aircraft, Airport, Fleet, Flight, Rules, Sector, Through
from .simulation import profit_of
from .timetable import Timetable
from .trips import Trip, ferry_trip, passenger_trips

_HOUR = 60
_START = 20 * _HOUR


def small(seed: int) -> AirlineInstance:
    """Over a midnight, with full aprons, lost sectors and losses. The low four bits are the switches."""
    rng, names = Random(seed), "XYZ"
    closes = _START + _HOUR * rng.randrange(3)
    closures = [(closes, closes + _HOUR * rng.randint(1, 2)), (None, None), (None, None)]
    stands = [rng.choice([None] * 10 + [0, 1, 1, 1]) for _ in names]
    airports = [
        Airport(name, rng.choice([0, 0, 1]), rng.randrange(40), limit, *closure)
        for name, limit, closure in zip(names, stands, closures, strict=True)
    ]
    fleets = [
        Fleet("S", 6, 1, 0, rng.choice([None, _HOUR])),
        Fleet("L", 10, 2, rng.choice([0, 30])),
    ]
    aircraft: list[Aircraft] = []
    flights: list[Flight] = []
    through: list[Through] = []

    def demand() -> tuple[int, int, int]:
        return rng.randint(0, 10), rng.randint(20, 90), rng.choice([0, 0, 50])

    count = 3 if seed % 5 == 0 else 2
    for number in range(count):
        fleet, ready = rng.choice(fleets), _START + _HOUR * rng.randrange(2)
        origin = place = rng.choice(names)
        time, legs = ready, rng.randint(1, 5 - count)
        for _ in range(legs):
            goal, departs = rng.choice(names.replace(place, "")), time + 30 * rng.randrange(3)
            arrives = departs + 30 * rng.randint(1, 3)
            way = place, goal, departs, arrives
            flights.append(Flight(f"F{len(flights)}", fleet.name, *way, *demand()))
            place, time = goal, arrives + fleet.turn
        if legs > 1 and rng.random() < 0.6:
            through.append(Through(f"T{number}", flights[-2].name, flights[-1].name, *demand()))
        due = max(time, _START + _HOUR * rng.randint(4, 6))
        aircraft.append(Aircraft(f"N{number}", fleet.name, origin, ready, place, due))
    sectors = [
        Sector(a, b, 30 * rng.randint(1, 3))
        for a, b in combinations(names, 2)
        if rng.random() < 0.9
    ]
    swaps, delays, splits, ferries = (bool(seed >> bit & 1) for bit in range(4))
    steps, costs = (
        (rng.choice([30, 60, 120]),),
        (rng.choice([0, 15]), seed % 3 // 2, rng.randrange(3)),
    )
    rules = Rules(swaps, delays, splits, ferries, steps, 4 * _HOUR, *costs)
    return AirlineInstance(airports, fleets, aircraft, flights, through, sectors, rules)


def all_routes(timetable: Timetable, aircraft: Aircraft) -> list[tuple[Trip, ...]]:
    """Those that end in time for some duty of its fleet."""
    fleet, place = timetable.places["fleets"][aircraft.fleet], timetable.places["airports"]
    ferries = [
        ferry_trip(timetable, fleet, origin, destination, departs)
        for (origin, destination), departs in product(timetable.minutes, timetable.ferry_times)
    ]
    trips = [*passenger_trips(timetable, fleet), *(t for t in ferries if isinstance(t, Trip))]
    duties = [
        (place[a.destination], a.due) for a in timetable.aircraft if a.fleet == aircraft.fleet
    ]
    routes = []

    def extend(route: tuple[Trip, ...], here: int, ready: int) -> None:
        if any(here == goal and ready <= due for goal, due in duties):
            routes.append(route)
        for trip in trips:
            if trip.origin == here and trip.departs >= ready:
                extend((*route, trip), trip.destination, trip.ready)

    extend((), place[aircraft.origin], aircraft.ready)
    return routes


def best_profit(instance: AirlineInstance) -> float | None:
    timetable = timetable_of(instance)
    choices = [
        sorted(((sum(t.gain for t in r), r) for r in all_routes(timetable, each)), reverse=True)
        for each in instance.aircraft
    ]
    if not all(choices):
        return None
    best = -math.inf

    def extend(plan: list[tuple[Trip, ...]], carried: set[int], most: int) -> None:
        """Waiting earns nothing, so no plan that starts like this one earns more than `most`."""
        nonlocal best
        if len(plan) == len(choices):
            with suppress(InvalidSolutionError):
                best = max(best, profit_of(timetable, plan))
            return
        routes = choices[len(plan)]
        for gain, route in routes:
            if (left := most + gain - routes[0][0]) <= best:
                return
            markets = {market for trip in route for market in trip.markets}
            if carried.isdisjoint(markets):
                extend([*plan, route], carried | markets, left)

    extend([], set(), sum(routes[0][0] for routes in choices) - timetable.cancellations)
    return None if best == -math.inf else best


def solved_case(seed: int) -> tuple[AirlineInstance, float | None]:
    instance = small(seed)
    return instance, best_profit(instance)
