"""What is fixed, and the rules that fix by logical implication (the paper's section 3.2).

Each customer's list starts with the arc to itself, which stands for its being produced. An arc is
fixed to 1 when it is the only one left. In these terms several of the ten rules are one.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bytes, Ints, ints
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.struct import Struct
from .graph import Graph, arcs_into

# A model's status: N0 and N1 are OUT and IN.
FREE: Final = 0
IN: Final = 1
OUT: Final = 2

# An arc's status. `CUT` is dead for a reason that FLI 8 has yet to pass on.
DEAD: Final = 0
ALIVE: Final = 1
CUT: Final = 2

# The rules, as bits.
INTO_OUT: Final = 1  # FLI 1: no arc leads to a model that is out
AFTER_IN: Final = 2  # FLI 2, 3c, 6 and 10: none leads beyond a model that is in
LAST_ARC: Final = 4  # FLI 3a, 4 and 5: the target of the only arc left is in
BEFORE_FIRST: Final = (
    8  # FLI 3b, 3d and 9, and so 8a: replacements before the first arc left are out
)
TOO_FAR: Final = 16  # FLI 7: an arc must leave k models that it does not put out
INHERITED: Final = 32  # FLI 8b: if l does not serve j, it serves nothing that j can replace
LOGIC: Final = 63


class Fixings(Struct):
    graph: Graph
    full: Graph  # with every arc
    rules: int
    status: Bytes  # (models,)
    arcs: Bytes  # (arcs,)
    passed: Ints  # (customers,) an arc of `full`, before which all its replacements are out
    scratch: Ints  # (customers,)


def new_fixings(graph: Graph, full: Graph, rules: int, status: Bytes, passed: Ints) -> Fixings:
    return Fixings(
        graph=graph,
        full=full,
        rules=rules,
        status=status.copy(),
        arcs=np.full(graph.targets.size, ALIVE, dtype=np.int8),
        passed=passed.copy(),
        scratch=ints(passed.size),
    )


def copy_of(fixings: Fixings) -> Fixings:
    """Of fixings whose arcs are all alive."""
    return new_fixings(fixings.graph, fixings.full, fixings.rules, fixings.status, fixings.passed)


@routine
def copy_fixings(target: Fixings, source: Fixings) -> None:
    for model in source.graph.models:
        target.status[model] = source.status[model]
    copy_into(target.arcs, source.arcs)
    copy_into(target.passed, source.passed)


@inline
def is_usable(fixings: Fixings, arc: int) -> bool:
    return bool(fixings.arcs[arc] == ALIVE and fixings.status[fixings.graph.targets[arc]] != OUT)


@inline
def is_within(graph: Graph, model: int, other: int) -> bool:
    """Whether the other can replace the model."""
    lacking = np.uint64(0)
    for word in range(graph.masks.shape[1]):
        lacking |= graph.masks[model, word] & ~graph.masks[other, word]
    return bool(lacking == 0)


@routine
def keep_only(fixings: Fixings, arc: int) -> None:
    """Fix an arc to 1."""
    graph = fixings.graph
    for other in range(graph.starts[graph.owners[arc]], graph.starts[graph.owners[arc] + 1]):
        if other != arc and fixings.arcs[other] == ALIVE:
            fixings.arcs[other] = CUT


@kernel
def propagate(fixings: Fixings) -> bool:
    """Apply the rules until none applies. False if no solution is left."""
    graph, changes = fixings.graph, 1
    while changes > 0:
        changes = chosen = possible = 0
        for model in graph.models:
            chosen += fixings.status[model] == IN
            possible += fixings.status[model] != OUT
        if not chosen <= graph.k <= possible:
            return False
        if fixings.rules & INHERITED:
            _pass_on_cuts(fixings)
        for customer in range(graph.own.size):
            fixed = _tidy_list(fixings, customer, possible - graph.k)
            if fixed < 0:
                return False
            changes += fixed
    return True


@routine
def _tidy_list(fixings: Fixings, customer: int, spare: int) -> int:
    """Returns the number of models fixed, or -1 for a contradiction. At most `spare` more can go out."""
    graph, status, arcs, rules = fixings.graph, fixings.status, fixings.arcs, fixings.rules
    usable = skipped = 0
    first, ended = -1, False
    for arc in range(graph.starts[customer], graph.starts[customer + 1]):
        target = graph.targets[arc]
        if status[target] == OUT:
            arcs[arc] = DEAD if rules & INTO_OUT else arcs[arc]
            continue
        if ended or (skipped > spare and rules & TOO_FAR):
            arcs[arc] = DEAD
        elif arcs[arc] == ALIVE:
            first = target if usable == 0 else first
            usable += 1
        skipped += 1
        ended |= status[target] == IN and rules & AFTER_IN != 0
    if usable == 0:
        return -1
    fixed = 0
    if usable == 1 and status[first] == FREE and rules & LAST_ARC:
        status[first], fixed = IN, 1
    while rules & BEFORE_FIRST and fixings.full.targets[fixings.passed[customer]] < first:
        model = fixings.full.targets[fixings.passed[customer]]
        if status[model] == IN:
            return -1
        fixed += status[model] == FREE
        status[model] = OUT
        fixings.passed[customer] += 1
    return fixed


@routine
def _pass_on_cuts(fixings: Fixings) -> None:
    graph, arcs, unserved = fixings.graph, fixings.arcs, fixings.scratch
    for model in graph.models:
        count = 0
        for arc in arcs_into(graph, model):
            if arcs[arc] == CUT:
                arcs[arc], unserved[count] = DEAD, graph.own[graph.owners[arc]]
                count += 1
        if count == 0 or fixings.status[model] == OUT:
            continue
        for arc in arcs_into(graph, model):
            own = graph.own[graph.owners[arc]]
            for place in range(count - 1 if arcs[arc] == ALIVE else -1, -1, -1):
                if unserved[place] < own:
                    break
                if is_within(graph, own, unserved[place]):
                    arcs[arc] = DEAD
                    break
