"""The two branching rules of `gap/posta`.

By *multiplier* is the paper's: the job with the highest multiplier gets one child for each agent.

By *pseudocost* splits on one assignment. The relaxation's solutions average out to a fractional
*usage* of each. The rule expects each child to gain in proportion to how far it moves that usage,
at the rate seen in earlier branches of this and earlier decision problems, and takes the largest
product. Before any is seen, the rate is the typical gain of a branch, times a steep function of
the job's use of the resource.
"""

import numpy as np

from ..common.compiled.arrays import Floats, floats
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from .data import Data
from .relaxation import Relaxation
from .subproblem import is_free
from .tree import Tree, branch

_ASSIGNED, _FORBIDDEN, _UNKNOWN = 0, 1, -1
_FIRST_BRANCHES = 5


class Branching(Struct):
    by_multiplier: bool
    cheapest: Floats  # (jobs,) what `Data` took off the costs, and so off the multipliers
    usage: Floats  # (items,) a weighted sum of the relaxation's solutions
    total_weight: float = 0.0
    first_guess: Floats  # (agents, jobs) of an assignment's rate, in typical gains
    gains: Floats  # (2, agents, jobs) of the bound, by assigning and by forbidding
    moved: Floats  # (2, agents, jobs) the usage that those branches moved
    shares: Floats  # (depth,) the usage of the assignment branched on
    side: int = _UNKNOWN  # of the branch that led to the current node
    total_gain: float
    branches: int  # whose gains are in that total, with a few made up to begin with


def new_branching(data: Data, by_multiplier: bool, cheapest: Floats) -> Branching:
    first_guess = (data.uses / max(1.0, data.uses.mean())) ** 2.5
    return Branching(
        by_multiplier=by_multiplier,
        cheapest=cheapest,
        usage=floats(data.costs.size),
        first_guess=first_guess,
        gains=floats(2, *data.costs.shape),
        total_gain=_FIRST_BRANCHES * 0.005 * data.scale,
        branches=_FIRST_BRANCHES,
        moved=np.ones((2, *data.costs.shape)),
        shares=floats(data.costs.shape[1]),
    )


@inline
def typical_gain(branching: Branching) -> float:
    return branching.total_gain / branching.branches


@inline
def clear_usage(branching: Branching, relaxation: Relaxation) -> None:
    for item in range(relaxation.first[relaxation.node.room.size]):
        branching.usage[item] = 0.0
    branching.total_weight = 0.0


@inline
def add_usage(branching: Branching, relaxation: Relaxation, iteration: int) -> None:
    """Later solutions count more."""
    weight = float(iteration + 1) ** 2
    branching.total_weight += weight
    for item in range(relaxation.first[relaxation.node.room.size]):
        branching.usage[item] += weight * relaxation.chosen[item]


@routine
def branch_down(branching: Branching, tree: Tree, relaxation: Relaxation) -> None:
    node, gains, moved = tree.node, branching.gains, branching.moved
    best, best_agent, best_job, typical = -np.inf, 0, 0, typical_gain(branching)
    for agent in range(node.room.size):
        for item in range(relaxation.first[agent], relaxation.first[agent + 1]):
            job = relaxation.jobs[relaxation.slots[item]]
            if not is_free(node, agent, job):
                continue
            share = branching.usage[item] / branching.total_weight
            if branching.by_multiplier:
                score = tree.multipliers[job] + branching.cheapest[job] + 1e-9 * share
            else:
                guess = typical * branching.first_guess[agent, job]
                up = (gains[_ASSIGNED, agent, job] + guess) / moved[_ASSIGNED, agent, job]
                down = (gains[_FORBIDDEN, agent, job] + guess) / moved[_FORBIDDEN, agent, job]
                up, down = (1.001 - share) * up, (0.001 + share) * down
                # The first child assigns, so a well-used assignment finds solutions sooner.
                score = up * down * np.sqrt(0.001 + share)
            if score > best:
                best, best_agent, best_job = score, agent, job
                branching.shares[tree.depth] = share
    branching.side = _ASSIGNED
    branch(tree, best_agent, best_job)


@routine
def after_backtrack(branching: Branching, tree: Tree) -> None:
    """The paper's rule goes straight on to the job's next agent, the cheapest that is left."""
    node, job, costs = tree.node, tree.branches[tree.depth, 1], tree.node.data.costs
    branching.side = _FORBIDDEN
    if branching.by_multiplier and node.options[job] > 1:
        best = -1
        for agent in range(node.room.size):
            if is_free(node, agent, job) and (best < 0 or costs[agent, job] < costs[best, job]):
                best = agent
        branching.side = _UNKNOWN
        branch(tree, best, job)


@routine
def note_gain(branching: Branching, tree: Tree, bound: float) -> None:
    """Learn from the bound of the node that the last branch led to."""
    side, branching.side = branching.side, _UNKNOWN
    if side != _UNKNOWN:
        depth = tree.depth - (side == _ASSIGNED)
        agent = tree.branches[depth, 0]
        job = tree.branches[depth, 1]
        share = branching.shares[depth]
        gain = max(0.0, bound - tree.bounds[depth])
        branching.total_gain += gain
        branching.branches += 1
        branching.gains[side, agent, job] += gain
        branching.moved[side, agent, job] += 1 - share if side == _ASSIGNED else share
