"""The best route for one vessel while the others keep theirs: a shortest path over days and ports.

A label is a route so far, at the cost that it has if it ends there. A vessel's calls come in the
order of time, so the cost of one more is a sum over the remaining days that depends only on how many
cargoes it has left at that port. One label is kept for each count of voyages, port and day. That
is exact for one source and one destination, and a heuristic otherwise.
"""

import numpy as np

from ...problems.fleet.instance import most_cost
from ...problems.fleet.tables import DEPOT, SOURCE, Tables
from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.struct import Struct

_MOST_LOSSES = 2
"""A label is not extended after so many voyages in a row that gain nothing. One that adds to the
penalties counts twice."""


class Plan(Struct):
    """Quantities are in units of their common divisor. Stocks may be out of bounds, at `breach` a unit."""

    days: int
    num_sources: int
    first_depot: int
    breach: float
    levels: Floats
    """For each port: very low, low, high, very high, the ceiling, and the two penalties."""
    quotas: Floats
    leases: Floats
    vessels: Ints
    """For each: its type, home, first day, last day and most days."""
    loads: Floats
    daily_costs: Floats
    fees: Floats
    legs: Ints
    """For each: start, to, end, outbound days, all days, and whether none from there is shorter."""
    first_legs: Ints
    """By type and start."""
    is_open: Ints

    state: Floats
    """All that changes with the routes, to be saved in one piece. The next five are views of it."""
    counts: Floats
    routes: Floats
    """The day and the leg of each vessel's voyages."""
    stocks: Floats
    loaded: Floats
    calls: Floats

    costs: Floats
    labels: Ints
    """For each: the label before it, its day and leg, the days at sea, and the losses in a row."""
    cargoes: Ints
    effects: Floats
    """What one more cargo adds to the penalties, by port, cargoes so far and day."""
    stamps: Ints
    stamp: int = 0
    excess: float = 0.0
    """By how much the stocks were out of bounds at the last `plan_cost`."""


def new_plan(tables: Tables) -> Plan:
    (ports, days), count, unit = tables.undelivered.shape, tables.types.size, tables.unit()
    legs, most = tables.legs(), int(tables.most_voyages().max())
    groups = legs.type * ports + legs.start
    shortest = np.full(tables.capacities.size * ports, np.inf)
    np.minimum.at(shortest, groups, legs.duration)
    sizes = np.cumsum([count, count * most * 2, ports * days, ports * days, ports])
    state = floats(sizes[-1])
    counts, routes, stocks, loaded, calls = np.split(state, sizes[:-1])
    stocks[:] = tables.undelivered.ravel() / unit
    levels = tables.very_low, tables.low, tables.high, tables.very_high, tables.ceilings
    rates = unit * tables.penalties, unit * tables.severe_penalties
    limits = tables.first_days, tables.last_days, tables.most_days
    size = (most + 1) * ports * (days + 1)
    return Plan(
        days=days,
        num_sources=int((tables.roles == SOURCE).sum()),
        first_depot=int((tables.roles != DEPOT).sum()),
        breach=1 + most_cost(tables),
        levels=np.column_stack([*(level / unit for level in levels), *rates]),
        quotas=tables.quotas / unit,
        leases=tables.leases.copy(),
        vessels=np.column_stack([tables.types, tables.homes, *limits]),
        loads=tables.capacities[tables.types] / unit,
        daily_costs=tables.daily_costs[tables.types],
        fees=tables.fees.copy(),
        legs=np.column_stack([*legs[1:], legs.duration == shortest[groups]]),
        first_legs=groups.searchsorted(np.arange(shortest.size + 1)),
        is_open=np.ones(ports, dtype=np.int64),
        state=state,
        counts=counts,
        routes=routes.reshape(count, most, 2),
        stocks=stocks.reshape(ports, days),
        loaded=loaded.reshape(ports, days),
        calls=calls,
        costs=floats(size),
        labels=ints(size, 5),
        cargoes=ints(ports),
        effects=floats(ports, 2 * most + 1, days),
        stamps=ints(ports, 2 * most + 1),
    )


