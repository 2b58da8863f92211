"""Tabu search over ejection chains, with adaptive capacity penalties.

An iteration forces one shift, forbids its reversal for a while, and descends by ejection chains to
a local optimum of the penalised cost. The search goes on from there if that is no worse than where
it came from, and otherwise goes back. Penalties rise on overloaded agents and fall when the local
optimum is feasible, which keeps the search moving along the border of feasibility.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.jit import inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, NO_LIMIT, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng
from ..common.tabu import ban, is_tabu
from .assignment import Assignment, keep_if_best
from .chains import Chains, find_chain, move, new_chains, rebuild
from .data import Data
from .prices import unit_price

_SHIFTS_SAMPLED = 10
_HURRIED_STEP = 0.3


class ChainSearch(Struct):
    chains: Chains
    rng: Rng
    tenure: int
    step: float
    unit: float
    least_noise: float
    most_overload: float
    iterations: int = 0
    limit: int = NO_LIMIT
    fresh: bool = True  # `agent_of` was set from outside, and is yet to be taken over
    origin: Ints  # (jobs,) the assignment at which the iteration began
    origin_excess: Ints  # (agents,)
    origin_cost: float = np.inf
    queue: Ints  # (jobs,) the jobs from which a chain is still to be sought
    queued: Ints  # (jobs,)
    num_queued: int = 0


def new_chain_search(
    data: Data,
    assignment: Assignment,
    prices: Floats,
    seed: int,
    *,
    candidates: int = 5,
    links: int = 5,
    tenure: int = 10,
    step: float = 0.01,
) -> ChainSearch:
    """It starts from each job's agent of least Lagrangian cost."""
    agents, jobs = data.costs.shape
    chains = new_chains(data, assignment, prices, candidates, links, 100 + 4 * jobs // agents)
    assignment.agent_of[:] = chains.candidates[:, 0]
    assignment.weights[:] = 0.2 * unit_price(data)
    return ChainSearch(
        chains=chains,
        rng=new_rng(seed),
        tenure=tenure,
        step=step,
        unit=unit_price(data),
        least_noise=chains.noise,
        most_overload=data.uses.sum(axis=1).max(),
        origin=ints(jobs),
        origin_excess=ints(agents),
        queue=ints(jobs),
        queued=ints(jobs),
    )


@kernel
def advance_search(search: ChainSearch) -> int:
    chains = search.chains
    data, assignment, end = chains.data, chains.assignment, chains.work + SLICE
    if search.fresh:
        search.fresh, search.origin_cost = False, np.inf
        rebuild(chains)
        for agent in range(data.capacities.size):
            _enqueue_jobs_of(search, agent)
    while chains.work < end:
        if keep_if_best(data, assignment):
            return IMPROVED
        if search.num_queued > 0:
            _try_next_job(search)
        elif search.iterations >= search.limit:
            return FINISHED
        else:
            search.iterations += 1
            chains.now += 1
            chains.work += 2 * search.origin.size
            _adapt_penalties(search)
            _keep_or_go_back(search)
            _force_shift(search)
    return PAUSED


@routine
def _enqueue_jobs_of(search: ChainSearch, agent: int) -> None:
    for place in range(search.chains.num_members[agent]):
        job = search.chains.members[agent, place]
        if not search.queued[job]:
            search.queued[job], search.queue[search.num_queued] = 1, job
            search.num_queued += 1


@inline
def _try_next_job(search: ChainSearch) -> None:
    chains, place = search.chains, below(search.rng, search.num_queued)
    job = search.queue[place]
    search.num_queued -= 1
    search.queue[place], search.queued[job] = search.queue[search.num_queued], 0
    home, links = chains.assignment.agent_of[job], find_chain(chains, job)
    for link in range(links):
        move(chains, chains.link_jobs[link], chains.link_agents[link])
    for link in range(links):
        _enqueue_jobs_of(search, chains.link_agents[link])
    if links:
        _enqueue_jobs_of(search, home)


@inline
def _adapt_penalties(search: ChainSearch) -> None:
    assignment = search.chains.assignment
    # Until there is a solution, finding one comes first.
    hurried, heaviest = assignment.best_cost == np.inf, 0.0
    for agent in range(assignment.excess.size):
        weight = assignment.weights[agent]
        if assignment.overloaded == 0:
            weight /= 1 + 20 * search.step
        elif assignment.excess[agent] > 0:
            weight *= 1 + (max(search.step, _HURRIED_STEP) if hurried else search.step)
            if hurried:
                _enqueue_jobs_of(search, agent)
        assignment.weights[agent] = min(max(weight, 1e-3 * search.unit), 1e12 * search.unit)
        heaviest = max(heaviest, assignment.weights[agent])
    search.chains.noise = search.least_noise + 1e-14 * heaviest * search.most_overload


@inline
def _keep_or_go_back(search: ChainSearch) -> None:
    chains = search.chains
    assignment = chains.assignment
    change = assignment.cost - search.origin_cost
    for agent in range(assignment.excess.size):
        overload = max(0, assignment.excess[agent]) - max(0, search.origin_excess[agent])
        change += (chains.prices[agent] + assignment.weights[agent]) * overload
    if change > 0:
        for job in range(search.origin.size):
            if assignment.agent_of[job] != search.origin[job]:
                move(chains, job, search.origin[job])
    search.origin_cost = assignment.cost
    for job in range(search.origin.size):
        search.origin[job] = assignment.agent_of[job]
    for agent in range(assignment.excess.size):
        search.origin_excess[agent] = assignment.excess[agent]


@inline
def _force_shift(search: ChainSearch) -> None:
    """Of a few random shifts that are not tabu, make the one of least Lagrangian cost."""
    chains, rng, until = search.chains, search.rng, search.chains.tabu_until
    agent_of, (jobs, candidates) = chains.assignment.agent_of, chains.candidates.shape
    least, best_job, best_agent = np.inf, -1, -1
    for _ in range(_SHIFTS_SAMPLED):
        job = below(rng, jobs)
        agent, own = chains.candidates[job, below(rng, candidates)], agent_of[job]
        change = chains.reduced[agent, job] - chains.reduced[own, job]
        if agent != own and not is_tabu(until[agent], job, chains.now) and change < least:
            least, best_job, best_agent = change, job, agent
    if best_job >= 0:
        own = agent_of[best_job]
        ban(until[own], best_job, chains.now, 0, search.tenure, rng)
        move(chains, best_job, best_agent)
        _enqueue_jobs_of(search, own)
        _enqueue_jobs_of(search, best_agent)
