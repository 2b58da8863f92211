"""A subproblem, and the Lagrangian relaxation of its assignment rows (Posta's section 3.3.1).

reduced_i = f_i + sum_j min(0, c_ij - mu_j)
phi(mu)   = sum_j mu_j + min { sum_i reduced_i x_i : x agrees with `status`, fewest <= sum x <= most }
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, routine, summing
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import kth_smallest
from .data import Data

FREE: Final = 0
OPEN: Final = 1
CLOSED: Final = 2

_DENSE_LINKS_PER_SPARSE = 8
"""How many links a vectorised pass covers in the time that following the sorted lists takes for one."""


class Relaxation(Struct):
    data: Data
    status: Bytes  # (facilities,)
    fewest: int  # open facilities
    most: int
    live: Ints  # the facilities fixed open, then the free ones
    num_open: int = 0
    num_live: int = 0
    sparse: bool = False
    reduced: Floats  # (facilities,) valid for the live ones
    chosen: Ints  # the facilities that the last solution opens
    num_chosen: int = 0
    is_chosen: Bytes  # (facilities,)
    base: float = 0.0  # the last value, without the free facilities' terms
    scratch: Floats  # (facilities,)
    evaluations: int = 0
    work: int = 0


def new_relaxation(data: Data) -> Relaxation:
    facilities = data.fixed.size
    return Relaxation(
        data=data,
        status=np.zeros(facilities, dtype=np.int8),
        fewest=1,
        most=facilities,
        live=ints(facilities),
        reduced=floats(facilities),
        chosen=ints(facilities),
        is_chosen=np.zeros(facilities, dtype=np.int8),
        scratch=floats(facilities),
    )


@routine
def load(relaxation: Relaxation, multipliers: Floats) -> bool:
    """Take in a new `status`, and choose the faster way to evaluate. False if it is infeasible."""
    status, count = relaxation.status, 0
    for wanted in (OPEN, FREE):
        relaxation.num_open = count
        for facility in range(status.size):
            if status[facility] == wanted:
                relaxation.live[count] = facility
                count += 1
    relaxation.num_live = count
    relaxation.fewest = max(relaxation.fewest, relaxation.num_open)
    relaxation.most = min(relaxation.most, count)

    # Judging by a sample of the customers, each of which also costs about twenty links to start.
    budget, customers = 16 * (count // _DENSE_LINKS_PER_SPARSE - 20), multipliers.size
    for sample in range(16):
        customer, place = sample * customers // 16, 0
        costs = relaxation.data.sorted_costs[customer]
        while budget >= 0 and place < costs.size and costs[place] < multipliers[customer]:
            place, budget = place + 1, budget - 1
    relaxation.sparse = budget > 0
    relaxation.work += 2 * status.size
    return relaxation.fewest <= relaxation.most


@routine
def evaluate(relaxation: Relaxation, multipliers: Floats, gradient: Floats) -> float:
    """phi(multipliers), lowered by more than rounding errors can have added to it or a neighbour."""
    total, magnitude = _sums(multipliers)
    if relaxation.sparse:
        _reduce_sparse(relaxation, multipliers)
    else:
        _reduce_dense(relaxation, multipliers, total)
    _choose(relaxation)
    fill(gradient, 1.0)
    value = relaxation.base = total
    for place in range(relaxation.num_chosen):
        facility = relaxation.chosen[place]
        value += relaxation.reduced[facility]
        if place < relaxation.num_open:
            relaxation.base = value
        if not relaxation.sparse:
            costs = relaxation.data.costs[facility]
            for customer in range(costs.size):
                gradient[customer] -= 1.0 if costs[customer] < multipliers[customer] else 0.0
    if relaxation.sparse:
        _count_sparse(relaxation, multipliers, gradient)
    else:
        relaxation.work += (relaxation.num_live + 2 * relaxation.num_chosen) * gradient.size // 8
    relaxation.evaluations += 1
    relaxation.work += 4 * relaxation.num_live + gradient.size
    error = 2.0**-52 * (gradient.size + 8) * (relaxation.num_chosen + 2) * (magnitude + abs(value))
    relaxation.base -= error
    return value - error


@summing
def _sums(values: Floats) -> tuple[float, float]:
    total = magnitude = 0.0
    for index in range(values.size):
        total += values[index]
        magnitude += abs(values[index])
    return total, magnitude


@routine
def _reduce_dense(relaxation: Relaxation, multipliers: Floats, total: float) -> None:
    data, live, last = relaxation.data, relaxation.live, relaxation.num_live - 1
    for place in range(0, last + 1, 4):
        a = live[place]
        b = live[min(place + 1, last)]
        c = live[min(place + 2, last)]
        d = live[min(place + 3, last)]
        sums = _capped_sums(data.costs[a], data.costs[b], data.costs[c], data.costs[d], multipliers)
        for facility, capped in ((a, sums[0]), (b, sums[1]), (c, sums[2]), (d, sums[3])):
            relaxation.reduced[facility] = data.fixed[facility] + (capped - total)


@summing
def _capped_sums(
    a: Floats, b: Floats, c: Floats, d: Floats, caps: Floats
) -> tuple[float, float, float, float]:
    """Four rows at a time, so that each multiplier is loaded once for them all."""
    first = second = third = fourth = 0.0
    for index in range(caps.size):
        cap = caps[index]
        first += a[index] if a[index] < cap else cap
        second += b[index] if b[index] < cap else cap
        third += c[index] if c[index] < cap else cap
        fourth += d[index] if d[index] < cap else cap
    return first, second, third, fourth


@routine
def _reduce_sparse(relaxation: Relaxation, multipliers: Floats) -> None:
    data, reduced = relaxation.data, relaxation.reduced
    for facility in range(reduced.size):
        reduced[facility] = data.fixed[facility]
    for customer in range(multipliers.size):
        order, costs, place = data.order[customer], data.sorted_costs[customer], 0
        multiplier = multipliers[customer]
        while place < costs.size and costs[place] < multiplier:
            reduced[order[place]] += costs[place] - multiplier
            place += 1
        relaxation.work += 2 * place + 15


@routine
def _count_sparse(relaxation: Relaxation, multipliers: Floats, gradient: Floats) -> None:
    for customer in range(multipliers.size):
        order, costs = relaxation.data.order[customer], relaxation.data.sorted_costs[customer]
        place = serving = 0
        while place < costs.size and costs[place] < multipliers[customer]:
            serving += relaxation.is_chosen[order[place]]
            place += 1
        gradient[customer] -= serving


@routine
def _choose(relaxation: Relaxation) -> None:
    """Open the free facilities of negative reduced cost, or the cheapest that the limits allow."""
    live = relaxation.live
    scratch = relaxation.scratch
    chosen = relaxation.chosen
    fixed_open = relaxation.num_open
    for place in range(relaxation.num_chosen):
        relaxation.is_chosen[chosen[place]] = 0
    free, negative = relaxation.num_live - fixed_open, 0
    for place in range(free):
        scratch[place] = relaxation.reduced[live[fixed_open + place]]
        negative += scratch[place] < 0
    wanted = min(max(negative + fixed_open, relaxation.fewest), relaxation.most)
    threshold = 0.0
    if wanted != negative + fixed_open:
        threshold = (
            kth_smallest(scratch, free, wanted - fixed_open - 1) if wanted > fixed_open else -np.inf
        )

    count = 0
    for place in range(relaxation.num_live):
        chosen[count] = live[place]
        count += (place < fixed_open) | (relaxation.reduced[live[place]] < threshold)
    place = fixed_open
    while count < wanted and place < relaxation.num_live:
        chosen[count] = live[place]
        count += relaxation.reduced[live[place]] == threshold
        place += 1
    relaxation.num_chosen = count
    for place in range(count):
        relaxation.is_chosen[chosen[place]] = 1
