"""The MIP model over pools of vessels. Quantities are in units of their greatest common divisor."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..mip_model import MipModel
from .columns import Columns
from .tables import DEPOT, DESTINATION, UNLIMITED, Floats, Ints, Tables


class _Rows:
    def __init__(self) -> None:
        self.count = 0
        self.sides: list[NDArray[Any]] = []
        self.terms: list[NDArray[Any]] = []

    def new(self, shape: tuple[int, ...], lower: ArrayLike, upper: ArrayLike) -> Ints:
        sides = np.array([np.broadcast_to(side, shape).ravel() for side in (lower, upper)], float)
        self.sides.append(sides)
        start, self.count = self.count, self.count + sides.shape[1]
        return np.arange(start, self.count).reshape(shape)

    def put(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        entries = np.array([each.ravel() for each in np.broadcast_arrays(rows, columns, values)])
        self.terms.append(entries[:, entries[2] != 0].astype(np.float64))

    def balances(self, levels: Ints, opening: ArrayLike = 0) -> Ints:
        """Each day's level less the day before's. The caller takes off what comes in."""
        sides = np.zeros(levels.shape)
        sides[..., 0] = opening
        rows = self.new(levels.shape, sides, sides)
        self.put(rows, levels, 1)
        self.put(rows[..., 1:], levels[..., :-1], -1)
        return rows


def build_model(tables: Tables, columns: Columns) -> MipModel:
    from scipy.sparse import csc_array

    rows = _Rows()
    _move_vessels(rows, tables, columns)
    _limit_voyages(rows, tables, columns)
    _supply_customers(rows, tables, columns)
    _run_depots(rows, tables, columns)
    terms, sides = np.hstack(rows.terms), np.hstack(rows.sides)
    places, (lower, upper) = tuple(terms[:2].astype(np.int64)), _bounds(tables, columns)
    return MipModel(
        sense="min",
        costs=_costs(tables, columns),
        matrix=csc_array((terms[2], places), shape=(rows.count, columns.size)),
        row_lower=sides[0].copy(),
        row_upper=sides[1].copy(),
        lower=lower,
        upper=upper,
        integer=np.arange(columns.size) < columns.num_whole,
        whole_optimum=True,
    )


def _move_vessels(rows: _Rows, tables: Tables, columns: Columns) -> None:
    """(AC4) to (AC6) of chapter 7: vessels join, wait, sail and return."""
    legs, pool, berths = columns.legs, columns.pool, columns.berths
    balance, back = rows.balances(columns.waiting), columns.day + legs.duration
    rows.put(balance[pool, berths.searchsorted(legs.start), columns.day], columns.voyages, 1)
    inside = back < tables.days
    returns = balance[pool[inside], berths.searchsorted(legs.end[inside]), back[inside]]
    rows.put(returns, columns.voyages[inside], -1)
    inside = tables.first_days[columns.offered] < tables.days
    first = columns.offered[inside]
    joins = balance[columns.pools[first], tables.homes[first], tables.first_days[first]]
    rows.put(joins, columns.charters[inside], -1)


def _limit_voyages(rows: _Rows, tables: Tables, columns: Columns) -> None:
    """(AC7) and (AC9): the sources' quotas, and the days at sea."""
    legs, loads = columns.legs, tables.capacities // columns.unit
    for port in np.flatnonzero(tables.quotas < UNLIMITED):
        own = np.flatnonzero(legs.start == port)
        quota = rows.new((tables.days,), -np.inf, tables.quotas[port] // columns.unit)
        rows.put(quota[columns.day[own]], own, loads[legs.type[own]])
    for vessel in np.flatnonzero(tables.most_days < UNLIMITED):
        own, row = np.flatnonzero(columns.pool == columns.pools[vessel]), rows.new((1,), -np.inf, 0)
        rows.put(row, own, legs.duration[own])
        rows.put(row, columns.charters[columns.offers[vessel]], -tables.most_days[vessel])


def _supply_customers(rows: _Rows, tables: Tables, columns: Columns) -> None:
    """(AC1) and (AC2). The sums in (AC1) are columns of their own, which keeps the matrix sparse."""
    legs, customers, unit = columns.legs, columns.customers, columns.unit
    own = np.flatnonzero(tables.roles[legs.to] == DESTINATION)
    arrivals = legs.type[own], legs.to[own] - customers[0], (columns.day + legs.outbound)[own]
    rows.put(rows.balances(columns.deliveries)[arrivals], own, -1)

    stocks, undelivered = columns.stocks[: customers.size], tables.undelivered[customers] // unit
    level = rows.new(stocks.shape, undelivered, undelivered)
    rows.put(level, stocks, 1)
    rows.put(level, columns.deliveries, -(tables.capacities // unit)[:, None, None])

    high = np.where(tables.high < UNLIMITED, tables.high // unit, np.inf)
    band = rows.new(stocks.shape, tables.low[customers, None] // unit, high[customers, None])
    rows.put(band, stocks, 1)
    rows.put(band, columns.strays, np.array([1, 1, -1, -1])[:, None, None])


def _run_depots(rows: _Rows, tables: Tables, columns: Columns) -> None:
    """(AC3) and (AC8). Without its lease, a depot's stock stays as it is and no vessel waits there."""
    legs, depots, unit = columns.legs, columns.depots, columns.unit
    stocks, opening = (
        columns.stocks[columns.customers.size :],
        tables.undelivered[depots, 0] // unit,
    )
    balance, loads = rows.balances(stocks, opening), tables.capacities[legs.type] // unit
    for ports, days, sign in (
        (legs.start, columns.day, 1),
        (legs.to, columns.day + legs.outbound, -1),
    ):
        own = np.flatnonzero(tables.roles[ports] == DEPOT)
        rows.put(balance[depots.searchsorted(ports[own]), days[own]], own, sign * loads[own])
    for room, sign in ((tables.ceilings[depots] // unit - opening, 1), (opening, -1)):
        link = rows.new(stocks.shape, -np.inf, sign * opening[:, None])
        rows.put(link, stocks, sign)
        rows.put(link, columns.leases[:, None], -room[:, None])

    own = np.flatnonzero(tables.roles[legs.end] == DEPOT)
    calls = rows.new((columns.leaders.size, depots.size, tables.days), -np.inf, 0)
    rows.put(calls[columns.pool[own], depots.searchsorted(legs.end[own]), columns.day[own]], own, 1)
    rows.put(calls, columns.leases[:, None], -columns.pool_sizes[:, None, None])


def _costs(tables: Tables, columns: Columns) -> Floats:
    costs = np.zeros(columns.size)
    costs[columns.voyages] = columns.legs.duration * tables.daily_costs[columns.legs.type]
    costs[columns.charters] = tables.fees[columns.offered]
    costs[columns.leases] = tables.leases[columns.depots]
    rates = np.array([tables.penalties, tables.severe_penalties] * 2)
    costs[columns.strays] = columns.unit * rates[:, columns.customers, None]
    return costs


def _bounds(tables: Tables, columns: Columns) -> tuple[Floats, Floats]:
    """The company's own vessels count as hired."""
    lower, upper, most = np.zeros(columns.size), np.ones(columns.size), tables.most_stock()
    upper[columns.voyages] = columns.pool_sizes[columns.pool]
    upper[columns.charters] = np.bincount(columns.offers)
    lower[columns.charters] = upper[columns.charters] * (tables.fees[columns.offered] == 0)
    cargoes = np.bincount(tables.types, tables.most_voyages(), tables.capacities.size)
    upper[columns.deliveries] = cargoes[:, None, None]
    upper[columns.waiting] = columns.pool_sizes[:, None, None]
    upper[columns.stocks] = most[columns.stores, None] // columns.unit
    widths = [
        tables.low - tables.very_low,
        tables.very_low,
        tables.very_high - tables.high,
        np.maximum(0, most - tables.very_high),
    ]
    upper[columns.strays] = np.array(widths)[:, columns.customers, None] // columns.unit
    return lower, upper
