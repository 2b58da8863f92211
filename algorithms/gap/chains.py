"""Ejection chains (Yagiura, Ibaraki and Glover 2004), guided by Lagrangian costs.

A chain lifts a job from its agent and puts it on another, which may eject a job in turn, and so on.
One link is a shift, and two that close are a swap.

With prices u and penalty weights u + v, the penalised cost is, up to a constant,

    sum_j reduced[agent_j, j]  +  sum_i (u_i slack_i + v_i overload_i),

where reduced[i, j] = c_ij + u_i a_ij - lambda_j is the Lagrangian cost. No term is negative, and in
a good assignment all are small. So a chain is followed only while its changes to these terms add up
to a gain, leaving out the hole that it made at its start: Lin and Kernighan's criterion.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from ..common.tabu import is_tabu
from .assignment import Assignment, recount, shift
from .data import Data
from .prices import priced_costs


class Chains(Struct):
    data: Data
    assignment: Assignment  # its weights are the v
    prices: Floats  # (agents,)
    reduced: Floats  # (agents, jobs)
    candidates: Ints  # (jobs, count) each job's agents of least reduced cost, best first
    members: Ints  # (agents, jobs) the first num_members[agent] of a row are its jobs
    num_members: Ints  # (agents,)
    place: Ints  # (jobs,) in `members`
    tabu_until: Ints  # (agents, jobs) for the job's move to the agent
    now: int = 1
    most_links: int
    effort: int  # the most jobs to consider for ejection, in one search
    noise: float  # a gain no larger may be a rounding error, and following it could cycle
    work: int = 0
    # The chain being tried: each link's job, its next candidate and member, and the gain so far.
    link_jobs: Ints
    link_agents: Ints
    next_candidate: Ints
    next_member: Ints
    link_change: Floats
    lifted: Ints  # (jobs,) 1 while the job is in the chain


def new_chains(
    data: Data, assignment: Assignment, prices: Floats, candidates: int, links: int, effort: int
) -> Chains:
    agents, jobs = data.costs.shape
    priced = priced_costs(data, prices)
    reduced = priced - priced.min(axis=0)
    ranking = np.where(data.uses > data.capacities[:, None], np.inf, reduced).T.argsort(axis=1)
    return Chains(
        data=data,
        assignment=assignment,
        prices=prices,
        reduced=reduced,
        candidates=ranking[:, :candidates].copy(),
        members=ints(agents, jobs),
        num_members=ints(agents),
        place=ints(jobs),
        tabu_until=ints(agents, jobs),
        most_links=links,
        effort=effort,
        noise=1e-9 * data.scale + 1e-13 * reduced.max(),
        link_jobs=ints(links),
        link_agents=ints(links),
        next_candidate=ints(links),
        next_member=ints(links),
        link_change=floats(links),
        lifted=ints(jobs),
    )


@routine
def rebuild(chains: Chains) -> None:
    """Take over a new `assignment.agent_of`."""
    recount(chains.data, chains.assignment)
    for agent in range(chains.num_members.size):
        chains.num_members[agent] = 0
    for job in range(chains.place.size):
        _enlist(chains, job, chains.assignment.agent_of[job])


@inline
def _enlist(chains: Chains, job: int, agent: int) -> None:
    place = chains.place[job] = chains.num_members[agent]
    chains.members[agent, place] = job
    chains.num_members[agent] += 1


@routine
def move(chains: Chains, job: int, agent: int) -> None:
    old = chains.assignment.agent_of[job]
    last = chains.num_members[old] = chains.num_members[old] - 1
    other = chains.members[old, chains.place[job]] = chains.members[old, last]
    chains.place[other] = chains.place[job]
    _enlist(chains, job, agent)
    shift(chains.data, chains.assignment, job, agent)


@inline
def _agent_term(chains: Chains, agent: int, excess: int) -> float:
    over, under = chains.assignment.weights[agent] * excess, -chains.prices[agent] * excess
    return float(over if over > under else under)


@routine
def find_chain(chains: Chains, first: int) -> int:
    """The number of links of an improving chain from this job, or 0.

    Link k moves `link_jobs[k]` to `link_agents[k]`. The assignment is left as it was.
    """
    uses, reduced, excess = chains.data.uses, chains.reduced, chains.assignment.excess
    agent_of, jobs, agents = chains.assignment.agent_of, chains.link_jobs, chains.link_agents
    home, margin = agent_of[first], -chains.noise
    change = -reduced[home, first] - _agent_term(chains, home, excess[home])
    excess[home] -= uses[home, first]
    _open_link(chains, 0, first, change)
    link, found, effort = 0, 0, chains.effort
    while link >= 0:
        job, ejected = jobs[link], -1
        # `change` leaves out the term of the home agent, which `hole` is.
        hole = _agent_term(chains, home, excess[home])
        while not found and effort > 0 and chains.next_candidate[link] < chains.candidates.shape[1]:
            agent = agents[link] = chains.candidates[job, chains.next_candidate[link]]
            start, away = chains.next_member[link], agent != home
            change = chains.link_change[link] + reduced[agent, job]
            change -= away * _agent_term(chains, agent, excess[agent])
            chains.next_candidate[link] += 1
            chains.next_member[link] = 0
            effort -= 1
            if change >= 0:
                continue
            if agent == agent_of[job] or is_tabu(chains.tabu_until[agent], job, chains.now):
                continue
            loaded = excess[agent] + uses[agent, job]
            if change + _agent_term(chains, agent, loaded) + away * hole < margin:
                found = link + 1
            elif link + 1 < chains.most_links:
                ejected, change, end = _eject(chains, agent, loaded, change, start, link == 0)
                effort -= end - start
                if ejected >= 0:
                    if link == 0:
                        chains.next_candidate[link] -= 1
                        chains.next_member[link] = end
                    excess[agent] = loaded - uses[agent, ejected]
                    change -= (not away) * _agent_term(chains, agent, excess[agent])
                    break
        if ejected >= 0:
            link += 1
            _open_link(chains, link, ejected, change)
        else:
            chains.lifted[job] = 0
            excess[agent_of[job]] += uses[agent_of[job], job]
            link -= 1
            if link >= 0:
                excess[agents[link]] -= uses[agents[link], jobs[link]]
    chains.work += 3 * (chains.effort - effort) + 10
    return found


@inline
def _eject(
    chains: Chains, agent: int, loaded: int, change: float, start: int, any_gain: bool
) -> tuple[int, float, int]:
    """The member to eject or -1, the chain's change after that, and where the scan ended.

    The first link tries in turn every ejection that leaves a gain, the later ones only the best.
    """
    best, ejected = 0.0, -1
    for place in range(start, chains.num_members[agent]):
        job = chains.members[agent, place]
        term = _agent_term(chains, agent, loaded - chains.data.uses[agent, job])
        after = change + term - chains.reduced[agent, job]
        if after < best and not chains.lifted[job]:
            best, ejected = after, job
            if any_gain:
                return ejected, best, place + 1
    return ejected, best, chains.num_members[agent]


@inline
def _open_link(chains: Chains, link: int, job: int, change: float) -> None:
    chains.link_jobs[link], chains.link_change[link] = job, change
    chains.next_candidate[link] = chains.next_member[link] = 0
    chains.lifted[job] = 1
