"""GRASP (Feo and Resende 1995): a randomised regret construction, then a penalised descent.

The construction is Martello and Toth's: the job that loses most by missing its best agent goes
first. It ranks agents by priced cost (see `prices`), and may overload them. The descent over shift
and swap moves then raises the penalties of overloaded agents until the assignment is feasible.
"""

from dataclasses import dataclass

import numpy as np

from ...problems.gap import GapInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, drive_heuristic, limit
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng, uniform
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

_MOST_RAISES = 60


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most constructions", minimum=0)
    alpha: float = parameter(
        0.5, "the next job's regret may be this share below the largest", minimum=0, maximum=1
    )
    noise: float = parameter(
        0.1, "the most noise on priced costs, in typical costs", minimum=0, maximum=1000
    )
    penalty_step: float = parameter(0.3, "relative rise of a penalty", minimum=0.01, maximum=10)


class _Search(Struct):
    data: Data
    assignment: Assignment
    prices: Floats  # (agents,)
    priced: Floats  # (jobs, agents) with this construction's noise
    waiting: Ints  # (jobs,) the unassigned jobs come first
    first: Ints  # (jobs,) the best agent with room
    second: Ints  # (jobs,) the next best, or -1
    regret: Floats  # (jobs,)
    changed: Ints  # (agents,) when the agent's jobs or penalty last changed
    examined: Ints  # (jobs,) when the job last had no improving move
    rng: Rng
    unit: float
    step: float
    noise: float
    alpha: float
    limit: int
    iterations: int = 0
    unassigned: int = 0
    descending: bool = False
    cursor: int = 0
    quiet: int = 0
    raises: int = 0
    clock: int = 0
    least_gain: float = 0.0  # less may be a rounding error, and following it could cycle


def solve(instance: GapInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    agents, jobs = data.costs.shape
    assignment = new_assignment(data)
    search = _Search(
        data=data,
        assignment=assignment,
        prices=capacity_prices(data, run),
        priced=floats(jobs, agents),
        waiting=np.arange(jobs),
        first=ints(jobs),
        second=ints(jobs),
        regret=floats(jobs),
        changed=ints(agents),
        examined=ints(jobs),
        rng=new_rng(run.seed),
        limit=limit(params.iterations),
        alpha=params.alpha,
        noise=params.noise * data.scale,
        step=params.penalty_step,
        unit=unit_price(data),
    )
    drive_heuristic(run, _advance, search, lambda: assignment.best)


@kernel
def _advance(search: _Search) -> int:
    data, assignment = search.data, search.assignment
    agents, jobs = data.costs.shape
    for _ in range(1 + SLICE // (3 * (agents + jobs))):
        if search.unassigned > 0:
            _assign_next_job(data, assignment, search)
        elif not search.descending:
            if search.iterations == search.limit:
                return FINISHED
            _begin_construction(data, assignment, search)
        elif search.quiet < jobs:
            search.cursor = (search.cursor + 1) % jobs
            moved = _improve_job(data, assignment, search, search.cursor)
            search.quiet = 0 if moved else search.quiet + 1
        elif assignment.overloaded > 0 and search.raises < _MOST_RAISES:
            _raise_penalties(assignment, search)
        else:
            search.descending = False
            search.iterations += 1
            if keep_if_best(data, assignment):
                return IMPROVED
    return PAUSED


@routine
def _begin_construction(data: Data, assignment: Assignment, search: _Search) -> None:
    agents, jobs = data.costs.shape
    # The noise of a construction is itself drawn, so that no one level has to suit an instance.
    noise = search.noise * uniform(search.rng)
    search.unassigned, search.descending, search.quiet, search.raises = jobs, True, 0, 0
    search.clock += 1
    search.least_gain = 1e-9 * data.scale
    for agent in range(agents):
        assignment.excess[agent] = -data.capacities[agent]
        assignment.weights[agent] = search.prices[agent] + 0.1 * search.unit
        search.changed[agent] = search.clock
    for job in range(jobs):
        for agent in range(agents):
            priced = data.costs[agent, job] + search.prices[agent] * data.uses[agent, job]
            search.priced[job, agent] = priced + noise * uniform(search.rng)
        _rank_agents(data, assignment, search, job)


@routine
def _rank_agents(data: Data, assignment: Assignment, search: _Search, job: int) -> None:
    """Find the job's two best agents. One without room counts with its penalty."""
    best, next_best, first, second = np.inf, np.inf, 0, -1
    for agent in range(data.capacities.size):
        overload = max(0, assignment.excess[agent] + data.uses[agent, job])
        value = search.priced[job, agent] + assignment.weights[agent] * overload
        if value < best:
            best, next_best, first, second = value, best, agent, first
        elif value < next_best:
            next_best, second = value, agent
    search.first[job], search.second[job] = first, second
    search.regret[job] = next_best - best if next_best < np.inf else 0.0


@routine
def _assign_next_job(data: Data, assignment: Assignment, search: _Search) -> None:
    """Draw a job from the restricted candidate list, and give it to its best agent."""
    waiting = search.waiting[: search.unassigned]
    largest = 0.0
    for job in waiting:
        largest = max(largest, search.regret[job])
    candidates = 0
    for place, job in enumerate(waiting):
        if search.regret[job] >= (1 - search.alpha) * largest:
            waiting[place], waiting[candidates] = waiting[candidates], job
            candidates += 1
    place = below(search.rng, candidates)
    chosen = waiting[place]
    search.unassigned -= 1
    waiting[place], waiting[search.unassigned] = waiting[search.unassigned], chosen
    agent = assignment.agent_of[chosen] = search.first[chosen]
    assignment.excess[agent] += data.uses[agent, chosen]

    for job in waiting[: search.unassigned]:
        ranked = search.first[job] == agent or search.second[job] == agent
        if ranked and assignment.excess[agent] + data.uses[agent, job] > 0:
            _rank_agents(data, assignment, search, job)
    if search.unassigned == 0:
        recount(data, assignment)


@routine
def _improve_job(data: Data, assignment: Assignment, search: _Search, job: int) -> bool:
    """Make the job's best shift or swap if it improves. Unchanged pairs of agents are skipped."""
    own = assignment.agent_of[job]
    since = search.examined[job] if search.changed[own] <= search.examined[job] else -1
    best, best_agent, best_other = -search.least_gain, -1, -1
    for agent in range(data.capacities.size):
        if agent != own and search.changed[agent] > since:
            change = shift_change(data, assignment, job, agent)
            if change < best:
                best, best_agent = change, agent
    for other, agent in enumerate(assignment.agent_of):
        if since < 0 or search.changed[agent] > since:
            change = swap_change(data, assignment, job, other)
            if change < best and agent != own:
                best, best_agent, best_other = change, agent, other
    if best_agent < 0:
        search.examined[job] = search.clock
        return False
    if best_other < 0:
        shift(data, assignment, job, best_agent)
    else:
        swap(data, assignment, job, best_other)
    search.clock += 1
    search.changed[own] = search.changed[best_agent] = search.clock
    return True


@routine
def _raise_penalties(assignment: Assignment, search: _Search) -> None:
    search.clock += 1
    search.raises += 1
    search.quiet = 0
    for agent, excess in enumerate(assignment.excess):
        if excess > 0:
            assignment.weights[agent] *= 1 + search.step * (1 + search.raises / 10)
            search.changed[agent] = search.clock
            search.least_gain = max(search.least_gain, 1e-13 * assignment.weights[agent] * excess)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    summary="GRASP: randomised regret construction, then a descent over shifts and swaps",
)
