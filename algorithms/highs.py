"""HiGHS's branch and cut on the family's textbook model."""

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ..problems import Instance
from ..problems.parameters import Parameters, parameter
from .common.highs_model import new_highs, set_options
from .common.mip_solvers import rounding_doubt, wait_for_the_clock
from .interface import Algorithm, Run, without_a_model

_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Params(Parameters):
    presolve: bool = parameter(True, "whether HiGHS presolves the model")
    heuristic_effort: float = parameter(0.05, "share of work on heuristics", minimum=0, maximum=1)
    node_limit: int | None = parameter(None, "the most nodes", minimum=0, maximum=2**31 - 1)


def solve(instance: Instance, params: Params, run: Run) -> None:
    model = instance.mip_model()
    highs, doubt = new_highs(model, run.seed), rounding_doubt(instance, model)
    set_options(
        highs,
        presolve="choose" if params.presolve else "off",
        mip_heuristic_effort=params.heuristic_effort,
        # The callback stops the search. This limit is for the phases in which HiGHS makes no call.
        time_limit=max(0.0, run.time_limit - run.elapsed) + 0.05,
    )
    if params.node_limit is not None:
        set_options(highs, mip_max_nodes=params.node_limit)

    def on_solution(event: Any) -> None:
        run.report_solution(instance.solution_from_columns(np.array(event.data_out.mip_solution)))

    def on_progress(event: Any) -> None:
        _report_progress(run, event.data_out, doubt)
        if run.should_stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    _report_end(instance, run, highs, doubt)


def _report_progress(run: Run, progress: Any, doubt: float) -> None:
    run.report_counters(nodes=max(0, progress.mip_node_count))
    if math.isfinite(progress.mip_dual_bound):
        run.report_bound(progress.mip_dual_bound - doubt)


def _report_end(instance: Instance, run: Run, highs: Any, doubt: float) -> None:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        run.report_infeasible()
        return
    stops = (_Status.kOptimal, _Status.kInterrupt, _Status.kTimeLimit, _Status.kSolutionLimit)
    if status not in stops:
        raise RuntimeError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'.")
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        run.report_solution(instance.solution_from_columns(np.array(highs.getSolution().col_value)))
    _report_progress(run, info, doubt)
    if status == _Status.kTimeLimit:
        wait_for_the_clock(run)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    objection=without_a_model,
    summary="HiGHS on the textbook model, with a gap of 0",
)
