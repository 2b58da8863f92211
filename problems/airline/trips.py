"""One trip of one aircraft: whether the rules allow it, and what it earns."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from .records import DAY, Airport, clock
from .timetable import Timetable

# The kinds of trip. A trip's number counts the flights, the one-stop flights (twice), or the airports.
LEG: Final = 0
THROUGH: Final = 1
NONSTOP: Final = 2
FERRY: Final = 3


class Trip(NamedTuple):
    kind: int
    number: int
    origin: int
    destination: int
    departs: int
    arrives: int
    ready: int
    """When the aircraft may leave again."""
    delay: int
    markets: tuple[int, ...]
    gain: int
    """Its fares and the cancellations that it saves, less its costs."""


class _Hop(NamedTuple):
    origin: int
    destination: int
    departs: int
    minutes: int


def passenger_trips(timetable: Timetable, fleet: int) -> Iterator[Trip]:
    """All that the rules allow this fleet."""
    firsts = [first for first, _ in timetable.legs]
    for kind, flights in (
        (LEG, range(len(timetable.flights))),
        (THROUGH, firsts),
        (NONSTOP, firsts),
    ):
        for number, flight in enumerate(flights):
            for delay in timetable.delays:
                departs = timetable.flights[flight].departs + delay
                trip = passenger_trip(timetable, fleet, kind, number, departs)
                if isinstance(trip, Trip):
                    yield trip


def passenger_trip(
    timetable: Timetable, fleet: int, kind: int, number: int, departs: int
) -> Trip | str:
    """The trip, or why it is not allowed. Passengers who stay on board get their seats first."""
    rules, model, place = timetable.rules, timetable.fleets[fleet], timetable.places["airports"]
    numbers: tuple[int, ...] = (number,) if kind == LEG else timetable.legs[number]
    legs = [timetable.flights[leg] for leg in numbers]
    delay, is_swap = departs - legs[0].departs, legs[0].fleet != model.name
    if is_swap and not rules.swaps:
        return f"it belongs to the fleet {legs[0].fleet}, and swaps are off"
    if delay not in timetable.delays:
        return f"it can leave only at {', '.join(clock(legs[0].departs + d) for d in timetable.delays)}"
    if not rules.splits and (kind == NONSTOP or (kind == LEG and number in timetable.joined)):
        return "a one-stop flight must be flown whole, as splits are off"

    hops = [
        _Hop(
            place[leg.origin],
            place[leg.destination],
            leg.departs + delay,
            leg.arrives - leg.departs,
        )
        for leg in legs
    ]
    if kind == NONSTOP:
        ends = hops[0].origin, hops[1].destination
        if ends not in timetable.minutes:
            return "no sector joins its ends"
        hops, numbers = [_Hop(*ends, departs, timetable.minutes[ends])], ()
    longest = model.longest_leg if is_swap or kind == NONSTOP else None
    if longest is not None and max(hop.minutes for hop in hops) > longest:
        return f"it is too long for the fleet {model.name}"

    gain, seats = -rules.swap_cost * is_swap, model.seats
    markets = numbers if kind == LEG else (len(timetable.flights) + number, *numbers)
    for index in markets:
        market = timetable.markets[index]
        seated = min(seats, market.passengers)
        gain += market.cancellation + seated * (market.fare - rules.delay_cost * delay)
        gain -= rules.spill_cost * (market.passengers - seated)
        if index >= len(timetable.flights):
            seats -= seated
    return _flown(timetable, fleet, kind, number, hops, delay, markets, gain)


def ferry_trip(
    timetable: Timetable, fleet: int, origin: int, destination: int, departs: int
) -> Trip | str:
    if departs not in timetable.ferry_times:
        return "no ferry flight can leave then"
    if (origin, destination) not in timetable.minutes:
        return f"no sector leads there from {timetable.airports[origin].name}"
    hop = _Hop(origin, destination, departs, timetable.minutes[origin, destination])
    return _flown(timetable, fleet, FERRY, destination, [hop], 0, (), 0)


def _flown(
    timetable: Timetable,
    fleet: int,
    kind: int,
    number: int,
    hops: list[_Hop],
    delay: int,
    markets: tuple[int, ...],
    gain: int,
) -> Trip | str:
    model = timetable.fleets[fleet]
    for hop in hops:
        for place, time in (
            (hop.origin, hop.departs),
            (hop.destination, hop.departs + hop.minutes),
        ):
            airport = timetable.airports[place]
            if (airport.closes or 0) <= time < (airport.reopens or 0):
                return f"{airport.name} is closed at {clock(time)}"
        gain -= model.cost * hop.minutes
    first, last = hops[0], hops[-1]
    arrives = last.departs + last.minutes
    times = first.departs, arrives, arrives + model.turn
    return Trip(kind, number, first.origin, last.destination, *times, delay, markets, gain)


def waiting_cost(airport: Airport, since: int, until: int) -> int:
    midnights = (until - 1) // DAY - (since - 1) // DAY
    return airport.parking * (until - since) + airport.overnight * midnights


def trip_name(timetable: Timetable, kind: int, number: int) -> str:
    if kind == FERRY:
        return f"ferry to {timetable.airports[number].name}"
    if kind == LEG:
        return timetable.flights[number].name
    return timetable.through[number].name + (" nonstop" if kind == NONSTOP else "")
