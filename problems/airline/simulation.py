"""The check of a plan: each aircraft is followed along its route. It knows nothing of the networks."""

from collections import defaultdict
from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..errors import InvalidSolutionError, MalformedSolutionError
from ..instance import as_indices
from .records import clock
from .timetable import Timetable
from .trips import FERRY, Trip, ferry_trip, passenger_trip, trip_name, waiting_cost

_Place = tuple[str, int]
"""A fleet and an airport."""


def read_routes(timetable: Timetable, solution: ArrayLike) -> list[list[Trip]]:
    """Each aircraft's trips in order of time. Each is allowed, and starts where the aircraft is."""
    numbers = as_indices(solution, 2**31, "whole number")
    if numbers.size % 4:
        raise MalformedSolutionError("a trip is four numbers: aircraft, kind, number and minute")
    routes: list[list[Trip]] = [[] for _ in timetable.aircraft]
    through = len(timetable.through)
    counts = len(timetable.flights), through, through, len(timetable.airports)
    for row, kind, number, departs in sorted(numbers.reshape(-1, 4).tolist(), key=lambda t: t[3]):
        if row >= len(routes) or kind > FERRY or number >= counts[kind]:
            raise MalformedSolutionError(
                f"{[row, kind, number, departs]} is no trip of any aircraft"
            )
        aircraft, route = timetable.aircraft[row], routes[row]
        fleet = timetable.places["fleets"][aircraft.fleet]
        place = route[-1].destination if route else timetable.places["airports"][aircraft.origin]
        ready = route[-1].ready if route else aircraft.ready
        if kind == FERRY:
            trip = ferry_trip(timetable, fleet, place, number, departs)
        else:
            trip = passenger_trip(timetable, fleet, kind, number, departs)
        if isinstance(trip, Trip) and (trip.origin != place or departs < ready):
            trip = f"the aircraft is ready in {timetable.airports[place].name} at {clock(ready)}"
        if isinstance(trip, str):
            what = f"{trip_name(timetable, kind, number)} at {clock(departs)}"
            raise InvalidSolutionError(f"{aircraft.name} cannot fly {what}: {trip}")
        route.append(trip)
    return routes


def profit_of(timetable: Timetable, routes: Sequence[Sequence[Trip]]) -> int:
    """Of routes that are each in order. Raises `InvalidSolutionError` if they do not go together."""
    profit, carried = -timetable.cancellations, set()
    for trip in (trip for route in routes for trip in route):
        profit += trip.gain
        for market in trip.markets:
            if market in carried:
                raise InvalidSolutionError(f"{timetable.markets[market].name} is flown twice")
            carried.add(market)
    for (fleet, place), waits in _waits(timetable, routes).items():
        airport = timetable.airports[place]
        profit -= sum(waiting_cost(airport, *wait) for wait in waits)
        for time, _ in waits if airport.stands is not None else ():
            count = sum(since <= time < until for since, until in waits)
            if count > (airport.stands or 0):
                raise InvalidSolutionError(
                    f"{count} aircraft of the fleet {fleet} wait in {airport.name} at "
                    f"{clock(time)}, on {airport.stands} stands"
                )
    return int(profit)


def _waits(
    timetable: Timetable, routes: Sequence[Sequence[Trip]]
) -> dict[_Place, list[tuple[int, int]]]:
    """The spells on the ground. The first aircraft to end at an airport takes the first duty there."""
    waits: dict[_Place, list[tuple[int, int]]] = defaultdict(list)
    ends: dict[_Place, list[int]] = defaultdict(list)
    duties: dict[_Place, list[int]] = defaultdict(list)
    places = timetable.places["airports"]
    for aircraft, route in zip(timetable.aircraft, routes, strict=True):
        place, ready = places[aircraft.origin], aircraft.ready
        for trip in route:
            waits[aircraft.fleet, place].append((ready, trip.departs))
            place, ready = trip.destination, trip.ready
        ends[aircraft.fleet, place].append(ready)
        duties[aircraft.fleet, places[aircraft.destination]].append(aircraft.due)
    for (fleet, place), dues in duties.items():
        times = sorted(ends[fleet, place])
        for rank, due in enumerate(sorted(dues)):
            if rank >= len(times) or times[rank] > due:
                raise InvalidSolutionError(
                    f"the fleet {fleet} is an aircraft short in "
                    f"{timetable.airports[place].name} at {clock(due)}"
                )
            waits[fleet, place].append((times[rank], due))
    return waits
