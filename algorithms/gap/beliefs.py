"""Belief propagation between jobs and agents, in its sum-product form.

At temperature T an assignment has the weight exp(-cost / T). Each agent tells each of its candidate
jobs by what factor taking it changes the weight of the agent's packings, and each job tells each agent
the odds that its rivals leave it. Unlike the Lagrangian relaxation, which sees only the best packing,
this counts the good ones. So it knows which choices leave many ways to fill the other agents exactly.

An agent's packings are flips from a *base* of the jobs whose odds are above 1. Their weights by load are
a product of one factor for each job, and the message to a job divides its own factor out again.
Nothing here has to be exact: no bound depends on it.
"""

import math

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, inline, routine
from ..common.compiled.struct import Struct

MOST_CELLS = 200
"""The largest use, in the cells in which loads are counted."""
MOST_REACH = 2000
"""Of the loads that are followed, in cells to either side of the base's."""

_NEGLIGIBLE_ODDS = 3e-5
_WEAKEST_MESSAGE = 1e-8
_LEAST_WEIGHT = 1e-60
_ORPHAN_COST = 50.0
_LEAST_REACH = 80.0
_RIGID = 0.12


class Beliefs(Struct):
    """A problem with all costs divided by the temperature, and room to work on one of its agents."""

    first: Ints  # (agents + 1,) each agent's first item
    jobs: Ints  # (items,)
    uses: Ints  # (items,)
    cells: Ints  # (items,) the use, rounded
    weights: Floats  # (items,) exp(-priced cost)
    cell: int  # units of use
    largest: int  # of `cells`
    capacities: Ints  # (agents,)
    slack_costs: Floats  # (agents,) for a unit
    overload_costs: Floats  # (agents,) for a unit
    totals: Floats  # (jobs,) of the messages to each
    # Of the agent that was last weighed: its items whose jobs are open, and those of them in doubt.
    num_open: int = 0
    open_items: Ints
    odds: Floats
    num_doubtful: int = 0
    doubtful: Ints  # places in `open_items`
    tilts: Floats  # (largest + 1,) the factor on the weight of an item of so many cells
    slack_cost: float = 0.0  # for a cell, with the tilt
    overload_cost: float = 0.0
    excess: int = 0  # of the base, in cells
    reach: int = 0
    loads: Floats  # (2, width) weights by load, between margins that stay as they are
    # Summed over a sweep.
    log_weight: float = 0.0
    surplus: float = 0.0  # the jobs that the agents expect to take, less those there are
    variance: float = 0.0  # of those numbers, if the jobs came independently
    count_variance: float = 0.0  # what is left of that when the loads are given
    work: int = 0


