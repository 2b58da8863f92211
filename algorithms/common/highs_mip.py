"""Following HiGHS's branch and cut, with its solutions and bounds as they come."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from ..interface import Run
from .compiled.arrays import Floats
from .highs_model import set_options
from .mip_solvers import OwnLimit, wait_for_the_clock

Status = highspy.HighsModelStatus
_STOPS = (
    Status.kOptimal,
    Status.kInterrupt,
    Status.kTimeLimit,
    Status.kSolutionLimit,
    Status.kIterationLimit,
    Status.kObjectiveTarget,
)
_VERDICTS = (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible)


def solve_mip(
    highs: Any,
    run: Run,
    node_limit: int | None,
    on_solution: Callable[[Floats], None],
    on_bound: Callable[[float], None],
    options: Mapping[str, object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Any:
    """Returns HiGHS's status: a stop, or that the model is infeasible, unbounded, or one of the two."""
    limit, before = OwnLimit(run), highs.getRunTime()

    def set_limit(seconds: float) -> None:
        if "time_limit" not in (options or {}):
            set_options(highs, time_limit=before + seconds)

    set_limit(limit.seconds)
    if node_limit is not None:
        set_options(highs, mip_max_nodes=min(node_limit, 2**31 - 1))
    set_options(highs, **(options or {}))

    def report_progress(progress: Any) -> None:
        run.report_counters(nodes=max(0, progress.mip_node_count))
        if math.isfinite(progress.mip_dual_bound) and progress.mip_node_count >= 0:
            on_bound(progress.mip_dual_bound)

    def on_progress(event: Any) -> None:
        report_progress(event.data_out)
        limit.give_back_checks(set_limit)
        if failures or (should_stop or run.should_stop)():
            event.interrupt()

    # HiGHS would turn an exception, such as one in a user's decoding, into its own "Solve error".
    failures: list[Exception] = []

    def on_improvement(event: Any) -> None:
        try:
            on_solution(np.array(event.data_out.mip_solution))
            limit.give_back_checks(set_limit)
        except Exception as error:
            failures.append(error)

    highs.cbMipImprovingSolution.subscribe(on_improvement)
    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    if failures:
        raise failures[0]
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _VERDICTS:
        return status
    if status not in _STOPS:
        raise RuntimeError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'.")
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        on_solution(np.array(highs.getSolution().col_value))
    report_progress(info)
    # A model without whole columns is solved as an LP, which has no bound of its own.
    if status == Status.kOptimal and info.mip_node_count < 0:
        on_bound(info.objective_function_value)
    if status == Status.kTimeLimit and "time_limit" not in (options or {}):
        wait_for_the_clock(run)
    return status
