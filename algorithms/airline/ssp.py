"""Yan and Lin's baseline, after Gershkoff: one shortest path for each aircraft, in random order."""

from dataclasses import dataclass

import numpy as np

from ...problems.airline.instance import AirlineInstance, timetable_of
from ...problems.airline.network import build_network
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, kernel, routine
from ..common.compiled.struct import Struct
from ..interface import Algorithm, Run
from .flow import FAR, Flow, new_flow, solution_of

_ARCS_A_CALL = 1_000_000


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most plans that are drawn", minimum=1)
    random_duties: float = parameter(
        0.1, "the chance that an aircraft heads for any duty, not its best", minimum=0, maximum=1
    )


class _Draw(Struct):
    sources: Ints
    sinks: Ints
    limits: Ints  # the arcs' capacities before any route is drawn
    chances: Floats  # a row that orders the aircraft, and two that choose their duties
    random_duties: float
    is_routed: Ints
    is_met: Ints  # for each duty
    carriers: Ints  # for each market, 1 + the aircraft that carries it, or 0
    routed: int = 0
    cost: int = 0


def solve(instance: AirlineInstance, params: Params, run: Run) -> None:
    network, rng = build_network(timetable_of(instance)), np.random.default_rng(run.seed)
    flow, size, best = new_flow(network), network.sources.size, None
    draw = _Draw(
        sources=network.sources,
        sinks=network.sinks,
        limits=flow.capacities.copy(),
        chances=floats(3, size),
        random_duties=params.random_duties,
        is_routed=ints(size),
        is_met=ints(size),
        carriers=ints(network.num_markets + 1),
    )
    batch, drawn = 1 + _ARCS_A_CALL // (1 + flow.arcs.size), 0
    while drawn != params.iterations and not run.should_stop():
        drawn += 1
        rng.random(out=draw.chances)
        left = _route(flow, draw, batch)
        while left > 0 and not run.should_stop():
            left = _route(flow, draw, batch)
        if left == 0 and (best is None or draw.cost < best):
            if best is None:
                run.report_counters(first_profit=-draw.cost - network.offset)
            best = draw.cost
            run.report_solution(solution_of(flow, network))
    run.report_counters(iterations=drawn)


@kernel
def _route(flow: Flow, draw: _Draw, batch: int) -> int:
    """Go on with a plan, or start one. Returns how many aircraft are left, or -1 if one is stuck."""
    size = draw.sources.size
    if draw.routed == 0:
        draw.cost = 0
        fill(flow.units, 0)
        fill(draw.is_routed, 0)
        fill(draw.is_met, 0)
        fill(draw.carriers, 0)
    for _ in range(min(batch, size - draw.routed)):
        aircraft = -1
        for other in range(size):
            if not draw.is_routed[other] and (
                aircraft < 0 or draw.chances[0, other] < draw.chances[0, aircraft]
            ):
                aircraft = other
        if not _add_route(flow, draw, aircraft):
            draw.routed = 0
            return -1
        draw.is_routed[aircraft] = 1
        draw.routed += 1
    left = size - draw.routed
    draw.routed %= size
    return left


@routine
def _add_route(flow: Flow, draw: _Draw, aircraft: int) -> bool:
    """A path that would carry a market twice loses one of those arcs, and is sought again."""
    source = draw.sources[aircraft]
    copy_into(flow.capacities, draw.limits)
    while True:
        _shortest_paths(flow, draw, source)
        duty = _choose_duty(flow, draw, aircraft)
        if duty < 0:
            return False
        repeat = _claim_markets(flow, draw, aircraft, draw.sinks[duty])
        if repeat < 0:
            break
        flow.capacities[repeat] = 0
        for market in range(draw.carriers.size):
            if draw.carriers[market] == aircraft + 1:
                draw.carriers[market] = 0
    node = draw.sinks[duty]
    draw.is_met[duty] = 1
    draw.cost += flow.distances[node]
    while node != source:
        flow.units[flow.parents[node]] += 1
        node = flow.tails[flow.parents[node]]
    return True


@routine
def _shortest_paths(flow: Flow, draw: _Draw, source: int) -> None:
    """Over the arcs that earlier routes have left. No route is ever undone."""
    fill(flow.distances, FAR)
    flow.distances[source] = 0
    for arc in range(flow.tails.size):
        distance, head = flow.distances[flow.tails[arc]], flow.heads[arc]
        if distance < FAR and distance + flow.costs[arc] < flow.distances[head]:
            is_open = flow.units[arc] < flow.capacities[arc]
            for slot in range(3):
                is_open &= draw.carriers[flow.markets[arc, slot]] == 0
            if is_open:
                flow.distances[head], flow.parents[head] = distance + flow.costs[arc], arc


@routine
def _choose_duty(flow: Flow, draw: _Draw, aircraft: int) -> int:
    best, least = -1, np.inf
    for duty in range(draw.sinks.size):
        distance = flow.distances[draw.sinks[duty]]
        if not draw.is_met[duty] and distance < FAR:
            is_random = draw.chances[1, aircraft] < draw.random_duties
            rank = draw.chances[2, duty] if is_random else float(distance)
            if rank < least:
                best, least = duty, rank
    return best


@routine
def _claim_markets(flow: Flow, draw: _Draw, aircraft: int, node: int) -> int:
    """Along the path to this node. Returns an arc that repeats a market, or -1."""
    while node != draw.sources[aircraft]:
        arc = flow.parents[node]
        for slot in range(3):
            market = flow.markets[arc, slot]
            if draw.carriers[market]:
                return int(arc)
            if market < draw.carriers.size - 1:
                draw.carriers[market] = aircraft + 1
        node = flow.tails[arc]
    return -1


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("airline",),
    summary="successive shortest paths: each aircraft in turn takes its best route, in random orders",
)
