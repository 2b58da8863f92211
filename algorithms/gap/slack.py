"""Nauss's limits on unused capacity, and the feasibility tests that they strengthen.

`most[i]` is at least agent i's slack in every solution of the node that is within the cutoff.
"""

from ..common.compiled.arrays import Ints
from ..common.compiled.jit import routine
from .relaxation import Relaxation
from .subproblem import Subproblem, assign, forbid, propagate


@routine
def apply_feasibility_tests(node: Subproblem, most: Ints, most_in_total: int) -> bool:
    """Fix assignments until no test applies. False if the node has no solution within the limits."""
    steps = -1
    while steps != node.steps:
        if not propagate(node):
            return False
        steps = node.steps
        share_total_slack(node, most, most_in_total)
        for agent in range(most.size):
            if not _test_agent(node, agent, most[agent]):
                return False
    return True


@routine
def share_total_slack(node: Subproblem, most: Ints, most_in_total: int) -> None:
    """No agent can have more slack than the total less what the others *must* have.

    The chapter subtracts what the others *may* have. That is wrong: with two agents that may each
    have 5, of a total of 5, it would allow neither any.
    """
    unavoidable = 0
    for agent in range(most.size):
        unavoidable += _least_slack(node, agent)
    for agent in range(most.size):
        others = unavoidable - _least_slack(node, agent)
        most[agent] = min(most[agent], node.room[agent], most_in_total - others)


@routine
def _least_slack(node: Subproblem, agent: int) -> int:
    slack = node.room[agent]
    for place in range(node.num_free[agent]):
        slack -= node.data.uses[agent, node.free_jobs[agent, place]]
    return int(max(0, slack))


@routine
def _test_agent(node: Subproblem, agent: int, most: int) -> bool:
    """The chapter's first and third tests. Its second is `propagate`'s."""
    uses, room = node.data.uses[agent], node.room[agent]
    available, lightest, next_lightest = 0, room + 1, room + 1
    for place in range(node.num_free[agent]):
        use = uses[node.free_jobs[agent, place]]
        available += use
        lightest, next_lightest = min(lightest, use), min(next_lightest, max(lightest, use))
    if most < 0 or available < room - most:
        return False
    for place in range(node.num_free[agent] - 1, -1, -1):
        job = node.free_jobs[agent, place]
        left = room - uses[job]
        if available - uses[job] < room - most:
            # Without this job, too much would stay unused.
            assign(node, agent, job)
            break
        if most < left < (next_lightest if uses[job] == lightest else lightest):
            # With it too much is left, but not enough for another.
            forbid(node, agent, job)
    return True


@routine
def limit_slack_by_prices(relaxation: Relaxation, gap: float, most: Ints) -> None:
    """Each unit of slack costs a knapsack its LP price, counted from its LP bound."""
    for agent in range(most.size):
        allowed = (gap + relaxation.losses[agent]) * (1 + 1e-12)
        if relaxation.prices[agent] * most[agent] > allowed:
            most[agent] = int(allowed / relaxation.prices[agent])
