"""Fleet mix and schedules (Sherali and Al-Yakoob, chapters 6 and 7 of Karlof 2006)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..instance import LARGEST_EXACT, Instance, is_whole
from ..mip_model import MipModel
from ..objective import Objective
from ..parameters import is_whole_number
from .columns import Columns
from .model import build_model
from .records import MOST_DAYS, Depot, Destination, Passage, Season, Source, Vessel, VesselType
from .simulation import Outcome, as_solution, as_voyages, simulate
from .tables import DESTINATION, Tables, tabulate


class Voyage(NamedTuple):
    """A vessel sails from `start` on `day`, unloads at `to` on the day `arrival`, and goes on to `end`."""

    day: int
    start: str
    to: str
    arrival: int
    end: str


class FleetInstance(Instance):
    """Plan voyages at the least cost of sailing, charters, leases and penalties on customers' stocks.

    A solution has five numbers for each voyage: the vessel, the day on which it sails, and the ports
    where it loads, unloads and then waits. Days count from 1, and the rest are places in
    `vessel_names` and `port_names`. By the end of day h, customers have consumed h - `lag` days' worth.
    """

    problem = "fleet"
    formulations = ("aggregate", "per_vessel")

    def __init__(
        self,
        *,
        days: int,
        sources: Sequence[Source],
        destinations: Sequence[Destination],
        types: Sequence[VesselType],
        passages: Sequence[Passage],
        vessels: Sequence[Vessel],
        depots: Sequence[Depot] = (),
        seasons: Sequence[Season] = (),
        lag: int = 0,
    ) -> None:
        if not is_whole_number(days) or not 1 <= days <= MOST_DAYS:
            raise InputError(f"days must be a whole number from 1 to {MOST_DAYS}.")
        if not is_whole_number(lag) or lag not in (0, 1):
            raise InputError("lag must be 0 or 1.")
        self.days, self.lag = int(days), int(lag)
        self.sources, self.destinations = tuple(sources), tuple(destinations)
        self.depots, self.seasons = tuple(depots), tuple(seasons)
        self.types, self.passages, self.vessels = tuple(types), tuple(passages), tuple(vessels)
        for name in ("sources", "destinations", "types", "passages", "vessels"):
            if not getattr(self, name):
                raise InputError(f"There are no {name}.")
        self._tables = tabulate(self)
        self.port_names = (
            *(source.name for source in sources),
            *(destination.name for destination in destinations),
            *(depot.name for depot in depots),
        )
        self.vessel_names = tuple(name for vessel in vessels for name in vessel.names())
        self._layouts: dict[str | None, Columns] = {}

    @cached_property
    def objective(self) -> Objective:
        tables = self._tables
        money = tables.fees, tables.leases, tables.daily_costs, tables.penalties
        whole = all(map(is_whole, (*money, tables.severe_penalties)))
        return Objective("min", whole and most_cost(tables) < LARGEST_EXACT / 8)

    def evaluate(self, solution: ArrayLike) -> float:
        value = math.fsum(self.costs(solution).values())
        return int(value) if self.objective.integral else value

    def costs(self, solution: ArrayLike) -> dict[str, float]:
        """A feasible plan's cost in its parts: voyages, charters, leases and penalties."""
        return self._simulate(solution).costs

    def stocks(self, solution: ArrayLike) -> NDArray[np.int64]:
        """Each port's stock at the end of each day, under a feasible plan. Sources have 0."""
        return self._simulate(solution).stocks

    def routes(self, solution: ArrayLike) -> dict[str, list[Voyage]]:
        """A feasible plan in names: the voyages of each vessel that sails, in their order."""
        self._simulate(solution)
        tables, ports = self._tables, self.port_names
        routes: dict[str, list[Voyage]] = {}
        for vessel, day, start, to, end in sorted(as_voyages(tables, solution).tolist()):
            arrival = day + int(tables.sailing[tables.types[vessel], start, to])
            voyage = Voyage(day + 1, ports[start], ports[to], arrival + 1, ports[end])
            routes.setdefault(self.vessel_names[vessel], []).append(voyage)
        return routes

    def _simulate(self, solution: ArrayLike) -> Outcome:
        voyages = as_voyages(self._tables, solution)
        return simulate(self._tables, voyages, self.port_names, self.vessel_names)

    def why_infeasible(self) -> str | None:
        tables = self._tables
        legs, first = tables.legs(), np.full(tables.capacities.size, tables.days)
        np.minimum.at(first, tables.types, tables.first_days)
        for port in np.flatnonzero(tables.roles == DESTINATION):
            earliest = (first[legs.type] + legs.outbound)[legs.to == port].min(initial=tables.days)
            for day in np.flatnonzero(tables.undelivered[port, :earliest] < 0):
                name = self.port_names[port]
                return f"'{name}' runs dry on day {day + 1}, before any vessel can arrive"
        return None

    @property
    def _columns(self) -> Columns:
        if self.formulation not in self._layouts:
            self._layouts[self.formulation] = Columns(self._tables, self.formulation == "aggregate")
        return self._layouts[self.formulation]

    def mip_model(self) -> MipModel:
        """The chapters' AVSP, or with the formulation `per_vessel` their VSP."""
        return build_model(self._tables, self._columns)

    def reduced_mip_model(self) -> MipModel:
        """Departures fit the quota, and a vessel that cannot sail again ends at the nearest source."""
        model, columns = self.mip_model(), self._columns
        upper = model.upper.copy()
        upper[columns.voyages] = np.minimum(upper[columns.voyages], columns.most_needed())
        return replace(model, upper=upper)

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return as_solution(self._columns.decode(columns))

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        return self._columns.encode(as_voyages(self._tables, solution), self.stocks(solution))

    def column_blocks(self) -> ArrayLike | None:
        """The day of departure that settles each column, from 0. Charters and leases have -1."""
        return self._columns.days()

    def content(self) -> tuple[NDArray[Any], ...]:
        return tuple(vars(self._tables).values())


def tables_of(instance: FleetInstance) -> Tables:
    return instance._tables


def most_cost(tables: Tables) -> float:
    """What no feasible plan's cost exceeds."""
    at_sea = tables.days + 2 * tables.sailing.max()
    penalties = tables.severe_penalties @ np.maximum(tables.low, tables.most_stock())
    sailing = at_sea * tables.daily_costs[tables.types].sum()
    return float(tables.fees.sum() + tables.leases.sum() + sailing + tables.days * penalties)
