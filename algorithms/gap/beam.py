"""Beam search that closes one agent after another, guided by belief propagation.

A partial assignment closes the agent that is surest of its jobs, with each of its few likeliest
packings. A few sweeps then estimate the weight of each child's completions, and the heaviest children stay.
"""

import math
from functools import cache
from typing import Final

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, inline, kernel, routine
from ..common.compiled.slices import FINISHED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from .beliefs import Beliefs, begin_sweep, end_sweep, flip, new_beliefs, update, weigh

_FIRST_SWEEPS = 40
_SWEEPS = 4
_PACKINGS = 3
_MOST_REGRET = 3.0
"""By how much a packing's cost over the temperature may exceed the likeliest one's."""
_LEAST_ODDS = 1e-7
"""Of a flip that closing an agent considers."""
_TABLE_CELLS = 2**19
_CLOSED: Final = np.inf


class Beam(Struct):
    beliefs: Beliefs
    # A slot holds a partial assignment.
    messages: Floats  # (slots, items) to the jobs, times the items' weights
    agent_of: Ints  # (slots, jobs) -1 for an open job
    tilts: Floats  # (slots, agents)
    uncertainty: Floats  # (slots, agents)
    spent: Floats  # (slots,) on the closed agents
    scores: Floats  # (slots,)
    parents: Ints  # (width,) slots
    children: Ints  # (width + 1,) slots; the one after the last child is being worked on
    num_parents: int = 0
    num_children: int = 0
    open_agents: int  # of the children
    first_uncertainty: float = 0.0  # of the mean agent, before any was closed
    # Where the work stands.
    parent: int = -1
    closing: int = 0
    num_packings: int = 0  # of the agent to close, not yet tried
    sweeps_left: int = _FIRST_SWEEPS
    agent: int = 0
    packings: Bytes  # (_PACKINGS, jobs)
    regrets: Floats  # (jobs,) of leaving the likeliest packing at each doubtful item
    table: Floats


def new_beam(beliefs: Beliefs, width: int) -> Beam:
    slots, agents, jobs = 2 * width + 1, beliefs.capacities.size, beliefs.totals.size
    beam = Beam(
        beliefs=beliefs,
        messages=np.empty((slots, beliefs.weights.size)),
        agent_of=ints(slots, jobs),
        tilts=floats(slots, agents),
        uncertainty=floats(slots, agents),
        spent=floats(slots),
        scores=floats(slots),
        parents=np.arange(width + 1, slots),
        children=np.arange(width + 1),
        open_agents=agents,
        packings=np.zeros((_PACKINGS, jobs), dtype=np.int8),
        regrets=floats(jobs),
        table=np.empty(_TABLE_CELLS),
    )
    beam.messages[0], beam.agent_of[0] = beliefs.weights, -1
    return beam


@cache
def load_beam_kernel() -> None:
    """A rehearsal is over before the first dive, which would then have to compile it."""
    one = np.ones(1)
    advance_beam(new_beam(new_beliefs(floats(1, 1), ints(1, 1), ints(1), one, one), 1))


@kernel
def advance_beam(beam: Beam) -> int:
    """In the end the `parents` have closed all agents. A job that none has taken still has -1."""
    end = beam.beliefs.work + SLICE
    while beam.beliefs.work < end:
        if beam.sweeps_left > 0:
            _sweep_on(beam)
        elif beam.num_packings > 0:
            _make_child(beam)
        elif beam.parent + 1 < beam.num_parents:
            beam.parent += 1
            _list_packings(beam)
        else:
            for place in range(beam.num_children):
                beam.parents[place], beam.children[place] = (
                    beam.children[place],
                    beam.parents[place],
                )
            beam.num_parents, beam.num_children, beam.parent = beam.num_children, 0, -1
            if beam.open_agents == 0:
                return FINISHED
            beam.open_agents -= 1
    return PAUSED


@routine
def _sweep_on(beam: Beam) -> None:
    """One agent's part in a sweep of the newest child."""
    beliefs, slot, agent = beam.beliefs, beam.children[beam.num_children], beam.agent
    messages, agent_of, uncertainty = (
        beam.messages[slot],
        beam.agent_of[slot],
        beam.uncertainty[slot],
    )
    if agent == 0:
        begin_sweep(beliefs, messages)
    if uncertainty[agent] != _CLOSED:
        uncertainty[agent] = update(beliefs, messages, agent_of, beam.tilts[slot], agent)
        if beam.num_parents == 0 and beam.sweeps_left == 1:
            beam.first_uncertainty += uncertainty[agent] / uncertainty.size
    beam.agent = (agent + 1) % uncertainty.size
    if beam.agent == 0:
        beam.scores[slot] = end_sweep(beliefs, messages, agent_of) - beam.spent[slot]
        beam.sweeps_left -= 1
        if beam.sweeps_left == 0:
            _admit_child(beam)


