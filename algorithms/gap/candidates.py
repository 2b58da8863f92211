"""Steps 2 to 8 of Nauss's branch and bound (2006, section 3.5): the work on candidate problems."""

from typing import Final

import numpy as np

from ..common.ascent import CLIMBING, Ascent, ascend_by_subgradient, begin_ascent
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import dot
from .dualised_cuts import DualisedCuts, evaluate_with_cuts, load_cuts
from .fixing import fix_assignments
from .relaxation import Relaxation, compute_reduced_costs, load, read_assignment
from .slack import apply_feasibility_tests, limit_slack_by_prices
from .subproblem import assign, is_free, propagate, undo
from .switches import Switches, switch_once
from .tree import Tree, backtrack, branch, offer, offer_repaired

ENUMERATED_JOBS = 5
_MOST_COMBINATIONS = 20_000

# What the search does next.
SELECTED: Final = 0
_TEST: Final = 1
_BOUND: Final = 2
_PENALTIES: Final = 3
_FATHOMED: Final = 4


class Candidates(Struct):
    tree: Tree
    relaxation: Relaxation
    cuts: DualisedCuts
    ascent: Ascent
    switches: Switches
    iterations: int
    subgradient_every: int
    strong_every: int
    node_limit: int
    bound_only: bool = False  # finish when the current node has its bound
    phase: int = SELECTED
    switching: bool = False  # a new incumbent is being improved
    value: float = 0.0  # of the evaluation to which the penalties belong
    agent: int = 0  # the next to get its penalties
    root_slack: Ints  # (agents,) from the LPs, for the whole tree
    total_slack: int
    slack: Ints  # (depth + 1, agents) the limits of each node on the path
    scratch: Floats  # (jobs,)
    relaxed: Ints  # (jobs,)
    enumeration: Ints  # (ENUMERATED_JOBS + 1, 3) job, next agent, length of the trail


@inline
def work_done(search: Candidates) -> int:
    return search.relaxation.sack.work + search.ascent.bundle.qp.work + search.switches.work


@kernel
def advance_candidates(search: Candidates) -> int:
    tree, end = search.tree, work_done(search) + SLICE // 2
    best_cost = tree.assignment.best_cost
    while work_done(search) < end:
        if search.switching:
            search.switching = switch_once(search.switches)
            if search.switches.fruitless == 0:
                offer(tree, search.switches.agent_of)
        elif search.phase == SELECTED:
            if tree.nodes >= search.node_limit:
                return PAUSED
            tree.nodes += 1
            search.phase = _TEST
        elif search.phase == _TEST:
            search.phase = _test(search)
        elif search.phase == _BOUND:
            search.phase = _bound(search)
        elif search.bound_only:
            return FINISHED
        elif search.phase == _PENALTIES:
            search.phase = _apply_penalties(search)
        elif backtrack(tree):
            search.phase = SELECTED
        else:
            return FINISHED
        if tree.assignment.best_cost < best_cost:
            copy_into(search.switches.agent_of, tree.assignment.best)
            search.switching, search.switches.fruitless = True, 0
            return IMPROVED
    return PAUSED


@routine
def _test(search: Candidates) -> int:
    """Steps 4 and 5: the feasibility tests, and complete enumeration if few jobs are left."""
    tree, relaxation, ascent, node = search.tree, search.relaxation, search.ascent, search.tree.node
    slack, jobs, cuts = search.slack[tree.depth], node.slot.size, search.cuts.agents.size
    for agent in range(slack.size):
        slack[agent] = min(slack[agent], search.root_slack[agent])
    relaxation.sack.work += 4 * jobs
    if not apply_feasibility_tests(node, slack, search.total_slack):
        return _FATHOMED
    combinations = 1.0
    for slot in range(min(node.num_open, ENUMERATED_JOBS)):
        combinations *= node.options[node.open_jobs[slot]]
    if node.num_open <= ENUMERATED_JOBS and combinations <= _MOST_COMBINATIONS:
        _enumerate(search)
        return _FATHOMED

    load(relaxation)
    load_cuts(search.cuts, relaxation)
    for slot in range(relaxation.size):
        ascent.trial[slot] = tree.multipliers[relaxation.jobs[slot]]
    copy_into(ascent.trial[relaxation.size :], tree.multipliers[jobs:])
    ascent.nonnegative_from = relaxation.size
    reach = node.data.scale * (1.0 if search.bound_only else 0.1)
    begin_ascent(ascent, relaxation.size + cuts, tree.cutoff, reach, 1e-3 * node.data.scale)
    return _BOUND


