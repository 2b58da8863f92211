"""Tabu search that swaps an open site for a closed one. `swaps` has its moves."""

from dataclasses import dataclass

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.pmedian import PmedianInstance
from ..common.compiled.slices import drive_heuristic, limit
from ..interface import Algorithm, Run
from .data import to_data, without_a_matrix
from .swaps import advance_swaps, new_swaps


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(
        8, "the mean time for which a closed site stays closed", minimum=1, maximum=10**9
    )
    patience: int = parameter(
        100, "idle moves before a return to the best solution", minimum=1, maximum=10**9
    )


def solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    swaps = new_swaps(to_data(instance), instance.p, run.seed, params.tenure, params.patience)
    most = limit(params.iterations)
    drive_heuristic(
        run,
        lambda search: advance_swaps(search, most),
        swaps,
        lambda: np.flatnonzero(swaps.opening.best),
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("pmedian",),
    objection=without_a_matrix,
    summary="tabu search over swaps, with incremental move costs",
)
