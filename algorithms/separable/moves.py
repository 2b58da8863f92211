"""Tabu search over choices. A move gives one variable another option, and may break rows at a price."""

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, kernel, routine, summing
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import add_multiple
from ..common.rng import Rng, below, new_rng
from ..common.tabu import ban, is_tabu
from .dual import Dual

TENURE = 5
GROWTH = 0.2
_WEIGHT_RANGE = 1e6


class Walk(Struct):
    starts: Ints
    owners: Ints
    costs: Floats
    uses: Floats  # (options, rows)
    limits: Floats
    settled_cost: float
    bounds: Floats  # on the solutions with each option. One above the cutoff is not moved to
    cutoff: float = np.inf
    choice: Ints
    cost: float = 0.0
    excesses: Floats  # of the rows over their limits
    others: Floats  # scratch: the same without one variable
    weights: Floats  # the price of a unit of excess
    usual_weight: float
    growth: float
    tabu_until: Ints  # by option
    tenure: int
    rng: Rng
    iterations: int = 0
    most_iterations: int = 0
    work: int = 0


def new_walk(dual: Dual, seed: int, tenure: int, growth: float) -> Walk:
    """From the rounded mix of a solved dual, with its multipliers for weights."""
    usual = float(dual.multipliers.mean()) or 1.0
    return Walk(
        starts=dual.starts,
        owners=dual.owners,
        costs=dual.costs,
        uses=np.ascontiguousarray(dual.uses.T),
        limits=dual.limits,
        settled_cost=dual.settled_cost,
        bounds=dual.bound + dual.reduced,
        choice=dual.heaviest.copy(),
        excesses=floats(dual.limits.size),
        others=floats(dual.limits.size),
        weights=dual.multipliers + usual,
        usual_weight=usual,
        growth=1 + growth,
        tabu_until=ints(dual.costs.size),
        tenure=tenure,
        rng=new_rng(seed),
    )


@kernel
def walk_on(walk: Walk) -> int:
    """After `IMPROVED`, the caller checks `choice` and may lower the cutoff."""
    rows, end = walk.limits.size, walk.work + 4 * SLICE
    # Summing afresh keeps rounding errors from piling up.
    walk.cost = walk.settled_cost
    for row in range(rows):
        walk.excesses[row] = -walk.limits[row]
    for option in walk.choice:
        walk.cost += walk.costs[option]
        add_multiple(walk.excesses, 1.0, walk.uses[option], rows)
    while walk.work < end:
        if walk.iterations >= walk.most_iterations:
            return FINISHED
        walk.iterations += 1
        option = _best_move(walk)
        if option >= 0:
            old = walk.choice[walk.owners[option]]
            walk.choice[walk.owners[option]] = option
            walk.cost += walk.costs[option] - walk.costs[old]
            for row in range(rows):
                walk.excesses[row] += walk.uses[option, row] - walk.uses[old, row]
            ban(walk.tabu_until, old, walk.iterations, 1, 2 * walk.tenure, walk.rng)
        if _adapt_weights(walk) and walk.cost <= walk.cutoff:
            return IMPROVED
    return PAUSED


@routine
def _best_move(walk: Walk) -> int:
    """One that gives a better solution, tabu or not; else the best that is not tabu. Ties go by chance."""
    rows, best, least, ties = walk.limits.size, -1, np.inf, 0
    walk.work += 50 + 2 * walk.costs.size
    found, cheapest = -1, walk.cutoff
    for variable in range(walk.choice.size):
        old, is_ready = walk.choice[variable], False
        for option in range(walk.starts[variable], walk.starts[variable + 1]):
            if option == old or walk.bounds[option] > walk.cutoff:
                continue
            cost = walk.cost - walk.costs[old] + walk.costs[option]
            is_banned = is_tabu(walk.tabu_until, option, walk.iterations)
            if cost > cheapest and (is_banned or cost > least):
                continue
            if not is_ready:
                copy_into(walk.others, walk.excesses)
                add_multiple(walk.others, -1.0, walk.uses[old], rows)
                is_ready = True
            penalty = _penalty(walk.others, walk.uses[option], walk.weights)
            walk.work += 10 + rows
            if penalty == 0 and cost <= cheapest:
                found, cheapest = option, cost
            if not is_banned and cost + penalty <= least:
                ties = ties + 1 if cost + penalty == least else 1
                if ties == 1 or below(walk.rng, ties) == 0:
                    best, least = option, cost + penalty
    return best if found < 0 else found


@summing
def _penalty(others: Floats, uses: Floats, weights: Floats) -> float:
    total = 0.0
    for row in range(weights.size):
        excess = others[row] + uses[row]
        total += weights[row] * (excess if excess > 0 else 0.0)
    return total


@routine
def _adapt_weights(walk: Walk) -> bool:
    """Those of broken rows rise, and if there is none, all fall. True in that case."""
    fits = True
    for row in range(walk.weights.size):
        if walk.excesses[row] > 0:
            fits = False
            walk.weights[row] = min(
                walk.weights[row] * walk.growth, walk.usual_weight * _WEIGHT_RANGE
            )
    for row in range(walk.weights.size if fits else 0):
        walk.weights[row] = max(walk.weights[row] / walk.growth, walk.usual_weight / _WEIGHT_RANGE)
    return fits