def voyages_of(plan: Plan) -> Ints:
    vessel, place = np.nonzero(np.arange(plan.routes.shape[1]) < plan.counts[:, None])
    day, leg = plan.routes[vessel, place].T.astype(np.int64)
    return np.column_stack([vessel, day, plan.legs[leg, :3]])


@inline
def _outside(stock: float, low: float, high: float) -> float:
    return max(0.0, max(low - stock, stock - high))


@inline
def _penalty(plan: Plan, port: int, stock: float) -> float:
    levels = plan.levels
    far = _outside(stock, levels[port, 0], levels[port, 3])
    near = _outside(stock, levels[port, 1], levels[port, 2]) - far
    return float(levels[port, 5] * near + levels[port, 6] * far)


@kernel
def plan_cost(plan: Plan) -> float:
    cost = excess = 0.0
    for vessel in range(plan.counts.size):
        cost += plan.fees[vessel] * (plan.counts[vessel] > 0)
        for place in range(int(plan.counts[vessel])):
            cost += plan.daily_costs[vessel] * plan.legs[int(plan.routes[vessel, place, 1]), 4]
    for port in range(plan.num_sources, plan.calls.size):
        cost += plan.leases[port] * (plan.calls[port] > 0)
        for day in range(plan.days):
            cost += _penalty(plan, port, plan.stocks[port, day])
            excess += _outside(plan.stocks[port, day], 0.0, plan.levels[port, 4])
    plan.excess = excess
    return cost + plan.breach * excess


@routine
def _book(plan: Plan, vessel: int, sign: float) -> None:
    load = sign * plan.loads[vessel]
    for place in range(int(plan.counts[vessel])):
        day, leg = int(plan.routes[vessel, place, 0]), int(plan.routes[vessel, place, 1])
        start, to = plan.legs[leg, 0], plan.legs[leg, 1]
        plan.loaded[start, day] += load
        plan.calls[to] += sign
        plan.calls[plan.legs[leg, 2]] += sign
        for later in range(day + plan.legs[leg, 3], plan.days):
            plan.stocks[to, later] += load
        if start >= plan.num_sources:
            for later in range(day, plan.days):
                plan.stocks[start, later] -= load


@kernel
def lay_up(plan: Plan, vessel: int) -> None:
    _book(plan, vessel, -1.0)
    plan.counts[vessel] = 0


@routine
def _tabulate(plan: Plan, port: int, row: int, load: float, price: float, lax: bool) -> None:
    """With a `price`, that is all that a unit outside the band costs a day."""
    levels, total = plan.levels, 0.0
    added = (row - plan.routes.shape[1]) * load
    low, high, ceiling = levels[port, 1], min(levels[port, 2], levels[port, 4]), levels[port, 4]
    # For a `lax` vessel a depot never runs dry: others may then fill it.
    floor = -np.inf if lax and port >= plan.first_depot else 0.0
    for day in range(plan.days - 1, -1, -1):
        before = plan.stocks[port, day] + added
        after = before + load
        if price > 0 and port < plan.first_depot:
            total += price * (_outside(after, low, high) - _outside(before, low, high))
        else:
            total += _penalty(plan, port, after) - _penalty(plan, port, before)
            breach = _outside(after, floor, ceiling) - _outside(before, floor, ceiling)
            total += plan.breach * breach
        plan.effects[port, row, day] = total
    plan.stamps[port, row] = plan.stamp


