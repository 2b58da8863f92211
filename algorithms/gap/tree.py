"""The depth-first tree that the exact methods share: its path, its cutoff and its incumbent.

A branch first gives a job to an agent, and on its return forbids that. Since the second child needs
no way back, the path is never longer than the number of jobs.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED
from ..common.compiled.struct import Struct
from ..common.units import instance_value, just_below, rounded_up
from ..interface import Run
from .assignment import Assignment, keep_if_best, recount
from .repair import repair
from .subproblem import Subproblem, assign, forbid, undo

_MOST_SAVED_NUMBERS = 2**23


class Tree(Struct):
    node: Subproblem
    assignment: Assignment  # holds the incumbent
    cutoff: float = np.inf  # only solutions that cost no more than this are looked for
    bound: float = -np.inf  # of the current node
    multipliers: Floats  # the current node's, by job, and then any others
    lower: float = 0.0  # the best bound that this search or an earlier one has proved
    nodes: int = 0
    depth: int = 0
    branches: Ints  # (depth, 3) agent, job, and the length of the trail before
    bounds: Floats  # (depth,) of the node that branched
    saved: Floats  # (depth, multipliers) on a very long path, the deepest nodes share a row


def new_tree(node: Subproblem, assignment: Assignment, multipliers: Floats) -> Tree:
    jobs = node.slot.size
    return Tree(
        node=node,
        assignment=assignment,
        multipliers=multipliers.copy(),
        branches=ints(jobs, 3),
        bounds=floats(jobs),
        saved=floats(min(jobs, 1 + _MOST_SAVED_NUMBERS // multipliers.size), multipliers.size),
    )


@kernel
def restart(tree: Tree, multipliers: Floats, bound: float, cutoff: float) -> None:
    """Go back to the root, with nothing fixed."""
    undo(tree.node, 0)
    copy_into(tree.multipliers, multipliers)
    tree.depth, tree.bound, tree.cutoff = 0, bound, cutoff


@routine
def branch(tree: Tree, agent: int, job: int) -> None:
    depth = tree.depth
    tree.branches[depth, 0], tree.branches[depth, 1] = agent, job
    tree.branches[depth, 2], tree.bounds[depth] = tree.node.steps, tree.bound
    copy_into(tree.saved[min(depth, tree.saved.shape[0] - 1)], tree.multipliers)
    tree.depth += 1
    assign(tree.node, agent, job)


@routine
def backtrack(tree: Tree) -> bool:
    """Go to the next node, whose branch is then `branches[depth]`. False if there is none."""
    while tree.depth > 0:
        depth = tree.depth = tree.depth - 1
        if tree.bounds[depth] <= tree.cutoff:
            undo(tree.node, tree.branches[depth, 2])
            forbid(tree.node, tree.branches[depth, 0], tree.branches[depth, 1])
            copy_into(tree.multipliers, tree.saved[min(depth, tree.saved.shape[0] - 1)])
            tree.bound = tree.bounds[depth]
            return True
    return False


@routine
def offer(tree: Tree, agent_of: Ints) -> bool:
    """Take a complete assignment as the incumbent if it is feasible and better."""
    data, assignment = tree.node.data, tree.assignment
    copy_into(assignment.agent_of, agent_of)
    recount(data, assignment)
    improved = keep_if_best(data, assignment)
    tree.cutoff = min(tree.cutoff, just_below(data, assignment.best_cost))
    return improved


@routine
def offer_repaired(tree: Tree, agent_of: Ints) -> None:
    """Complete a relaxed solution in place, and offer it."""
    # The excesses can serve as scratch space: `offer` counts them again.
    repair(tree.node.data, agent_of, tree.assignment.excess)
    offer(tree, agent_of)


def offer_and_report(tree: Tree, run: Run, agent_of: Ints) -> None:
    if _offer(tree, agent_of):
        run.report_solution(tree.assignment.best)


@kernel
def _offer(tree: Tree, agent_of: Ints) -> bool:
    return offer(tree, agent_of)


def ceiling(tree: Tree) -> float:
    """The cutoff at which an exhausted tree proves optimality, or infeasibility."""
    data = tree.node.data
    return min(data.dearest, just_below(data, tree.assignment.best_cost))


def report_slice(tree: Tree, event: int, bound_only: bool, run: Run) -> bool:
    """Report what a kernel's slice has found and proved. Returns whether its search is complete."""
    if event == IMPROVED:
        run.report_solution(tree.assignment.best)
    # An incumbent can bring the cutoff below what is already proved.
    exhausted = tree.cutoff < tree.lower or (event == FINISHED and not bound_only)
    tree.lower = max(tree.lower, proven_bound(tree, exhausted))
    run.report_bound(instance_value(tree.node.data, tree.lower))
    return exhausted or event == FINISHED


def report_end(tree: Tree, run: Run) -> None:
    """Report the proof that a tree exhausted at the `ceiling` gives."""
    if tree.assignment.best_cost == np.inf:
        run.report_infeasible()
    else:
        run.report_bound(instance_value(tree.node.data, proven_bound(tree, True)))


def proven_bound(tree: Tree, exhausted: bool) -> float:
    """The least that any solution can cost: one within the cutoff lies in a node still to come."""
    data = tree.node.data
    beyond = tree.cutoff + 1 if data.whole else tree.cutoff
    # Bounds grow along the path, so the shallowest node to come has the least.
    within = np.inf if exhausted else tree.bounds[0] if tree.depth else tree.bound
    return max(0.0, min(beyond, rounded_up(data, within), tree.assignment.best_cost))
