"""The manual practice of section 6.6.3: keep the own fleet busy, and charter when a tank runs dry."""

from dataclasses import dataclass

import numpy as np

from ...problems.fleet import FleetInstance
from ...problems.fleet.instance import tables_of
from ...problems.fleet.simulation import as_solution
from ...problems.fleet.tables import DESTINATION, Tables
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Ints
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most voyages", minimum=0)
    lead: int | None = parameter(
        None,
        "days by which a charter comes before a shortage, or else as the stock leaves its band",
        minimum=0,
        maximum=10**6,
    )
    prudent: bool = parameter(
        True, "whether to avoid severe penalties, which the book's steps ignore"
    )


class _Desk:
    """The scheduler's books. Every voyage is a round trip from the vessel's own source."""

    def __init__(self, tables: Tables, run: Run, most_voyages: int) -> None:
        self.tables, self.run, self.most_voyages = tables, run, most_voyages
        self.voyages: list[tuple[int, ...]] = []
        self.stocks, self.loaded = tables.undelivered.copy(), np.zeros_like(tables.undelivered)
        self.loads = tables.capacities[tables.types]
        self.at_sea = np.zeros_like(self.loads)
        self.is_away = np.zeros((self.loads.size, tables.days), dtype=np.bool_)
        self.outbound = tables.sailing[tables.types, tables.homes]
        self.durations = self.outbound + tables.sailing[tables.types, :, tables.homes]

    def must_stop(self) -> bool:
        return len(self.voyages) >= self.most_voyages or self.run.should_stop()

    def deliver(self, vessels: Ints, port: int, arrival: int, ceiling: int) -> bool:
        """Send the first of these vessels that can arrive then, and keeps the stock below the ceiling."""
        tables, room = self.tables, ceiling - self.stocks[port, arrival:].max()
        days, durations = arrival - self.outbound[:, port], self.durations[:, port]
        fits = (durations > 0) & (self.loads <= room) & (days >= tables.first_days)
        fits &= durations <= np.minimum(tables.last_days - days, tables.most_days - self.at_sea)
        for vessel in vessels[fits[vessels]].tolist():
            day, home, load = days[vessel], tables.homes[vessel], self.loads[vessel]
            away = self.is_away[vessel, day : day + durations[vessel]]
            if not away.any() and self.loaded[home, day] + load <= tables.quotas[home]:
                away[:] = True
                self.at_sea[vessel] += durations[vessel]
                self.loaded[home, day] += load
                self.stocks[port, arrival:] += load
                self.voyages.append((vessel, day, home, port, home))
                return True
        return False


def solve(instance: FleetInstance, params: Params, run: Run) -> None:
    voyages, is_feasible = manual_plan(tables_of(instance), params, run)
    run.report_counters(iterations=len(voyages))
    if is_feasible:
        run.report_solution(as_solution(voyages))


def manual_plan(tables: Tables, params: Params, run: Run) -> tuple[list[tuple[int, ...]], bool]:
    """The voyages, and whether they keep every tank from running dry."""
    desk = _Desk(tables, run, limit(params.iterations))
    floors = np.zeros_like(desk.stocks) + tables.very_low[:, None] * params.prudent
    _use_own_vessels(desk, tables.high, None)
    for ceilings in (tables.very_high, tables.ceilings):
        _use_own_vessels(desk, ceilings, floors if params.prudent else None)
    while (desk.stocks < floors).any() and not desk.must_stop():
        day, port = np.argwhere((desk.stocks < floors).T)[0].tolist()
        if not _charter(desk, port, day, params.lead):
            if desk.stocks[port, day] < 0:
                break
            floors[port, day] = 0
    return desk.voyages, bool(desk.stocks.min() >= 0)


def _use_own_vessels(desk: _Desk, ceilings: Ints, floors: Ints | None) -> None:
    """Steps A to C. On each day the largest vessels go first, to the customer who will lack the most.

    With `floors`, a customer gets a cargo only if its stock would fall below them before the vessel
    could come again.
    """
    tables, ceilings = desk.tables, np.minimum(ceilings, desk.tables.ceilings)
    owned, customers = np.flatnonzero(tables.fees == 0), np.flatnonzero(tables.roles == DESTINATION)
    owned = owned[np.argsort(-desk.loads[owned], kind="stable")]
    for arrival in range(tables.days):
        soon = slice(arrival, arrival + desk.durations.max())
        while not desk.must_stop():
            ports = customers[np.argsort(desk.stocks[customers, -1], kind="stable")]
            if floors is not None:
                ports = ports[(desk.stocks[ports, soon] < floors[ports, soon]).any(axis=1)]
            if not any(desk.deliver(owned, port, arrival, ceilings[port]) for port in ports):
                break


def _charter(desk: _Desk, port: int, short: int, lead: int | None) -> bool:
    """Step D, for a day on which a customer is short. False if no vessel can help."""
    tables = desk.tables
    if lead is None:
        in_band = np.flatnonzero(desk.stocks[port, :short] >= tables.low[port])
        lead = short - 1 - int(in_band.max(initial=-1))
    wanted = max(0, short - lead)
    arrivals = sorted(range(short + 1), key=lambda day: abs(day - wanted))
    smallest = np.lexsort((desk.durations[:, port], tables.fees, desk.loads))
    is_paid = ((tables.fees == 0) | (desk.at_sea > 0))[smallest]
    return any(
        desk.deliver(vessels, port, day, ceiling)
        for ceiling in (min(tables.high[port], tables.ceilings[port]), tables.ceilings[port])
        for vessels in (smallest[is_paid], smallest)
        for day in arrivals
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("fleet",),
    summary="the manual practice: own vessels sail whenever they can, and charters fill the gaps",
)
