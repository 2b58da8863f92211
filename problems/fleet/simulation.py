"""Playing a plan through, voyage by voyage and day by day. It knows nothing of the MIP models."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InvalidSolutionError, MalformedSolutionError
from ..instance import as_numbers
from .tables import DESTINATION, SOURCE, Ints, Tables

_ENTRIES = ("vessel", "day", "loading port", "unloading port", "next port")


class Outcome(NamedTuple):
    stocks: Ints
    costs: dict[str, float]


def as_voyages(tables: Tables, solution: ArrayLike) -> Ints:
    """A row for each voyage, with the day counted from 0, in the order of the days."""
    numbers = as_numbers(solution)
    if numbers.size % len(_ENTRIES):
        raise MalformedSolutionError(f"each voyage takes five numbers: {', '.join(_ENTRIES)}")
    rows, last = numbers.reshape(-1, len(_ENTRIES)), tables.roles.size - 1
    least = np.array([0, 1, 0, 0, 0])
    most = [tables.types.size - 1, tables.days, last, last, last]
    for row, entry in np.argwhere(~((rows >= least) & (rows <= most) & (rows == np.floor(rows)))):
        raise MalformedSolutionError(
            f"the {_ENTRIES[entry]} of voyage {row} is {rows[row, entry]:g}, "
            f"and must be a whole number from {least[entry]} to {most[entry]}"
        )
    voyages = rows.astype(np.int64) - least
    return np.asarray(voyages[np.argsort(voyages[:, 1], kind="stable")])


def as_solution(voyages: ArrayLike) -> Ints:
    """The other way."""
    rows = np.array(voyages, dtype=np.int64).reshape(-1, len(_ENTRIES))
    rows[:, 1] += 1
    return np.asarray(rows[np.lexsort(rows.T[:2])].ravel())


def simulate(
    tables: Tables, voyages: Ints, ports: Sequence[str], vessels: Sequence[str]
) -> Outcome:
    """Raises `InvalidSolutionError`, with these names, at the first rule that is broken."""
    places, ready = tables.homes.tolist(), tables.first_days.tolist()
    at_sea = np.zeros(len(vessels), dtype=np.int64)
    loaded, unloaded = np.zeros((2, *tables.undelivered.shape), dtype=np.int64)
    for vessel, day, start, to, end in voyages.tolist():
        kind, who = tables.types[vessel], f"'{vessels[vessel]}', sailing on day {day + 1},"
        if day < ready[vessel]:
            raise InvalidSolutionError(f"{who} is not ready before day {ready[vessel] + 1}")
        if start != places[vessel]:
            raise InvalidSolutionError(f"{who} is at '{ports[places[vessel]]}'")
        if tables.roles[to] == SOURCE or tables.roles[end] == DESTINATION:
            raise InvalidSolutionError(f"{who} unloads at a source, or ends at a destination")
        arrival = day + _passage(tables, kind, start, to, who, ports)
        places[vessel], ready[vessel] = end, arrival + _passage(tables, kind, to, end, who, ports)
        at_sea[vessel] += ready[vessel] - day
        if arrival >= tables.days:
            raise InvalidSolutionError(f"{who} arrives after the last day")
        if ready[vessel] > tables.last_days[vessel]:
            raise InvalidSolutionError(f"{who} is not back by day {tables.last_days[vessel] + 1}")
        if at_sea[vessel] > tables.most_days[vessel]:
            raise InvalidSolutionError(f"{who} exceeds its {tables.most_days[vessel]} days")
        loaded[start, day] += tables.capacities[kind]
        unloaded[to, arrival] += tables.capacities[kind]

    for day, port in np.argwhere(tables.quotas < loaded.T):
        raise InvalidSolutionError(
            f"'{ports[port]}' loads {loaded[port, day]} on day {day + 1}, "
            f"and its quota is {tables.quotas[port]}"
        )
    stocks = tables.undelivered + (unloaded - loaded).cumsum(axis=1)
    stocks[tables.roles == SOURCE] = 0
    for day, port in np.argwhere((stocks.T < 0) | (tables.ceilings < stocks.T)):
        fault = "runs dry" if stocks[port, day] < 0 else "overflows"
        raise InvalidSolutionError(
            f"'{ports[port]}' {fault} on day {day + 1}, with a stock of {stocks[port, day]}"
        )
    costs = {
        "voyages": math.fsum(at_sea * tables.daily_costs[tables.types]),
        "charters": math.fsum(tables.fees[at_sea > 0]),
        "leases": math.fsum(tables.leases[np.unique(voyages[:, 2:])]),
        "penalties": _penalties(tables, stocks),
    }
    return Outcome(stocks, costs)


def _passage(tables: Tables, kind: int, start: int, to: int, who: str, ports: Sequence[str]) -> int:
    if not tables.sailing[kind, start, to]:
        raise InvalidSolutionError(f"{who} has no passage from '{ports[start]}' to '{ports[to]}'")
    return int(tables.sailing[kind, start, to])


def _penalties(tables: Tables, stocks: Ints) -> float:
    outside, far = (
        np.maximum(0, np.maximum(low - stocks.T, stocks.T - high)).sum(axis=0, dtype=np.float64)
        for low, high in ((tables.low, tables.high), (tables.very_low, tables.very_high))
    )
    return math.fsum(tables.penalties * (outside - far) + tables.severe_penalties * far)
