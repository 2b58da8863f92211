"""Assigning the variables one at a time (sections 1.4 to 1.4.3 of the chapter).

An assignment is a literal. It is rated F = dV + w (z + PAM), where dV counts the clauses that it
would satisfy for the first time, less those that it would leave with no hope, and z is its profit.
"""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import routine
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, shuffle
from .data import LARGE, Data
from .ranking import Ranking, enter, new_ranking, take_best


class Construction(Struct):
    data: Data
    values: Bytes  # (variables,)
    waiting: Ints  # (variables,) the first num_waiting have no value yet
    num_waiting: int = 0
    place: Ints  # (variables,) in `waiting`
    hope: Ints  # (clauses,) the number of unassigned literals; 0 once it is satisfied
    ratings: Floats  # (2 variables,)
    profits: Floats  # (2 variables,) z, from 0 to 1
    bonus: Floats  # (2 variables,) PAM, as it enters the rating
    top: Ints  # the best literals of the last ranking
    ranking: Ranking  # without room, unless the formula is large
    work: int = 0


def new_construction(data: Data, values: Bytes, unit_profits: Floats, ranks: int) -> Construction:
    variables = values.size
    return Construction(
        data=data,
        values=values,
        waiting=np.arange(variables),
        place=ints(variables),
        hope=ints(data.costs.size),
        ratings=floats(2 * variables),
        profits=np.maximum(np.column_stack([-unit_profits, unit_profits]).ravel(), 0.0),
        bonus=floats(2 * variables),
        top=ints(ranks),
        ranking=new_ranking(2 * variables * (variables > LARGE)),
    )


@routine
def begin_construction(build: Construction, emphasis: float, rng: Rng) -> None:
    data = build.data
    # Ties go to the variable that comes first in this order.
    shuffle(rng, build.waiting)
    build.num_waiting = build.waiting.size
    for place in range(build.waiting.size):
        build.place[build.waiting[place]] = place
    for literal in range(build.ratings.size):
        clauses = data.occurrence_starts[literal + 1] - data.occurrence_starts[literal]
        build.ratings[literal] = clauses + emphasis * (
            build.profits[literal] + build.bonus[literal]
        )
    for clause in range(build.hope.size):
        build.hope[clause] = data.starts[clause + 1] - data.starts[clause]
        if build.hope[clause] == 1:
            build.ratings[data.literals[data.starts[clause]] ^ 1] -= 1
    build.ranking.size = 0
    for variable in build.waiting[: build.ranking.keys.size]:
        for literal in (2 * variable, 2 * variable + 1):
            enter(build.ranking, literal, build.ratings[literal])
    build.work += 10 * build.waiting.size + build.hope.size


@routine
def assign(build: Construction, literal: int) -> None:
    data, variable, hope = build.data, literal >> 1, build.hope
    last = build.num_waiting = build.num_waiting - 1
    place, moved = build.place[variable], build.waiting[last]
    build.waiting[place], build.place[moved] = moved, place
    build.waiting[last], build.place[variable] = variable, last
    build.values[variable] = literal & 1
    for made in (literal, literal ^ 1):
        for entry in range(data.occurrence_starts[made], data.occurrence_starts[made + 1]):
            clause = data.occurrences[entry]
            if hope[clause] == 0:
                continue
            hope[clause] = 0 if made == literal else hope[clause] - 1
            if made == literal or hope[clause] == 1:
                for other in data.literals[data.starts[clause] : data.starts[clause + 1]]:
                    if made == literal:
                        build.ratings[other] -= 1
                    elif build.place[other >> 1] < last:
                        build.ratings[other ^ 1] -= 1
            build.work += 8


@routine
def rank_literals(build: Construction) -> int:
    """Put the best assignments into `top`, best first. Returns how many there are."""
    if build.ranking.keys.size > 0:
        return _rank_by_heap(build)
    top, ratings, count, worst = build.top, build.ratings, 0, -np.inf
    for variable in build.waiting[: build.num_waiting]:
        for literal in (2 * variable, 2 * variable + 1):
            if ratings[literal] > worst:
                count = min(count + 1, top.size)
                place = count - 1
                while place > 0 and ratings[top[place - 1]] < ratings[literal]:
                    top[place] = top[place - 1]
                    place -= 1
                top[place] = literal
                worst = ratings[top[count - 1]] if count == top.size else worst
    build.work += build.num_waiting + 20
    return count


@routine
def _rank_by_heap(build: Construction) -> int:
    count = min(build.top.size, 2 * build.num_waiting)
    for rank in range(count):
        build.top[rank] = take_best(build.ranking, build.ratings, build.place, build.num_waiting)
    for literal in build.top[:count]:
        enter(build.ranking, literal, build.ratings[literal])
    build.work += 500 + 100 * count
    return int(count)


@routine
def draw_literal(build: Construction, alpha: float, rng: Rng, candidates: Ints) -> int:
    """GRASP's choice: any assignment whose rating is within the share `alpha` of the best."""
    rank_literals(build)
    best, count = build.ratings[build.top[0]], 0
    threshold = best - alpha * abs(best)
    for variable in build.waiting[: build.num_waiting]:
        for literal in (2 * variable, 2 * variable + 1):
            candidates[count] = literal
            count += build.ratings[literal] >= threshold
    build.work += build.num_waiting
    return int(candidates[below(rng, count)])
