"""Guignard and Spielberg's direct dual method (1979): a bound and solutions, without enumeration."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...problems.network import NetworkInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Bools
from ..interface import Algorithm, Run
from .auxiliary import AuxiliaryLp
from .data import Network, to_network
from .dual import Dual, exchange, lane_charges, layer_step, lower_bound, new_dual, sweep
from .primal import close_greedily, facilities_used, first_solution, true_flow

_LEAST_GAIN = 1e-5
"""The share of the bound that a round must gain for another to follow."""


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most rounds", minimum=0)
    layer_step: bool = parameter(True, "raise the prices beyond a layer all at once")
    auxiliary_lp: bool = parameter(True, "end each round with an LP over the nodes' dual variables")


def solve(instance: NetworkInstance, params: Params, run: Run) -> None:
    network = to_network(instance)
    chosen = first_solution(instance, network, run)
    if chosen is None:
        return
    dual, flow, best_cost = new_dual(network), true_flow(network), np.inf
    bound = lower_bound(dual)
    run.report_counters(initial_bound=bound, iterations=0)
    run.report_bound(bound)
    lp = AuxiliaryLp(dual, run) if params.auxiliary_lp else None
    has_stalled = False
    for rounds in count(1):
        if chosen is not None:
            cost, chosen = close_greedily(flow, chosen, run)
            if cost < best_cost:
                best_cost = cost
                run.report_solution(np.flatnonzero(chosen))
        if has_stalled or rounds - 1 == params.iterations or run.should_stop():
            return
        before = bound
        for step in one_round(dual, params.layer_step, lp):
            if run.should_stop():
                return
            if step:
                bound = max(bound, lower_bound(dual))
                if rounds == 1:
                    run.report_counters(**{f"after_{step}": bound})
                run.report_bound(bound)
        run.report_counters(iterations=rounds)
        has_stalled = bound - before <= _LEAST_GAIN * abs(bound)
        chosen = _relaxed_solution(network, dual, run)


def one_round(dual: Dual, with_layer_step: bool, lp: AuxiliaryLp | None) -> Iterator[str | None]:
    """Pauses after each change, with the dual feasible. At the end of a step it gives that step's name."""
    depth = dual.bonuses.size - 1
    for layer in (*range(depth, 0, -1), *range(2, depth + 1)):
        exchange(dual)
        yield None
        # A facility's price gains nothing by itself, so it rises by one offer at a time.
        while sweep(dual, layer) and layer == depth:
            yield None
        yield None
    yield "ascent"
    if with_layer_step:
        exchange(dual)
        for layer in range(depth):
            yield None
            layer_step(dual, layer)
        yield "layer_step"
    if lp is not None:
        exchange(dual)
        yield None
        lp.step()
        yield "lp"


def _relaxed_solution(network: Network, dual: Dual, run: Run) -> Bools | None:
    """The Lagrangian transportation problem: lanes pay their premiums, and facilities what is left."""
    left = dual.fixed_costs - lane_charges(dual, dual.premiums) - dual.bonuses[dual.layers]
    tolls = network.per_unit(np.maximum(left, 0))
    return facilities_used(network, dual.costs + dual.premiums, tolls, run)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("network",),
    summary="Guignard and Spielberg's direct dual method: a bound, and solutions from its prices",
)
