"""Relax and cut (Ralphs and Galati 2006, figure 4.17): the dual to its end, then one round of cuts."""

import numpy as np

from ...problems import Instance
from ..interface import Run
from .decomposition.dual import Dual
from .decomposition.relaxation import start
from .decomposition.separation import Separation, signature
from .decomposition.split import Split, decomposing
from .lagrangian import Params

_PATIENCE = 3
"""Rounds in a row that may gain nothing: a cut of a relaxed solution need not raise the bound."""


def solve(instance: Instance, params: Params, run: Run) -> None:
    split = Split(instance, run, params.iterations)
    if not (begun := start(split)):
        return
    relaxation, dual, separation = begun[0], Dual(*begun, params.dual), Separation(split)
    known: set[bytes] = set()
    before, idle = -np.inf, 0
    while dual.climb() and not split.is_over():
        idle = 0 if split.root_bound > before + 1e-5 * split.scale else idle + 1
        if idle == _PATIENCE:
            return
        before = split.root_bound
        if separation.has_separators:
            cuts = separation.of_whole_points(dual.recent(), known)
        else:
            cuts = separation.by_side_rows(dual.estimate())
        if not (cuts := [cut for cut in cuts if signature(cut) not in known]):
            return
        known.update(map(signature, cuts))
        run.report_counters(cuts=len(known))
        relaxation.sides = relaxation.sides.with_cuts(cuts)


ALGORITHM = decomposing(solve, Params, "Lagrangian relaxation that also relaxes the cuts it finds")
