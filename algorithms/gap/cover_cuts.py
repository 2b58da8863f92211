"""Lifted cover cuts on the agents' knapsack rows (Nauss 2006, section 3.4.1)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from ..common.highs_model import solve_lp
from ..interface import Run
from .data import Data
from .linear import lp_work

_VIOLATION = 1e-4
_WORK_PER_LIFTING = 8000


class Cut(NamedTuple):
    """coefficients @ x[agent] <= limit"""

    agent: int
    coefficients: Ints
    limit: int


def add_cover_cuts(
    lp: Any, data: Data, most: int, run: Run, spend: Callable[[int], None]
) -> list[Cut]:
    """Add violated cuts to the LP, and solve it again, until there is none or there are `most`."""
    agents, jobs = data.costs.shape
    cuts: list[Cut] = []
    while solve_lp(lp, run) and len(cuts) < most:
        spend(lp_work(lp))
        known, point = len(cuts), np.reshape(lp.getSolution().col_value, (agents, jobs))
        for agent in range(agents):
            found = lifted_cover(data.uses[agent], int(data.capacities[agent]), point[agent])
            if found is not None and len(cuts) < most and not run.should_stop():
                coefficients, limit = found
                members = np.flatnonzero(coefficients)
                lp.addRow(
                    -np.inf, limit, members.size, agent * jobs + members, coefficients[members]
                )
                cuts.append(Cut(agent, coefficients, limit))
                spend(_WORK_PER_LIFTING * members.size)
        if len(cuts) == known:
            break
    return cuts


def lifted_cover(uses: Ints, capacity: int, point: Floats) -> tuple[Ints, int] | None:
    """The coefficients and limit of a cut that `point` violates, if its heaviest jobs give one.

    The jobs in the LP solution, heaviest first, form a cover as soon as they exceed the capacity.
    Each other job then gets the largest coefficient that is valid, given those before it.
    """
    support = np.flatnonzero(point > 1e-9)
    support = support[np.argsort(-uses[support], kind="stable")]
    limit = int(np.searchsorted(np.cumsum(uses[support]), capacity, side="right"))
    cover = support[: limit + 1]
    if limit == support.size or point[cover].sum() <= limit + _VIOLATION:
        return None

    coefficients = np.zeros(uses.size, dtype=np.int64)
    coefficients[cover] = 1
    # lightest[k]: the least use with which the jobs so far reach a left-hand side of k.
    lightest = np.concatenate([[0], np.cumsum(uses[cover][::-1])])[: limit + 1]
    others = np.flatnonzero(coefficients == 0)
    for job in others[np.lexsort((-uses[others], -point[others]))]:
        room = capacity - uses[job]
        if room < lightest[limit]:
            lifted = coefficients[job] = limit - max(
                0, np.searchsorted(lightest, room, side="right") - 1
            )
            reach = lightest[np.maximum(0, np.arange(limit + 1) - lifted)] + uses[job]
            lightest = np.minimum(lightest, reach)
    return coefficients, limit
