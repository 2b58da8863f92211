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
        "days by which a charter comes before a tank runs dry, or else as its stock leaves the band",
        minimum=0,
        maximum=10**6,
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
    tables = tables_of(instance)
    desk = _Desk(tables, run, limit(params.iterations))
    for ceilings in (tables.high, tables.very_high, tables.ceilings):
        _use_own_vessels(desk, np.minimum(ceilings, tables.ceilings))
    while desk.stocks.min() < 0 and not desk.must_stop() and _charter(desk, params.lead):
        pass
    run.report_counters(iterations=len(desk.voyages))
    if desk.stocks.min() >= 0:
        run.report_solution(as_solution(desk.voyages))


def _use_own_vessels(desk: _Desk, ceilings: Ints) -> None:
    """Steps A to C. On each day the largest vessels go first, to the customer who will lack the most."""
    tables = desk.tables
    owned, customers = np.flatnonzero(tables.fees == 0), np.flatnonzero(tables.roles == DESTINATION)
    owned = owned[np.argsort(-desk.loads[owned], kind="stable")]
    for arrival in range(tables.days):
        while not desk.must_stop():
            neediest = customers[np.argsort(desk.stocks[customers, -1], kind="stable")]
            if not any(desk.deliver(owned, port, arrival, ceilings[port]) for port in neediest):
                break


def _charter(desk: _Desk, lead: int | None) -> bool:
    """Step D, for the first day on which a tank is dry. False if no vessel can help."""
    tables = desk.tables
    dry, port = np.argwhere(desk.stocks.T < 0)[0].tolist()
    if lead is None:
        lead = dry - 1 - np.flatnonzero(desk.stocks[port, :dry] >= tables.low[port]).max(initial=-1)
    wanted = max(0, dry - lead)
    arrivals = sorted(range(dry + 1), key=lambda day: abs(day - wanted))
    smallest = np.lexsort((desk.durations[:, port], tables.fees, desk.loads))
    is_paid = ((tables.fees == 0) | (desk.at_sea > 0))[smallest]
    ceiling = tables.ceilings[port]
    return (
        desk.deliver(smallest[is_paid], port, wanted, ceiling)
        or any(desk.deliver(smallest[is_paid], port, day, ceiling) for day in range(wanted))
        or any(desk.deliver(smallest, port, day, ceiling) for day in arrivals)
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("fleet",),
    summary="the manual practice: own vessels sail whenever they can, and charters fill the gaps",
)
