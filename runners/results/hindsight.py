"""Judging a run as if its time limit had been shorter."""

from dataclasses import dataclass, fields, replace

from ...problems.objective import OVERRUN, THE_END, relative_gap
from ..store.records import Result, Status
from .table_runs import TableRun


@dataclass(frozen=True, kw_only=True, slots=True)
class CutRun(Result):
    """The start of a run that went on to report a solution. It is never stored."""

    only_at_the_end: bool
    """Whether the whole run reported none before its end."""


def cut_at(result: Result, limit: float) -> Result:
    """What the run had reported by then. An invalid run stays invalid, whenever its fault showed."""
    if isinstance(result, TableRun):
        return _cut_without_a_trace(result, limit)
    if result.time_limit <= limit:
        return result
    if result.time <= limit:
        return replace(result, time_limit=limit)
    primal_trace = [point for point in result.primal_trace if point[0] <= limit]
    dual_trace = [point for point in result.dual_trace if point[0] <= limit]
    found, primal = primal_trace[-1] if primal_trace else (None, None)
    dual = dual_trace[-1][1] if dual_trace else None
    status: Status = "unknown" if primal is None else "feasible"
    gap = None
    if primal is not None and dual is not None:
        status = "optimal" if result.objective.proves(dual, primal) else status
        gap = 0.0 if status == "optimal" else relative_gap(primal, dual)
    invalid = result.ending == "invalid"
    if result.primal_trace and not isinstance(result, CutRun):
        whole = {field.name: getattr(result, field.name) for field in fields(result)}
        result = CutRun(**whole, only_at_the_end=result.primal_trace[0][0] >= THE_END * result.time)
    return replace(
        result,
        time_limit=limit,
        status=status,
        ending="invalid" if invalid else "finished" if status == "optimal" else "time_limit",
        message=result.message if invalid else "",
        primal=primal,
        dual=dual,
        gap=gap,
        time=limit,
        cpu_time=result.cpu_time * limit / result.time,
        waited=result.waited and result.waited * limit / result.time,
        time_to_best=found,
        unverified=None,
        counters={},
        solution=result.solution if primal == result.primal else None,
        primal_trace=primal_trace,
        dual_trace=dual_trace,
    )


def _cut_without_a_trace(claim: TableRun, limit: float) -> TableRun:
    """Its last value stands if it was found in time. What it had before that is not known."""
    if claim.time <= limit or (claim.time_limit <= limit and claim.ending == "time_limit"):
        return replace(claim, time_limit=min(limit, claim.time_limit))
    found = claim.time if claim.time_to_best is None else claim.time_to_best
    may_overrun = claim.limit_is_guessed or claim.time_limit <= limit
    in_time = found <= (OVERRUN if may_overrun else 1.0) * limit
    if claim.primal is None:
        in_time = claim.ending not in ("crashed", "out_of_memory")
    primal, invalid = claim.primal if in_time else None, claim.ending == "invalid"
    return replace(
        claim,
        time_limit=limit,
        time=limit,
        cpu_time=claim.cpu_time * limit / claim.time,
        waited=claim.waited and claim.waited * limit / claim.time,
        status="unknown" if primal is None else "feasible",
        ending="invalid" if invalid else "time_limit",
        message=claim.message if invalid else "",
        primal=primal,
        dual=None,
        gap=None,
        time_to_best=claim.time_to_best if in_time else None,
        value_known=claim.value_known and in_time,
    )
