"""Generalized Resolution Search (Posta, Ferland and Michelon 2011). A problem supplies the nogoods."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...problems.parameters import Parameters, parameter
from .compiled.arrays import Floats, Ints
from .compiled.slices import limit
from .path_family import Clause, PathFamily
from .progress import Progress
from .recycling import Recycling

Obstacle = Callable[[PathFamily], Sequence[Clause]]
"""Finds nogoods with one predicate for each variable, of which the first must meet the family's U.

It reports the solutions and bounds that it comes across, and returns nothing only if time is up.
"""


@dataclass(frozen=True)
class ResolutionParams(Parameters):
    recycling: int = parameter(200, "old nogoods kept for use again; 0 for none", minimum=0)
    recycled_width: int = parameter(
        1, "the most domains that a recycled nogood may narrow; the thesis has no limit", minimum=0
    )
    node_limit: int | None = parameter(None, "the most calls of the obstacle procedure", minimum=0)


def resolution_search(
    sizes: Sequence[int], obstacle: Obstacle, params: ResolutionParams, progress: Progress
) -> None:
    """Algorithm 3, over variables with these numbers of values. A complete search ends in a proof."""
    family, waiting = PathFamily(sizes), deque[Clause]()
    pool = Recycling(family, params.recycling, params.recycled_width)
    calls = recycled = updates = 0
    while not (family.is_complete or progress.is_over()):
        if waiting:
            clause = waiting.popleft()
            if not family.meets(clause):
                continue
        elif (old := pool.find()) is not None:
            clause, recycled = old, recycled + 1
        elif calls < limit(params.node_limit) and (found := obstacle(family)):
            clause, calls = found[0], calls + 1
            waiting.extend(found[1:])
            pool.add(clause)
        else:
            break
        family.update(family.made_path_like(clause))
        updates += 1
        progress.run.report_counters(nodes=calls, recycled=recycled, updates=updates)
        if not family.is_complete:
            pool.follow()
    if family.is_complete:
        progress.prove(np.inf)


def zero_one_values(family: PathFamily) -> tuple[list[int], list[int]]:
    """The 0-1 variables that U fixes, in its order, and their values."""
    return [variable for variable, _ in family.path], [values >> 1 for _, values in family.path]


def zero_one_clause(variables: Ints, values: Ints) -> list[tuple[int, int]]:
    return list(zip(variables.tolist(), (values + 1).tolist(), strict=True))


def zero_one_nogoods(
    variables: Ints, values: Ints, reduced_costs: Floats, excess: float
) -> list[Clause]:
    """From a Lagrangian bound under these fixings, which passes the cutoff by `excess`.

    If that is positive, the fixings are a nogood. Otherwise there is one for each other variable
    whose reduced cost makes up the difference. The waning phase leaves out the fixings that add least.
    """
    worth = np.maximum(0, np.where(values == 1, 1, -1) * reduced_costs[variables])
    order = np.argsort(worth, kind="stable")
    totals = np.cumsum(worth[order]) * (1 + 1e-12)

    def waned(slack: float) -> list[tuple[int, int]]:
        kept = np.sort(order[np.searchsorted(totals, slack) :])
        return zero_one_clause(variables[kept], values[kept])

    if excess > 0:
        return [waned(excess)]
    slacks = np.abs(reduced_costs) * (1 - 1e-12) + excess
    slacks[variables] = 0
    return [
        [*waned(slacks[free]), (free, 2 if reduced_costs[free] > 0 else 1)]
        for free in np.flatnonzero(slacks > 0).tolist()
    ]
