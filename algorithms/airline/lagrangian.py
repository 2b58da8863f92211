"""Yan and Lin's Lagrangian heuristic (section 5.4): a flow for each fleet, repaired into a plan."""

from dataclasses import dataclass
from itertools import count, islice
from typing import Literal

import numpy as np

from ...problems.airline.instance import AirlineInstance, timetable_of
from ...problems.airline.network import build_network
from ...problems.airline.records import SWITCHES
from ...problems.parameters import Parameters, parameter
from ..common.ascent import CLIMBING, Ascent, ascend_by_subgradient, new_ascent
from ..common.compiled.jit import kernel
from ..common.progress import Progress
from ..interface import Algorithm, Run
from .flow import new_flow, restart, settle, solution_of
from .relaxation import Relaxation

_LEAST_STEP = 0.01
"""The ascent ends when a step aims to gain no more money than this."""
_CONFLICTS_A_STEP = 50
"""A repair of many conflicts takes as long as several steps, so it waits a step for each so many."""


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most subgradient steps", minimum=1)
    gap: float = parameter(
        0.001, "stop when the bound is within this share of the profit", minimum=0, maximum=1
    )
    repair: Literal["reroute", "paper"] = parameter(
        "reroute", "whether the repair may add flights, or only drop them"
    )


def solve(instance: AirlineInstance, params: Params, run: Run) -> None:
    timetable = timetable_of(instance)
    progress = Progress(run, 1.0, timetable.cancellations, sign=-1)
    if any(getattr(instance.rules, switch) for switch in SWITCHES):
        _start_from_basic_model(instance, progress)
    if run.should_stop():
        return
    network = build_network(timetable)
    if run.should_stop():
        return
    relaxation, may_add = Relaxation(network, run), params.repair == "reroute"
    ascent = new_ascent("subgradient", network.num_markets)
    ascent.size, ascent.nonnegative_from, ascent.tolerance = network.num_markets, 0, _LEAST_STEP
    ascent.trial[:] = relaxation.first_multipliers()
    first_reach, repaired = max(1.0, 0.1 * ascent.trial.sum()), 0

    def offer() -> None:
        if relaxation.cost() <= progress.cutoff:
            progress.improve(relaxation.cost(), solution_of(relaxation.flow, network))

    for iteration in islice(count(1), params.iterations):
        bound = relaxation.solve(ascent.trial)
        if bound is None:
            return
        run.report_counters(iterations=iteration)
        progress.prove(bound)
        ascent.gradient[:] = relaxation.loads() - 1
        if progress.is_over():
            return
        is_due = iteration - repaired > np.count_nonzero(ascent.gradient > 0) // _CONFLICTS_A_STEP
        if is_due or iteration == params.iterations or progress.cost == np.inf:
            repaired = iteration
            if relaxation.repair(may_add):
                offer()
                if may_add and relaxation.refill():
                    offer()
        gap, has_plan = progress.cost - progress.bound, progress.cost < np.inf
        if progress.is_over() or (
            has_plan and gap <= params.gap * abs(progress.cost + network.offset)
        ):
            return
        ascent.reach = progress.cost - max(bound, ascent.best_value) if has_plan else first_reach
        if _step(ascent, bound) != CLIMBING:
            return


def _start_from_basic_model(instance: AirlineInstance, progress: Progress) -> None:
    """With all switches off the network is small, and its cheapest flow is a plan under any rules."""
    network = build_network(timetable_of(instance.with_rules(**dict.fromkeys(SWITCHES, False))))
    flow = new_flow(network)
    restart(flow, network.supplies)
    if settle(flow, progress.run):
        progress.improve(int(flow.costs @ flow.units), solution_of(flow, network))


@kernel
def _step(ascent: Ascent, bound: float) -> int:
    return ascend_by_subgradient(ascent, bound)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("airline",),
    summary="Yan and Lin's Lagrangian heuristic: a bound from the fleets' flows, and plans by repair",
)
