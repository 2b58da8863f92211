"""The literals of a large formula, best first, for a construction in which ratings only fall.

It is a heap whose keys may be too high. One is corrected only when it comes to the top.
"""

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import inline, routine
from ..common.compiled.struct import Struct


class Ranking(Struct):
    literals: Ints
    keys: Floats  # by place in the heap
    size: int = 0


def new_ranking(capacity: int) -> Ranking:
    return Ranking(literals=ints(capacity), keys=floats(capacity))


@routine
def enter(ranking: Ranking, literal: int, rating: float) -> None:
    place = ranking.size
    ranking.size += 1
    while place > 0 and ranking.keys[(place - 1) >> 1] < rating:
        _copy(ranking, (place - 1) >> 1, place)
        place = (place - 1) >> 1
    ranking.literals[place], ranking.keys[place] = literal, rating


@routine
def take_best(ranking: Ranking, ratings: Floats, places: Ints, num_waiting: int) -> int:
    """Remove the best literal of the variables whose place is below `num_waiting`. -1 if there is none."""
    while ranking.size > 0:
        literal = ranking.literals[0]
        is_waiting = places[literal >> 1] < num_waiting
        if is_waiting and ratings[literal] < ranking.keys[0]:
            _replace_top(ranking, literal, ratings[literal])
            continue
        ranking.size -= 1
        _replace_top(ranking, ranking.literals[ranking.size], ranking.keys[ranking.size])
        if is_waiting:
            return int(literal)
    return -1


@inline
def _replace_top(ranking: Ranking, literal: int, key: float) -> None:
    place, child = 0, 1
    while child < ranking.size:
        child += child + 1 < ranking.size and ranking.keys[child + 1] > ranking.keys[child]
        if ranking.keys[child] <= key:
            break
        _copy(ranking, child, place)
        place, child = child, 2 * child + 1
    ranking.literals[place], ranking.keys[place] = literal, key


@inline
def _copy(ranking: Ranking, source: int, target: int) -> None:
    ranking.literals[target], ranking.keys[target] = ranking.literals[source], ranking.keys[source]
