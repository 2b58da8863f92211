"""Timetables in the shape of Yan and Lin's case study (section 5.5), whose data were not published."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters, parameter
from .instance import AirlineInstance
from .records import DAY, Aircraft, Airport, Fleet, Flight, Rules, Sector, Through

_START = 3 * 60
_FLEETS = (
    Fleet("A", 120, 1200, 40, 240),
    Fleet("B", 269, 2400, 60, 600),
    Fleet("C", 403, 3400, 90),
)
_DAILY_CHANCE = 0.8
_STOP_CHANCE = 0.28

MIDDLING = {"airports": 24, "aircraft": 26, "hours": 51}
"""For the conformance tests: the case study's size."""
REPEATABLE = {"airports": 8, "aircraft": 8}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    airports: int = parameter(5, "the hub among them", minimum=3, maximum=200)
    aircraft: int = parameter(6, "in three fleets, as 3 to 17 to 6", minimum=3, maximum=1000)
    hours: int = parameter(27, "from the closure to the normal timetable", minimum=1, maximum=336)
    closure: int = parameter(8, "the hours that the hub is closed for", minimum=0, maximum=72)
    swaps: bool = parameter(True, "whether another fleet may fly a flight")
    delays: bool = parameter(True, "whether a flight may leave 30 or 60 minutes late")
    splits: bool = parameter(True, "whether a one-stop flight may be split or flown nonstop")
    ferries: bool = parameter(True, "whether aircraft may fly empty every six hours")


def generate(recipe: Recipe, rng: np.random.RandomState) -> AirlineInstance:
    """Aircraft make round trips from a hub, which closes at 03:00. The switches change no draw.

    The window is lengthened, if need be, until a ferry flight that leaves when the hub reopens can
    reach any airport. So there is always a plan.
    """
    minutes, reopens = _flying_times(recipe.airports, rng), _START + 60 * recipe.closure
    end = max(_START + 60 * recipe.hours, reopens + int(minutes.max()) + _FLEETS[-1].turn)
    schedule = _Schedule(minutes, reopens, end, rng)
    closure = (_START, reopens) if recipe.closure else (None, None)
    airports = [
        Airport(name, rng.randint(5, 21), 1000 * rng.randint(5, 21), None, *times)
        for name, times in zip(
            schedule.names, [closure] + [(None, None)] * (recipe.airports - 1), strict=True
        )
    ]
    small, large = (max(1, round(recipe.aircraft * share / 26)) for share in (3, 6))
    counts = small, recipe.aircraft - small - large, large
    aircraft = [
        schedule.add_rotation(f"{fleet.name}{number + 1}", fleet)
        for fleet, count in zip(_FLEETS, counts, strict=True)
        for number in range(count)
    ]
    sectors = [
        Sector(schedule.names[a], schedule.names[b], int(minutes[a, b]))
        for a, b in combinations(range(recipe.airports), 2)
    ]
    rules = Rules(recipe.swaps, recipe.delays, recipe.splits, recipe.ferries, delay_cost=10)
    return AirlineInstance(
        airports, _FLEETS, aircraft, schedule.flights, schedule.through, sectors, rules
    )


def _flying_times(count: int, rng: np.random.RandomState) -> NDArray[np.int64]:
    """Airport 0 is the hub, 1 is near it, and the last quarter are a long haul away."""
    distances = rng.uniform(50, 240, count)
    distances[:2] = 0, 70
    distances[count - count // 4 :] = rng.uniform(480, 700, count // 4)
    points = distances * np.exp(2j * np.pi * rng.random_sample(count))
    minutes = np.minimum(20 + np.abs(points[:, None] - points), 900)
    return np.asarray(5 * np.rint(minutes / 5), dtype=np.int64)


class _Schedule:
    """The flights that leave within the window."""

    def __init__(
        self, minutes: NDArray[np.int64], reopens: int, end: int, rng: np.random.RandomState
    ) -> None:
        self._minutes, self._reopens, self._end, self._rng = minutes, reopens, end, rng
        self.names = ["HUB", *(f"P{number}" for number in range(1, len(minutes)))]
        self.flights: list[Flight] = []
        self.through: list[Through] = []

    def add_rotation(self, name: str, fleet: Fleet) -> Aircraft:
        """From the day before the closure. Half of the round trips start between 07:00 and 11:00."""
        rng, free = self._rng, -DAY
        first = last = (0, _START)
        for day in range(-1, self._end // DAY + 1):
            low, high = (7, 11) if rng.random_sample() < 0.5 else (11, 22)
            departs = day * DAY + 5 * rng.randint(12 * low, 12 * high)
            if departs < free or rng.random_sample() > _DAILY_CHANCE:
                continue
            way = self._way(fleet)
            for stops in (way, way[::-1]):
                if departs >= self._end:
                    break
                arrives = self._fly(fleet, stops, departs)
                free = arrives + fleet.turn
                last = stops[-1], max(free, _START)
                if departs < _START:
                    # One that is in the air, bound for the closed hub, gets there when it reopens.
                    is_held = stops[-1] == 0 and arrives >= _START
                    first = stops[-1], max(last[1], self._reopens if is_held else 0)
                departs = free + 5 * rng.randint(0, 25)
        due = max(self._end, last[1], first[1] + 5)
        return Aircraft(name, fleet.name, self.names[first[0]], first[1], self.names[last[0]], due)

    def _way(self, fleet: Fleet) -> list[int]:
        """The small fleet stays near, the large one goes far, and the middle one may make a stop."""
        rng, out = self._rng, self._minutes[0]
        low, high = {"A": (0, 160), "B": (0, 300), "C": (min(400, out.max()), 900)}[fleet.name]
        goal = int(rng.choice(1 + np.flatnonzero((out[1:] >= low) & (out[1:] <= high))))
        if fleet.name != "B" or rng.random_sample() > _STOP_CHANCE:
            return [0, goal]
        detours = out + self._minutes[goal]
        others = [int(k) for k in np.argsort(detours, kind="stable") if k not in (0, goal)]
        return [0, others[0], goal]

    def _fly(self, fleet: Fleet, stops: list[int], departs: int) -> int:
        """Returns the time of arrival."""
        name, is_listed, is_direct = f"F{len(self.flights) + 1}", departs >= _START, len(stops) == 2
        arrives = departs
        for letter, (a, b) in zip("ab", pairwise(stops), strict=False):
            arrives = departs + int(self._minutes[a, b])
            way = self.names[a], self.names[b], departs, arrives
            demand = self._demand(fleet, a, b, 1.0 if is_direct else 0.5)
            if is_listed:
                self.flights.append(
                    Flight(name + letter * (not is_direct), fleet.name, *way, *demand)
                )
            departs = arrives + fleet.turn
        if is_listed and not is_direct:
            demand = self._demand(fleet, stops[0], stops[-1], 0.5)
            self.through.append(Through(name, f"{name}a", f"{name}b", *demand))
        return arrives

    def _demand(self, fleet: Fleet, a: int, b: int, share: float) -> tuple[int, int, int]:
        """Passengers, fare and the cost of cancelling."""
        passengers = round(share * fleet.seats * self._rng.uniform(0.45, 0.95))
        fare = (1000 + 30 * int(self._minutes[a, b])) * self._rng.uniform(0.8, 1.2)
        return passengers, 10 * round(fare / 10), 300 * passengers
