"""Tabu search over shift and swap moves, with adaptive capacity penalties."""

from dataclasses import dataclass

import numpy as np

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.arrays import Ints, ints
from ..common.jit import kernel, routine
from ..common.rng import Rng, below, new_rng
from ..common.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.struct import Struct
from ..interface import Algorithm, Run
from .assignment import (
    Assignment,
    keep_if_best,
    new_assignment,
    recount,
    shift,
    shift_change,
    swap,
    swap_change,
)
from .data import Data, to_data
from .prices import capacity_prices, unit_price


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(5, "a job may not return for this to twice as many moves", minimum=1)
    penalty_step: float = parameter(0.05, "relative change of a penalty", minimum=0, maximum=1)


class _Search(Struct):
    data: Data
    assignment: Assignment
    free_from: Ints  # (agents, jobs) the first iteration at which the job may return
    rng: Rng
    unit: float
    step: float
    tenure: int
    limit: int
    iterations: int = 0
    cursor: int = 0


def solve(instance: GapInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    prices = capacity_prices(data, run)
    assignment = new_assignment(data)
    assignment.agent_of[:] = (data.costs + prices[:, None] * data.uses).argmin(axis=0)
    assignment.weights[:] = 2 * prices + 0.1 * unit_price(data)
    search = _Search(
        data=data,
        assignment=assignment,
        free_from=ints(*data.costs.shape),
        rng=new_rng(run.seed),
        limit=limit(params.iterations),
        tenure=params.tenure,
        step=params.penalty_step,
        unit=unit_price(data),
    )
    drive_heuristic(run, _advance, search, lambda: assignment.best)


@kernel
def _advance(search: _Search) -> int:
    data, assignment = search.data, search.assignment
    agents, jobs = data.costs.shape
    scanned = max(1, min(jobs, 40_000 // jobs))
    recount(data, assignment)
    for _ in range(1 + SLICE // (4 * scanned * (agents + jobs))):
        if keep_if_best(data, assignment):
            return IMPROVED
        if search.iterations == search.limit:
            return FINISHED
        search.iterations += 1
        _make_best_move(data, assignment, search, scanned)
        for agent in range(agents):
            if assignment.excess[agent] > 0:
                raised = assignment.weights[agent] * (1 + search.step)
                assignment.weights[agent] = min(raised, 1e12 * search.unit)
            elif assignment.overloaded == 0:
                lowered = assignment.weights[agent] / (1 + 2 * search.step)
                assignment.weights[agent] = max(lowered, 1e-3 * search.unit)
    return PAUSED


@routine
def _make_best_move(data: Data, assignment: Assignment, search: _Search, scanned: int) -> None:
    free_from, agent_of = search.free_from, assignment.agent_of
    agents, jobs = data.costs.shape
    best, best_job, best_agent, best_other = np.inf, -1, -1, -1
    for _ in range(scanned):
        job = search.cursor = (search.cursor + 1) % jobs
        own = agent_of[job]
        for agent in range(agents):
            if agent != own and free_from[agent, job] <= search.iterations:
                change = shift_change(data, assignment, job, agent)
                if change < best:
                    best, best_job, best_agent, best_other = change, job, agent, -1
        for other in range(job if scanned == jobs else jobs):
            change = swap_change(data, assignment, job, other)
            if (
                change < best
                and agent_of[other] != own
                and max(free_from[agent_of[other], job], free_from[own, other]) <= search.iterations
            ):
                best, best_job, best_other = change, job, other
    for job in (best_job, best_other):
        if job >= 0:
            tenure = search.tenure + below(search.rng, search.tenure + 1)
            free_from[agent_of[job], job] = search.iterations + 1 + tenure
    if best_other >= 0:
        swap(data, assignment, best_job, best_other)
    elif best_job >= 0:
        shift(data, assignment, best_job, best_agent)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    summary="tabu search over shifts and swaps, with adaptive capacity penalties",
)
