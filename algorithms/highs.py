"""HiGHS's branch and cut on the family's textbook model."""

import math
import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ..problems import Instance, MipModel
from ..problems.parameters import Parameters, parameter
from .common.highs_model import new_highs, set_options
from .interface import Algorithm, Run

_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Params(Parameters):
    presolve: bool = parameter(True, "whether HiGHS presolves the model")
    heuristic_effort: float = parameter(0.05, "share of work on heuristics", minimum=0, maximum=1)
    node_limit: int | None = parameter(None, "the most nodes", minimum=0, maximum=2**31 - 1)


def solve(instance: Instance, params: Params, run: Run) -> None:
    model = instance.mip_model()
    highs, doubt = new_highs(model, run.seed), _doubt(instance, model)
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


def _doubt(instance: Instance, model: MipModel) -> float:
    """What to take off a bound because whole costs are too large for float64 to tell them apart."""
    magnitude = np.abs(model.costs[model.integer]).sum() + abs(model.offset)
    if not instance.objective.integral or magnitude < 2.0**50:
        return 0.0
    return float(instance.objective.sign * magnitude * 2.0**-48)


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
    # HiGHS's own clock runs on while reports are checked, so it can expire a moment early.
    while status == _Status.kTimeLimit and not run.should_stop():
        time.sleep(0.001)


ALGORITHM = Algorithm(
    solve=solve, params=Params, exact=True, summary="HiGHS on the textbook model, with a gap of 0"
)
