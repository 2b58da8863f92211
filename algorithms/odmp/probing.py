"""Fix a variable on trial, follow the implications, and see whether a solution can be left.

The Lagrangian bound says no in FP 1 to 4 (section 3.3.1), and a matching in FH 2 to 5 (3.4.2).
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bytes, Ints
from ..common.compiled.jit import kernel, routine
from ..common.compiled.slices import SLICE
from ..common.compiled.struct import Struct
from .fixings import (
    ALIVE,
    CUT,
    FREE,
    IN,
    OUT,
    Fixings,
    copy_fixings,
    copy_of,
    is_usable,
    keep_only,
    propagate,
)
from .hypergraph import MATCHING, needs_too_many
from .relaxation import Relaxation, evaluate

PROBING: Final = 32768


class Probes(Struct):
    fixings: Fixings
    trial: Fixings
    relaxation: Relaxation
    order: Ints  # the customers, shortest lists first
    matched: Bytes  # (models,)
    position: int = 0  # among the models, and then the arcs
    end: int


def new_probes(fixings: Fixings, relaxation: Relaxation, with_arcs: bool) -> Probes:
    graph = fixings.graph
    return Probes(
        fixings=fixings,
        trial=copy_of(fixings),
        relaxation=relaxation,
        order=np.argsort(np.diff(graph.starts), kind="stable"),
        matched=np.zeros_like(fixings.status),
        end=graph.models.size + with_arcs * graph.targets.size,
    )


@kernel
def probe_some(probes: Probes, cutoff: float) -> bool:
    """Go on for a slice of work. False if no solution is left."""
    fixings, trial, graph = probes.fixings, probes.trial, probes.fixings.graph
    for _ in range(1 + SLICE // (8 * graph.targets.size + graph.models.size)):
        if probes.position == probes.end:
            break
        for to_one in (True, False):
            if _is_open_question(fixings, probes.position):
                copy_fixings(trial, fixings)
                _set(trial, probes.position, to_one)
                if _is_hopeless(probes, cutoff):
                    _set(fixings, probes.position, not to_one)
                    if not propagate(fixings):
                        return False
        probes.position += 1
    return True


@routine
def _is_open_question(fixings: Fixings, position: int) -> bool:
    models = fixings.graph.models
    if position < models.size:
        return bool(fixings.status[models[position]] == FREE)
    return is_usable(fixings, position - models.size)


@routine
def _set(fixings: Fixings, position: int, to_one: bool) -> None:
    graph, arc = fixings.graph, position - fixings.graph.models.size
    if arc < 0:
        fixings.status[graph.models[position]] = IN if to_one else OUT
    elif to_one:
        keep_only(fixings, arc)
        fixings.status[graph.targets[arc]] = IN
    elif fixings.arcs[arc] == ALIVE:
        fixings.arcs[arc] = CUT


@routine
def _is_hopeless(probes: Probes, cutoff: float) -> bool:
    trial = probes.trial
    if not propagate(trial):
        return True
    if trial.rules & MATCHING and needs_too_many(trial, probes.order, probes.matched):
        return True
    return trial.rules & PROBING != 0 and evaluate(probes.relaxation, trial) > cutoff