@routine
def _enumerate(search: Candidates) -> None:
    tree, node, stack = search.tree, search.tree.node, search.enumeration
    depth, stack[0, 1] = 0, -1
    while depth >= 0:
        search.relaxation.sack.work += 5 * node.room.size
        if stack[depth, 1] < 0:
            if node.spent[node.num_open] > tree.cutoff or not propagate(node):
                depth -= 1
                continue
            if node.num_open == 0:
                offer(tree, node.agent_of)
                depth -= 1
                continue
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = node.open_jobs[0], 0, node.steps
        undo(node, stack[depth, 2])
        job, agent = stack[depth, 0], stack[depth, 1]
        stack[depth, 1] += 1
        if agent == node.room.size:
            depth -= 1
        elif is_free(node, agent, job):
            assign(node, agent, job)
            depth += 1
            stack[depth, 1] = -1


@routine
def _bound(search: Candidates) -> int:
    """Steps 6 and 7: one evaluation of the relaxation, and after the last, its repair."""
    tree, relaxation, ascent = search.tree, search.relaxation, search.ascent
    value = evaluate_with_cuts(search.cuts, relaxation, ascent.trial, ascent.gradient)
    tree.bound = max(tree.bound, value)
    if dot(ascent.gradient, ascent.gradient, relaxation.size) == 0:
        read_assignment(relaxation, search.relaxed)
        offer(tree, search.relaxed)
    state = ascend_by_subgradient(ascent, value)
    if tree.bound > tree.cutoff:
        return _FATHOMED
    tightening = tree.nodes <= 10 or tree.nodes % search.subgradient_every == 0
    if tightening and state == CLIMBING and ascent.iterations < search.iterations:
        return _BOUND

    for slot in range(relaxation.size):
        tree.multipliers[relaxation.jobs[slot]] = ascent.best[slot]
    copy_into(tree.multipliers[tree.node.slot.size :], ascent.best[relaxation.size : ascent.size])
    if value < ascent.best_value:
        value = evaluate_with_cuts(search.cuts, relaxation, ascent.best, ascent.gradient)
    search.value = value
    read_assignment(relaxation, search.relaxed)
    offer_repaired(tree, search.relaxed)
    search.agent = 0
    return _PENALTIES


@routine
def _apply_penalties(search: Candidates) -> int:
    """Step 2: one agent's penalties. After the last: fix, and bound again or separate."""
    tree, relaxation, node = search.tree, search.relaxation, search.tree.node
    if tree.bound > tree.cutoff:
        return _FATHOMED
    gap = tree.cutoff - search.value
    if search.agent < node.room.size:
        strong = tree.depth == 0 or tree.nodes % search.strong_every == 0
        compute_reduced_costs(relaxation, search.agent, gap if strong else -1.0)
        search.agent += 1
        return _PENALTIES
    limit_slack_by_prices(relaxation, gap, search.slack[tree.depth])
    agent, job = _choose_variable(search)
    steps = node.steps
    fix_assignments(relaxation, gap, False, search.scratch)
    if node.steps > steps:
        return _TEST
    copy_into(search.slack[tree.depth + 1], search.slack[tree.depth])
    branch(tree, agent, job)
    return SELECTED


@routine
def _choose_variable(search: Candidates) -> tuple[int, int]:
    """Step 8: among the jobs that one agent has chosen, the largest penalty for undoing that.

    If there is no such job, which the chapter does not foresee, the other variables compete.
    """
    relaxation, takers = search.relaxation, search.scratch
    for slot in range(relaxation.size):
        takers[slot] = 0.0
    for item in range(relaxation.first[relaxation.node.room.size]):
        takers[relaxation.slots[item]] += relaxation.chosen[item]
    best_rank, best_penalty, best_agent, best_job = -1, -np.inf, 0, 0
    for agent in range(relaxation.node.room.size):
        for item in range(relaxation.first[agent], relaxation.first[agent + 1]):
            slot, chosen = relaxation.slots[item], relaxation.chosen[item]
            rank = chosen * (1 + (takers[slot] == 1))
            penalty = relaxation.reduced[item] if chosen else -relaxation.reduced[item]
            if rank > best_rank or (rank == best_rank and penalty > best_penalty):
                best_rank, best_penalty = rank, penalty
                best_agent, best_job = agent, relaxation.jobs[slot]
    return best_agent, best_job
