"""Briant and Naddef's greedy heuristic with 2-opt (their section 3.6.1)."""

from dataclasses import dataclass

import numpy as np

from ...problems.odmp import OdmpInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .start import Production


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(
        None, "the most exchanges; 0 for the greedy choice alone", minimum=0
    )


def solve(instance: OdmpInstance, params: Params, run: Run) -> None:
    production = Production(instance, run)
    if production.start_greedily():
        everything = np.ones(production.demands.size, dtype=np.bool_)
        run.report_counters(iterations=production.two_opt(everything, limit(params.iterations)))


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("odmp",),
    summary="greedy additions, then the best exchanges until none saves",
)
