"""Fixing by reduced costs: the rules FRC 1 to 7 of the paper's section 3.3."""

from typing import Final

import numpy as np

from ..common.compiled.jit import inline, kernel, routine
from .fixings import ALIVE, CUT, FREE, IN, OUT, Fixings, is_usable, keep_only
from .relaxation import Relaxation

# The rules, as bits that go on from those of `fixings`.
FRC1: Final = 64
FRC2: Final = 128
FRC3: Final = 256
FRC4: Final = 512
FRC5: Final = 1024
FRC6: Final = 2048
FRC7: Final = 4096
REDUCED_COSTS: Final = 8128


@kernel
def fix_by_reduced_costs(
    relaxation: Relaxation, before: Fixings, after: Fixings, cutoff: float
) -> bool:
    """Add to `after` what follows from an evaluation under `before`. False if no solution is left."""
    graph, rules, slack = before.graph, before.rules, cutoff - relaxation.bound
    consistent = slack >= 0
    for model in graph.models:
        if before.status[model] != FREE:
            continue
        if not relaxation.is_chosen[model]:
            if rules & FRC2 and _entry_cost(relaxation, model) > slack:
                consistent &= _fix(after, model, OUT)
        elif rules & FRC1 and _exit_cost(relaxation, before, model) > slack:
            consistent &= _fix(after, model, IN)
    for customer in range(graph.own.size):
        consistent &= _fix_arcs(relaxation, before, after, customer, slack)
    return consistent


@inline
def _fix(fixings: Fixings, model: int, status: int) -> bool:
    agrees = fixings.status[model] == FREE or fixings.status[model] == status
    fixings.status[model] = status
    return bool(agrees)


@inline
def _entry_cost(relaxation: Relaxation, model: int) -> float:
    return (
        0.0
        if relaxation.is_chosen[model]
        else float(relaxation.values[model] - relaxation.worst_in)
    )


@inline
def _exit_cost(relaxation: Relaxation, fixings: Fixings, model: int) -> float:
    return (
        np.inf
        if fixings.status[model] == IN
        else float(relaxation.best_out - relaxation.values[model])
    )


@routine
def _fix_arcs(
    relaxation: Relaxation, before: Fixings, after: Fixings, customer: int, slack: float
) -> bool:
    """FRC 3 to 7. Where FRC 6 would change the chosen models, its rise is capped and not given up."""
    graph, rules, multiplier = before.graph, before.rules, relaxation.multipliers[customer]
    own, start, end = graph.own[customer], graph.starts[customer], graph.starts[customer + 1]
    rise_if_produced, used, last_used = 0.0, 0, -1
    for arc in range(start, end):
        if not is_usable(before, arc):
            continue
        model, reduced = graph.targets[arc], graph.costs[arc] - multiplier
        if reduced > 0:
            rule = FRC4 if relaxation.is_chosen[model] else FRC5
            if (
                rules & rule
                and after.arcs[arc] == ALIVE
                and reduced + _entry_cost(relaxation, model) > slack
            ):
                after.arcs[arc] = CUT
        elif relaxation.is_chosen[model]:
            used, last_used = used + 1, arc
            if model != own:
                rise_if_produced += min(-reduced, _exit_cost(relaxation, before, model))
            if rules & FRC3 and before.status[model] == IN and -reduced > slack:
                keep_only(after, arc)
    if rules & FRC7 and used == 1 and _rise_without(relaxation, before, last_used) > slack:
        keep_only(after, last_used)
    if (
        rules & FRC6
        and before.status[own] != OUT
        and relaxation.is_chosen[own]
        and rise_if_produced > slack
    ):
        return _fix(after, own, OUT)
    return True


@routine
def _rise_without(relaxation: Relaxation, fixings: Fixings, used: int) -> float:
    """The least rise of L if the customer of its one used arc takes any other."""
    graph = fixings.graph
    customer, server = graph.owners[used], graph.targets[used]
    multiplier = relaxation.multipliers[customer]
    lost, worst_in, least = multiplier - graph.costs[used], relaxation.worst_in, np.inf
    if fixings.status[server] == FREE:
        worst_in = max(worst_in, relaxation.values[server] + lost)
    for arc in range(graph.starts[customer], graph.starts[customer + 1]):
        if arc != used and is_usable(fixings, arc):
            model = graph.targets[arc]
            if relaxation.is_chosen[model]:
                rise = min(lost, _exit_cost(relaxation, fixings, server))
            else:
                rise = lost + relaxation.values[model] - worst_in
            least = min(least, rise + max(0.0, graph.costs[arc] - multiplier))
    return least
