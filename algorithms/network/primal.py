"""Solutions from a flow that pays tolls in place of fixed costs."""

import numpy as np

from ...problems.network import NetworkInstance
from ..common.compiled.arrays import Bools, Floats, floats
from ..interface import Run
from .data import Network
from .flow import Flow, commit, new_flow, ship, throughputs, undo


def facilities_used(network: Network, costs: Floats, tolls: Floats, run: Run) -> Bools | None:
    """By the cheapest flow at these charges. `None` if it falls short, or if the run stops."""
    flow = new_flow(network, costs, tolls)
    return throughputs(flow) > 0 if ship(flow, network.is_usable, run) else None


def first_solution(instance: NetworkInstance, network: Network, run: Run) -> Bools | None:
    """Report the facilities that the weak LP uses, or that there is no solution."""
    chosen = facilities_used(network, network.costs, network.per_unit(network.fixed_costs), run)
    if chosen is None:
        if run.should_stop():
            return None
        # That flow's costs are rounded, so the verdict is left to an exact test.
        if instance.why_infeasible():
            run.report_infeasible()
            return None
        chosen = network.is_usable.copy()
    run.report_solution(np.flatnonzero(chosen))
    return chosen


def true_flow(network: Network) -> Flow:
    return new_flow(network, network.costs, floats(network.fixed_costs.size))


def close_greedily(flow: Flow, chosen: Bools, run: Run) -> tuple[float, Bools]:
    """Try to close each facility once, first that which pays most for a unit passing through.

    Returns the cost, in the flow's scale, and the facilities that are left.
    """
    if not ship(flow, chosen, run):
        return np.inf, chosen
    commit(flow)
    chosen, untried = chosen.copy(), chosen.copy()
    while untried.any() and not run.should_stop():
        burden = flow.fixed_costs / (throughputs(flow) + 1e-9)
        node = np.where(untried, burden, -1).argmax()
        chosen[node] = untried[node] = False
        if ship(flow, chosen, run, flow.cost):
            commit(flow)
        else:
            undo(flow)
            chosen[node] = True
    return flow.cost, chosen
