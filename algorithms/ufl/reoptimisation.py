"""The relaxation's value after one more restriction, at the same multipliers (Posta's section 3.3.3).

With the free facilities sorted by reduced cost, a solution opens the first few. Propositions 2 to 5
then each come down to a look at the last that is opened and the first that is not.
"""

import numpy as np

from ..common.compiled.arrays import Floats, floats
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import sort_by_key
from .relaxation import CLOSED, OPEN, Relaxation

_ROUNDING = 1e-13
"""Of a reduced cost: the evaluation's own allowance covers only the facilities that it opened."""


class Ranking(Struct):
    """The free facilities are `relaxation.live[num_open:num_live]`, which this sorts."""

    relaxation: Relaxation
    keys: Floats  # their reduced costs
    values: Floats  # (free + 1,) the relaxation's value if the first k of them are opened
    free: int = 0
    taken: int = 0  # the best k


def new_ranking(relaxation: Relaxation) -> Ranking:
    facilities = relaxation.status.size
    return Ranking(relaxation=relaxation, keys=floats(facilities), values=floats(facilities + 1))


@routine
def rank(ranking: Ranking) -> float:
    """Sort the free facilities after an evaluation, and return the value."""
    relaxation = ranking.relaxation
    free = ranking.free = relaxation.num_live - relaxation.num_open
    facilities = relaxation.live[relaxation.num_open :]
    for place in range(free):
        ranking.keys[place] = relaxation.reduced[facilities[place]]
    sort_by_key(ranking.keys, facilities, free)
    ranking.values[0], negative = relaxation.base, 0
    for place in range(free):
        key = ranking.keys[place]
        ranking.values[place + 1] = ranking.values[place] + key - _ROUNDING * abs(key)
        negative += key < 0
    ranking.taken = min(
        max(negative, relaxation.fewest - relaxation.num_open),
        relaxation.most - relaxation.num_open,
    )
    relaxation.work += 20 * free
    return float(ranking.values[ranking.taken])


@inline
def value_with_count(ranking: Ranking, count: int) -> float:
    return float(ranking.values[count - ranking.relaxation.num_open])


@inline
def value_if_flipped(ranking: Ranking, place: int) -> float:
    """If the free facility at this place is closed though it is taken, or opened though it is not."""
    relaxation, keys, taken = ranking.relaxation, ranking.keys, ranking.taken
    count, value = relaxation.num_open + taken, float(ranking.values[taken])
    if place < taken:
        following = keys[taken] if taken < ranking.free else np.inf
        rise = (following if count == relaxation.fewest else min(following, 0.0)) - keys[place]
    else:
        last = keys[taken - 1] if taken > 0 else -np.inf
        rise = keys[place] - (last if count == relaxation.most else max(last, 0.0))
    return float(value + rise * (1 - _ROUNDING))


@routine
def narrow_count(ranking: Ranking, count_bounds: Floats, cutoff: float) -> bool:
    """Drop the numbers of open facilities, from both ends, that cannot be within the cutoff."""
    relaxation = ranking.relaxation
    fewest, most = relaxation.fewest, relaxation.most
    while fewest <= most and max(count_bounds[fewest], value_with_count(ranking, fewest)) > cutoff:
        fewest += 1
    while fewest <= most and max(count_bounds[most], value_with_count(ranking, most)) > cutoff:
        most -= 1
    relaxation.fewest, relaxation.most = fewest, most
    ranking.taken = min(
        max(ranking.taken, fewest - relaxation.num_open), most - relaxation.num_open
    )
    return fewest <= most


@routine
def fix_facilities(ranking: Ranking, cutoff: float) -> None:
    """Fix each free facility whose flip would pass the cutoff. The ranking goes on without them."""
    relaxation, keys = ranking.relaxation, ranking.keys
    facilities = relaxation.live[relaxation.num_open :]
    # Flips cost the more, the further out in the order they are.
    opened, free = 0, ranking.free
    while opened < ranking.taken and value_if_flipped(ranking, opened) > cutoff:
        relaxation.status[facilities[opened]] = OPEN
        opened += 1
    while free > ranking.taken and value_if_flipped(ranking, free - 1) > cutoff:
        free -= 1
        relaxation.status[facilities[free]] = CLOSED
    relaxation.num_live = relaxation.num_open + free
    relaxation.num_open += opened
    relaxation.fewest = max(relaxation.fewest, relaxation.num_open)
    relaxation.most = min(relaxation.most, relaxation.num_live)
    ranking.free, ranking.taken = free - opened, ranking.taken - opened
    for place in range(ranking.free):
        keys[place] = keys[place + opened]
    for place in range(ranking.free + 1):
        ranking.values[place] = ranking.values[place + opened]
    relaxation.base = ranking.values[0]