@routine
def _extend(
    plan: Plan,
    vessel: int,
    label: int,
    leg: int,
    until: int,
    slope: float,
    price: float,
    lax: bool,
) -> None:
    """Sail this leg on each day from the label's own to just before `until`."""
    days, ports, legs, labels = plan.days, plan.calls.size, plan.legs, plan.labels
    start, to, outbound, duration = legs[leg, 0], legs[leg, 1], legs[leg, 3], legs[leg, 4]
    load, at_sea, middle = plan.loads[vessel], labels[label, 3] + duration, plan.routes.shape[1]
    until = min(until, min(days - outbound, plan.vessels[vessel, 3] - duration + 1))
    if at_sea > plan.vessels[vessel, 4] or until <= label % (days + 1):
        return
    filled, drawn = middle + plan.cargoes[to], middle + plan.cargoes[start] - 1
    from_depot = start >= plan.num_sources
    if plan.stamps[to, filled] != plan.stamp:
        _tabulate(plan, to, filled, load, price, lax)
    if from_depot and plan.stamps[start, drawn] != plan.stamp:
        _tabulate(plan, start, drawn, load, price, lax)
    row = ((label // (ports * (days + 1)) + 1) * ports + legs[leg, 2]) * (days + 1)
    before, sailing = plan.costs[label], duration * plan.daily_costs[vessel]
    room, phase = plan.quotas[start] - load, plan.stamp & 7
    for day in range(label % (days + 1), until):
        effect = plan.effects[to, filled, day + outbound]
        if from_depot:
            effect -= plan.effects[start, drawn, day]
        # A tie-break that changed with each day would make a new label on each.
        change = sailing + effect + slope * ((day + phase) >> 3)
        target = row + min(day + duration, days)
        if before + change < plan.costs[target] and plan.loaded[start, day] <= room:
            plan.costs[target] = before + change
            labels[target, 0], labels[target, 1], labels[target, 2] = label, day, leg
            labels[target, 3] = at_sea
            labels[target, 4] = 0 if change < 0 else labels[label, 4] + 1 + (effect > 0)


@kernel
def reroute(
    plan: Plan,
    vessel: int,
    fewest: int,
    most: int,
    slope: float,
    price: float,
    direct: bool,
    lax: bool,
) -> None:
    """Give the vessel its best route of `fewest` to `most` voyages, or else its longest.

    `slope` is a cost for each eight days before a departure, to break ties. A `direct` route has only the
    shortest leg from each port. Leases are not counted, and only open ports are called at.
    """
    _book(plan, vessel, -1.0)
    plan.stamp += 1
    costs, labels, legs, ports = plan.costs, plan.labels, plan.legs, plan.calls.size
    width, most = plan.days + 1, min(most, plan.routes.shape[1])
    for label in range(ports * width):
        costs[label] = np.inf
    best = plan.vessels[vessel, 1] * width + min(plan.vessels[vessel, 2], plan.days)
    costs[best], labels[best, 3], labels[best, 4] = 0.0, 0, 0
    least = 0.0
    for count in range(most + 1):
        if count < most:
            for label in range((count + 1) * ports * width, (count + 2) * ports * width):
                costs[label] = np.inf
        is_reached = False
        for port in range(ports):
            first, group = (count * ports + port) * width, plan.vessels[vessel, 0] * ports + port
            label = -1
            # A label waits in port until a cheaper one comes in.
            for day in range(width + 1):
                if day < width and costs[first + day] >= (np.inf if label < 0 else costs[label]):
                    continue
                if (
                    label >= 0
                    and count < most
                    and (count < fewest or labels[label, 4] < _MOST_LOSSES)
                ):
                    for each in range(ports):
                        plan.cargoes[each] = 0
                    earlier = label
                    for _ in range(count):
                        plan.cargoes[legs[labels[earlier, 2], 0]] -= 1
                        plan.cargoes[legs[labels[earlier, 2], 1]] += 1
                        earlier = labels[earlier, 0]
                    for leg in range(plan.first_legs[group], plan.first_legs[group + 1]):
                        is_open = plan.is_open[legs[leg, 1]] and plan.is_open[legs[leg, 2]]
                        if is_open and (legs[leg, 5] or not direct):
                            _extend(plan, vessel, label, leg, day, slope, price, lax)
                if day < width:
                    label = first + day
            if label >= 0:
                cost = costs[label] + plan.fees[vessel] * (count > 0)
                if cost < least or (count <= fewest and not is_reached):
                    best, least = label, cost
                is_reached = True
        if not is_reached:
            break
    count = best // (ports * width)
    plan.counts[vessel] = count
    for place in range(count - 1, -1, -1):
        plan.routes[vessel, place, 0] = labels[best, 1]
        plan.routes[vessel, place, 1] = labels[best, 2]
        best = labels[best, 0]
    _book(plan, vessel, 1.0)
