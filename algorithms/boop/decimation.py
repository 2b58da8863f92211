"""A starting assignment by random decisions and unit propagation on the hard clauses."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, ints
from ..common.compiled.jit import routine
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, shuffle
from .data import Data

_UNSET = 2


class Decimation(Struct):
    data: Data
    leaning: Floats  # (variables,) the weight of soft units for true, less that for false
    order: Ints  # (variables,)
    false_literals: Ints  # (clauses,)
    queue: Ints  # (variables,) literals made true


def new_decimation(data: Data) -> Decimation:
    variables = data.profits.size
    units = np.flatnonzero(np.diff(data.starts) == 1)
    literals = data.literals[data.starts[units]]
    weights = np.where(data.costs[units] > 0, data.costs[units], 1e30) * (2 * (literals & 1) - 1)
    return Decimation(
        data=data,
        leaning=np.bincount(literals >> 1, weights, variables).astype(np.float64),
        order=np.arange(variables),
        false_literals=ints(data.costs.size),
        queue=ints(variables),
    )


@routine
def decimate(decimation: Decimation, values: Bytes, rng: Rng) -> None:
    """Hard units come first. A conflict is left for the local search."""
    data, queue, done, count = decimation.data, decimation.queue, 0, 0
    for clause in range(data.costs.size):
        decimation.false_literals[clause] = 0
    for variable in range(values.size):
        values[variable] = _UNSET
        if abs(decimation.leaning[variable]) > 1e29:
            values[variable] = decimation.leaning[variable] > 0
            queue[count] = 2 * variable + values[variable]
            count += 1
    shuffle(rng, decimation.order)
    for variable in decimation.order:
        while done < count:
            count = _propagate(decimation, values, queue[done] ^ 1, count)
            done += 1
        if values[variable] == _UNSET:
            leaning = decimation.leaning[variable]
            values[variable] = below(rng, 2) if leaning == 0 else leaning > 0
            queue[count] = 2 * variable + values[variable]
            count += 1


@routine
def _propagate(decimation: Decimation, values: Bytes, false_literal: int, count: int) -> int:
    data = decimation.data
    for entry in range(
        data.occurrence_starts[false_literal], data.occurrence_starts[false_literal + 1]
    ):
        clause = data.occurrences[entry]
        start, end = data.starts[clause], data.starts[clause + 1]
        decimation.false_literals[clause] += 1
        if data.costs[clause] == 0 and decimation.false_literals[clause] == end - start - 1:
            for literal in data.literals[start:end]:
                if values[literal >> 1] == _UNSET:
                    values[literal >> 1], decimation.queue[count] = literal & 1, literal
                    count += 1
    return count