@inline
def _admit_child(beam: Beam) -> None:
    children, worst = beam.children, 0
    if beam.num_children < beam.parents.size:
        beam.num_children += 1
        return
    for place in range(children.size):
        if beam.scores[children[place]] < beam.scores[children[worst]]:
            worst = place
    children[worst], children[beam.num_children] = children[beam.num_children], children[worst]


@routine
def _list_packings(beam: Beam) -> None:
    """The likeliest packing of the parent's surest agent, and those that leave it once and least."""
    beliefs, slot, agent = beam.beliefs, beam.parents[beam.parent], 0
    for other in range(beliefs.capacities.size):
        if beam.uncertainty[slot, other] < beam.uncertainty[slot, agent]:
            agent = other
    beam.closing = agent
    begin_sweep(beliefs, beam.messages[slot])
    weigh(
        beliefs,
        beam.messages[slot],
        beam.agent_of[slot],
        agent,
        beam.tilts[slot, agent],
        _LEAST_ODDS,
    )
    rows = _tabulate(beam)
    _trace_packing(beam, rows, -1)
    while beam.num_packings < min(_PACKINGS, beam.parents.size):
        least, turn = _MOST_REGRET, -1
        for row in range(rows):
            if beam.regrets[row] < least:
                least, turn = beam.regrets[row], row
        if turn < 0:
            return
        beam.regrets[turn] = np.inf
        _trace_packing(beam, rows, turn)


@inline
def _tabulate(beam: Beam) -> int:
    """Row k: the least cost of flips among the first k doubtful items, by the load that others add."""
    beliefs, table = beam.beliefs, beam.table
    width = 2 * beliefs.reach + 1
    rows = min(beliefs.num_doubtful, table.size // width - 1)
    # An overload here is final, where the messages only had to discourage one.
    overload_cost = beliefs.overload_cost + beliefs.overload_costs[beam.closing] * beliefs.cell
    for column in range(width):
        excess = column - beliefs.reach + beliefs.excess
        table[column] = max(overload_cost * excess, -beliefs.slack_cost * excess)
    for row in range(rows):
        odds, cells = flip(beliefs, beliefs.doubtful[row])
        before, after, cost = table[row * width :], table[(row + 1) * width :], -math.log(odds)
        copy_into(after, before[:width])
        for column in range(max(0, -cells), width - max(0, cells)):
            kept, flipped = before[column], before[column + cells] + cost
            after[column] = flipped if flipped < kept else kept
    beliefs.work += rows * (width // 3 + 40) + width
    return int(rows)


@routine
def _trace_packing(beam: Beam, rows: int, turn: int) -> None:
    """Follow the table, but for taking the worse way in one row."""
    beliefs, packing = beam.beliefs, beam.packings[beam.num_packings]
    beam.num_packings += 1
    for place in range(beliefs.num_open):
        packing[beliefs.jobs[beliefs.open_items[place]]] = beliefs.odds[place] > 1
    column, width = beliefs.reach, 2 * beliefs.reach + 1
    for row in range(rows - 1, -1, -1):
        odds, cells = flip(beliefs, beliefs.doubtful[row])
        change = np.inf
        if 0 <= column + cells < width:
            costs = beam.table[row * width :]
            change = costs[column + cells] - math.log(odds) - costs[column]
        if turn < 0:
            beam.regrets[row] = abs(change)
        if (change < 0) != (row == turn):
            column += cells
            packing[beliefs.jobs[beliefs.open_items[beliefs.doubtful[row]]]] ^= 1


@routine
def _make_child(beam: Beam) -> None:
    """Close the agent with its next packing, unless another order of closing has given that child."""
    beliefs, agent = beam.beliefs, beam.closing
    parent, child = beam.parents[beam.parent], beam.children[beam.num_children]
    beam.num_packings -= 1
    copy_into(beam.messages[child], beam.messages[parent])
    copy_into(beam.agent_of[child], beam.agent_of[parent])
    copy_into(beam.tilts[child], beam.tilts[parent])
    copy_into(beam.uncertainty[child], beam.uncertainty[parent])
    beam.uncertainty[child, agent] = _CLOSED
    spent, excess = beam.spent[parent], -beliefs.capacities[agent]
    for item in range(beliefs.first[agent], beliefs.first[agent + 1]):
        job, beam.messages[child, item] = beliefs.jobs[item], 0.0
        if beam.agent_of[child, job] < 0 and beam.packings[beam.num_packings, job]:
            beam.agent_of[child, job] = agent
            spent -= math.log(beliefs.weights[item])
            excess += beliefs.uses[item]
    spent += max(2 * beliefs.overload_costs[agent] * excess, -beliefs.slack_costs[agent] * excess)
    beam.spent[child] = spent
    beliefs.work += beliefs.weights.size // 2 + 4 * beam.num_children
    # The costs have noise in them, so only equal children cost the same.
    for place in range(beam.num_children):
        if abs(beam.spent[beam.children[place]] - spent) < 1e-9:
            return
    beam.sweeps_left = _SWEEPS if beam.open_agents > 1 else 1
