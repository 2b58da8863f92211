"""How few configurations can replace all the demanded ones. In general that is a covering problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .order import Masks, maximal, replaceable


class Needed(NamedTuple):
    enough: NDArray[np.int64]
    """Configurations that replace all."""
    fewest: int
    """No fewer can."""
    apart: list[int]
    """Demanded configurations of which no two share a replacement."""


def find_needed(masks: Masks, demanded: NDArray[np.bool_], k: int, seconds: float) -> Needed:
    """Where a greedy choice and a simple bound do not tell whether `k` are enough, it searches a while."""
    rows, columns = np.flatnonzero(demanded)[maximal(masks[demanded])], maximal(masks)
    if rows.size == 0:
        return Needed(columns[:0], 0, [])
    table = np.vstack([part for _, part in replaceable(masks[rows], masks[columns])])
    apart, used = [], np.zeros(columns.size, dtype=np.bool_)
    for row in np.argsort(table.sum(axis=1), kind="stable"):
        if not (table[row] & used).any():
            apart.append(int(rows[row]))
            used |= table[row]
    chosen, uncovered, counts = [], np.ones(rows.size, dtype=np.bool_), table.sum(axis=0)
    while uncovered.any():
        chosen.append(counts.argmax())
        counts -= table[uncovered & table[:, chosen[-1]]].sum(axis=0)
        uncovered &= ~table[:, chosen[-1]]
    needed = Needed(columns[chosen], len(apart), apart)
    if not needed.fewest <= k < len(chosen):
        return needed

    from scipy.optimize import LinearConstraint, milp

    ones, options = np.ones(columns.size), {"time_limit": max(seconds, 1e-3)}
    best = milp(
        ones, integrality=ones, constraints=LinearConstraint(table * 1.0, lb=1), options=options
    )
    if best.x is None or best.fun > len(chosen):
        return needed
    return Needed(columns[best.x > 0.5], int(np.ceil(best.mip_dual_bound - 1e-6)), apart)
