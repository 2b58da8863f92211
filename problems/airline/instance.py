"""Airline recovery after an airport closure (Yan and Lin, chapter 5 of Karlof 2006)."""

from collections.abc import Iterable
from dataclasses import astuple, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..instance import Instance, fix_columns
from ..mip_model import MipModel
from ..objective import Objective
from .model import build_model
from .network import Network, build_network
from .records import (
    REFERENCES,
    TABLES,
    Aircraft,
    Airport,
    Fleet,
    Flight,
    Rules,
    Sector,
    Through,
    clock,
)
from .simulation import profit_of, read_routes
from .timetable import Timetable
from .trips import trip_name

_BLOCK_MINUTES = 360


class Stage(NamedTuple):
    """A trip of a route, with its times as a timetable prints them and its delay in minutes."""

    flight: str
    origin: str
    destination: str
    departs: str
    arrives: str
    delay: int


class AirlineInstance(Instance):
    """Route each aircraft until the timetable resumes, for the greatest profit.

    A solution has four numbers for each trip: the aircraft, the kind, a number, and the minute at which
    it leaves. Kind 0 is the flight of that number, 1 the one-stop flight, 2 the same without its stop,
    and 3 a ferry flight to that airport.
    """

    problem = "airline"
    _late_imports = ("scipy.sparse.csgraph",)

    def __init__(
        self,
        airports: Iterable[Airport],
        fleets: Iterable[Fleet],
        aircraft: Iterable[Aircraft],
        flights: Iterable[Flight],
        through: Iterable[Through] = (),
        sectors: Iterable[Sector] = (),
        rules: Rules | None = None,
    ) -> None:
        self.airports, self.fleets, self.aircraft = tuple(airports), tuple(fleets), tuple(aircraft)
        self.flights, self.through, self.sectors = tuple(flights), tuple(through), tuple(sectors)
        self.rules = rules or Rules()
        self._timetable = Timetable(**{t: getattr(self, t) for t in TABLES}, rules=self.rules)
        self._modelled: Network | None = None

    def with_rules(self, **changes: Any) -> "AirlineInstance":
        """The same timetable under other rules, such as `delays=False`."""
        tables = {table: getattr(self, table) for table in TABLES}
        return AirlineInstance(**tables, rules=replace(self.rules, **changes))

    @property
    def objective(self) -> Objective:
        return Objective("max", True)

    def evaluate(self, solution: ArrayLike) -> float:
        return profit_of(self._timetable, read_routes(self._timetable, solution))

    def routes(self, solution: ArrayLike) -> dict[str, list[Stage]]:
        """What each aircraft flies in a feasible plan, by its name."""
        routes = read_routes(self._timetable, solution)
        profit_of(self._timetable, routes)
        return {
            aircraft.name: [
                Stage(
                    trip_name(self._timetable, trip.kind, trip.number),
                    self.airports[trip.origin].name,
                    self.airports[trip.destination].name,
                    clock(trip.departs),
                    clock(trip.arrives),
                    trip.delay,
                )
                for trip in route
            ]
            for aircraft, route in zip(self.aircraft, routes, strict=True)
        }

    def cancelled(self, solution: ArrayLike) -> list[str]:
        """The flights and one-stop flights whose passengers a plan does not carry."""
        routes = read_routes(self._timetable, solution)
        carried = {market for route in routes for trip in route for market in trip.markets}
        return [each.name for k, each in enumerate(self._timetable.markets) if k not in carried]

    def why_infeasible(self) -> str | None:
        network = build_network(self._timetable)
        usable = network.usable()
        for row in np.flatnonzero(
            ~np.isin(network.sinks, [*network.heads[usable], *network.sources])
        ):
            aircraft = self.aircraft[row]
            return (
                f"no aircraft of the fleet {aircraft.fleet} can be in {aircraft.destination} "
                f"by {clock(aircraft.due)}"
            )
        for row in np.flatnonzero(
            ~np.isin(network.sources, [*network.tails[usable], *network.sinks])
        ):
            return f"{self.aircraft[row].name} can reach no airport where its fleet is due"
        return None

    def mip_model(self) -> MipModel:
        """A column for each arc of the fleets' time-space networks."""
        # Built anew, so that each run pays for it on its own clock.
        self._modelled = build_network(self._timetable)
        return build_model(self._modelled)

    def reduced_mip_model(self) -> MipModel:
        """An arc is closed if no aircraft can reach it, or go on from it to a duty."""
        model = self.mip_model()
        return fix_columns(model, zero=np.flatnonzero(~self._network().usable()))

    def _network(self) -> Network:
        self._modelled = self._modelled or build_network(self._timetable)
        return self._modelled

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return self._network().solution(np.rint(columns).astype(np.int64))

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        routes, fleets = read_routes(self._timetable, solution), self._timetable.places["fleets"]
        pairs = zip(self.aircraft, routes, strict=True)
        trips = [(fleets[aircraft.fleet], trip) for aircraft, route in pairs for trip in route]
        return self._network().flows(trips).astype(np.float64)

    def column_blocks(self) -> ArrayLike | None:
        """Spells of six hours."""
        return self._network().trips[:, 2] // _BLOCK_MINUTES

    def content(self) -> tuple[NDArray[Any], ...]:
        def coded(key: str, value: Any) -> Any:
            if key in REFERENCES:
                return self._timetable.places[REFERENCES[key]][value]
            return -1 if value is None else value

        tables = [
            [[coded(*item) for item in vars(row).items() if item[0] != "name"] for row in rows]
            for rows in map(self._timetable.rows, TABLES)
        ]
        rules = [value for value in astuple(self.rules) if isinstance(value, int | np.integer)]
        steps = sorted(set(self.rules.delay_steps))
        return tuple(np.array(part, dtype=np.int64) for part in (*tables, rules, steps))


def timetable_of(instance: AirlineInstance) -> Timetable:
    return instance._timetable
