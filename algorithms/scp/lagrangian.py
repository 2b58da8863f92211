"""Paixão's root procedure, followed by dives with pricing and column fixing."""

from dataclasses import dataclass

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .diving import dive, promising_columns
from .progress import begin
from .root import Root
from .weighting import core_growth, search_core

_KEPT_SHARE = (0.1, 0.7)
"""The range of the share of rows for which a dive keeps columns of the best cover."""
_MOVES_PER_STEP = 10


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(
        None, "the most dives; 0 is the thesis's procedure", minimum=0
    )
    core_lp: bool = parameter(True, "whether the LP of a core gives multipliers")
    tabu: bool = parameter(True, "whether a short tabu search follows each dive")


def solve(instance: ScpInstance, params: Params, run: Run) -> None:
    if not (start := begin(instance, run)):
        return
    root, rng = Root(*start), np.random.default_rng(run.seed)
    root.prepare(params.core_lp)
    dives = 0
    while dives < limit(params.iterations) and not root.progress.is_over():
        share = rng.uniform(*_KEPT_SHARE) if dives else 0.0
        steps = root.climber.steps
        dive(root, root.part.taking(promising_columns(root, share, rng)), rng)
        root.fix()
        if params.tabu and not root.progress.is_over():
            moves = _MOVES_PER_STEP * (root.climber.steps - steps)
            search_core(root, 5 * core_growth(dives), moves, run.seed << 32 | dives)
        dives += 1
        run.report_counters(iterations=dives, steps=root.climber.steps)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    summary="reductions, subgradient steps with pricing, a core LP and dives; gives both bounds",
)