def new_beliefs(
    costs: Floats, uses: Ints, capacities: Ints, slack_costs: Floats, overload_costs: Floats
) -> Beliefs:
    """The items are the assignments of finite cost."""
    agents, jobs = np.nonzero(costs < np.inf)
    item_uses, size = uses[agents, jobs], costs.shape[1]
    cell = max(1, -(-int(item_uses.max(initial=0)) // MOST_CELLS))
    cells = (item_uses + cell // 2) // cell
    return Beliefs(
        first=np.searchsorted(agents, np.arange(len(costs) + 1)),
        jobs=jobs.copy(),
        uses=item_uses,
        cells=cells,
        weights=np.exp(-costs[agents, jobs]),
        cell=cell,
        largest=cells.max(initial=0),
        capacities=capacities,
        slack_costs=slack_costs,
        overload_costs=overload_costs,
        totals=floats(size),
        open_items=ints(size + 1),
        odds=floats(size),
        tilts=floats(MOST_CELLS + 1),
        doubtful=ints(size + 1),
        loads=np.empty((2, 2 * (MOST_REACH + MOST_CELLS) + 1)),
    )


@routine
def begin_sweep(beliefs: Beliefs, messages: Floats) -> None:
    """The messages of closed agents must be 0."""
    fill(beliefs.totals, 0.0)
    for item in range(messages.size):
        beliefs.totals[beliefs.jobs[item]] += messages[item]
    beliefs.log_weight = beliefs.surplus = beliefs.count_variance = beliefs.variance = 0.0
    beliefs.work += 2 * messages.size + 2 * beliefs.totals.size


@routine
def end_sweep(beliefs: Beliefs, messages: Floats, agent_of: Ints) -> float:
    """Bethe's estimate of the logarithm of the weight of all completions."""
    for job in range(agent_of.size):
        if agent_of[job] < 0:
            total = beliefs.totals[job]
            beliefs.log_weight += math.log(total) if total > 0 else -_ORPHAN_COST
            beliefs.surplus -= total > 0
    if beliefs.count_variance < _RIGID * beliefs.variance:
        # Uses are so alike that agents insist on their numbers of jobs, and plain sweeps would take
        # hundreds of steps to make those add up. So all jobs are made dearer or cheaper at once.
        factor = math.exp(0.25 * _within(beliefs.surplus, -1.0, 1.0))
        for item in range(messages.size):
            messages[item] *= factor
    return beliefs.log_weight


@inline
def _within(value: float, least: float, most: float) -> float:
    """NaN gives `least`."""
    value = value if value > least else least
    return value if value < most else most


@inline
def flip(beliefs: Beliefs, place: int) -> tuple[float, int]:
    """The odds of flipping an open item from the base, and the cells by which that changes the load."""
    odds, cells = beliefs.odds[place], beliefs.cells[beliefs.open_items[place]]
    return min(odds, 1 / odds), -cells if odds > 1 else cells


@routine
def weigh(
    beliefs: Beliefs, messages: Floats, agent_of: Ints, agent: int, tilt: float, negligible: float
) -> float:
    """Take the jobs' messages to an agent, whose cells cost `tilt` more. Returns a better tilt.

    A tilt changes no belief, since slack costs as much more. But the division of `_flip_ratio` is
    accurate only if the tilted odds on their own would about fill the agent.
    """
    count = doubtful = 0
    for item in range(beliefs.first[agent], beliefs.first[agent + 1]):
        beliefs.open_items[count] = item
        count += agent_of[beliefs.jobs[item]] < 0
    factor, step = 1.0, math.exp(-tilt)
    for cells in range(beliefs.largest + 1):
        beliefs.tilts[cells], factor = factor, factor * step
    excess, mean, variance = -beliefs.capacities[agent], 0.0, 0.0
    for place in range(count):
        item = beliefs.open_items[place]
        total, cells = beliefs.totals[beliefs.jobs[item]], beliefs.cells[item]
        rivals = max(total - messages[item], 1e-13 * total)
        odds = beliefs.odds[place] = beliefs.weights[item] * beliefs.tilts[cells] / rivals
        excess += beliefs.uses[item] * (odds > 1)
        beliefs.doubtful[doubtful] = place
        doubtful += (odds > negligible) & (odds * negligible < 1)
        chance = odds / (1 + odds)
        mean += chance * cells
        variance += chance * (1 - chance) * cells * cells
    beliefs.num_open, beliefs.num_doubtful = count, doubtful
    beliefs.excess = -(-excess // beliefs.cell)
    reach = beliefs.largest + abs(beliefs.excess) + max(2 * math.sqrt(variance), _LEAST_REACH)
    beliefs.reach = int(_within(reach, 0.0, float(MOST_REACH)))
    beliefs.slack_cost = beliefs.slack_costs[agent] * beliefs.cell + tilt
    beliefs.overload_cost = beliefs.overload_costs[agent] * beliefs.cell - tilt
    beliefs.work += 250 + beliefs.first[agent + 1] - beliefs.first[agent] + 16 * count
    return _better_tilt(beliefs, tilt, mean - beliefs.capacities[agent] / beliefs.cell, variance)


@inline
def _better_tilt(beliefs: Beliefs, tilt: float, excess: float, variance: float) -> float:
    """A careful Newton step to where the expected load and slack add up to the capacity."""
    size = 1.0 + beliefs.largest
    slack = 1 / max(beliefs.slack_cost, 0.02 / size)
    step = (excess + slack) / (variance + slack * slack + 0.3 * size * size)
    least, most = max(-beliefs.slack_cost, -2 / size), min(0.5 * beliefs.overload_cost, 2 / size)
    return _within(tilt + _within(step, least, most), -30 / size, 30 / size)


@routine
def update(beliefs: Beliefs, messages: Floats, agent_of: Ints, tilts: Floats, agent: int) -> float:
    """Renew an agent's messages and tilt. Returns its uncertainty: the sum of its items' variances."""
    tilt = tilts[agent]
    tilts[agent] = weigh(beliefs, messages, agent_of, agent, tilt, _NEGLIGIBLE_ODDS)
    _weigh_loads(beliefs)
    loads, centre = beliefs.loads[beliefs.num_doubtful % 2], beliefs.largest + beliefs.reach
    log_weight = math.log(loads[centre]) + tilt * beliefs.capacities[agent] / beliefs.cell
    product = 1.0
    expected = variance = covariance = 0.0
    load_variance = 1e-3 + 1 / (1e-12 + beliefs.slack_cost * beliefs.slack_cost)
    for place in range(beliefs.num_open):
        item, (odds, cells) = beliefs.open_items[place], flip(beliefs, place)
        ratio = _flip_ratio(loads, centre, beliefs.reach, odds, cells)
        product *= 1 + odds * (ratio if odds <= _NEGLIGIBLE_ODDS else 1.0)
        is_base, weight = beliefs.odds[place] > 1, beliefs.weights[item] * beliefs.tilts[abs(cells)]
        flipped = odds * ratio / (1 + odds * ratio)
        expected += 1 - flipped if is_base else flipped
        spread = flipped * (1 - flipped)
        variance += spread
        covariance += spread * abs(cells)
        load_variance += spread * cells * cells

        # Half a step, or the messages oscillate.
        old, job = messages[item], beliefs.jobs[item]
        new = messages[item] = math.sqrt(old * weight * (1 / ratio if is_base else ratio))
        beliefs.totals[job] = max(beliefs.totals[job] + new - old, new)
        product *= weight / (odds * weight + new if is_base else weight + odds * new)
        if not 1e-100 < product < 1e100:
            log_weight, product = log_weight + math.log(product), 1.0
    beliefs.log_weight += log_weight + math.log(product)
    beliefs.surplus += expected
    beliefs.variance += variance
    beliefs.count_variance += variance - covariance * covariance / load_variance
    return variance


@inline
def _weigh_loads(beliefs: Beliefs) -> None:
    """The weight of all packings, if the base's load were so many cells from what it is.

    The two rows of `loads` take turns, one for each doubtful item.
    """
    margin, width = beliefs.largest, 2 * beliefs.reach + 1
    loads, spare, size = beliefs.loads[0], beliefs.loads[1], width + 2 * margin
    for column in range(size):
        loads[column] = _LEAST_WEIGHT
    full = margin + beliefs.reach - beliefs.excess
    for side, cost in ((-1, beliefs.slack_cost), (1, beliefs.overload_cost)):
        factor = math.exp(-cost)
        column = max(full, 0) if side > 0 else min(full, size - 1)
        weight = factor ** float(abs(column - full))
        while 0 <= column < size and weight > _LEAST_WEIGHT:
            loads[column] = weight
            column, weight = column + side, weight * factor
    copy_into(spare, loads[:size])
    for index in range(beliefs.num_doubtful):
        odds, cells = flip(beliefs, beliefs.doubtful[index])
        kept, flipped, either = loads[margin:], loads[margin + cells :], spare[margin:]
        chance = odds / (1 + odds)
        for column in range(width):
            either[column] = (1 - chance) * kept[column] + chance * flipped[column]
        loads, spare = spare, loads
    beliefs.work += beliefs.num_doubtful * (width // 10 + 20) + width // 2


@inline
def _flip_ratio(loads: Floats, centre: int, reach: int, odds: float, cells: int) -> float:
    """The other items' weight if this one is flipped, over that if it is not.

    Its own factor is 1 + odds z^cells, and dividing by that gives an alternating series.
    """
    kept, flipped = loads[centre], loads[centre + cells]
    if odds > _NEGLIGIBLE_ODDS and cells != 0:
        term, offset, least = -odds, 2 * cells, _WEAKEST_MESSAGE * kept
        while abs(offset) <= reach and abs(term) > 0.1 * _WEAKEST_MESSAGE:
            flipped += term * loads[centre + offset]
            term, offset = -odds * term, offset + cells
        # Where capacity is free the weights do not fade, and the rest of the series counts.
        flipped = max(flipped + term * loads[centre + offset - cells] / (1 + odds), least)
        kept = max(kept - odds * flipped, least)
    return _within(flipped / kept, _WEAKEST_MESSAGE, 1 / _WEAKEST_MESSAGE)
