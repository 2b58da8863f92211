"""What a dual solution tells the heuristics about the sites."""

from typing import NamedTuple

import numpy as np

from ..common.compiled.arrays import Floats
from ..common.progress import Progress
from .data import Data
from .relaxation import Relaxation, begin_climb, climb


class Guide(NamedTuple):
    """No solution with a given set of sites costs less than `base` plus their net costs."""

    base: float
    net_costs: Floats
    prices: Floats


def guide_of(relaxation: Relaxation) -> Guide:
    """The relaxation must be that of the whole problem."""
    sub = relaxation.sub
    base = sub.cost + relaxation.multipliers[sub.site_of < 0].sum() - relaxation.error
    return Guide(float(base), sub.data.fixed - relaxation.gains, relaxation.prices.copy())


def cutoff_of(data: Data, progress: Progress) -> float:
    """Without a solution too, a bound that is high enough shows that there is none."""
    return min(progress.cutoff, data.dearest)


def raise_bound(
    relaxation: Relaxation, progress: Progress, steps: int, content: float, known: float = -np.inf
) -> bool:
    """An ascent from the present multipliers, whose value is `known` roughly. False if the run stops."""
    data = relaxation.sub.data
    cutoff = cutoff_of(data, progress)
    size = np.abs(relaxation.multipliers).sum() if known == -np.inf else abs(known)
    reach = min(cutoff - known, 0.05 * size + 0.1 * data.scale)
    begin_climb(relaxation, cutoff, max(reach, 1e-12 * size, float(progress.whole)))
    while not climb(relaxation, steps, content):
        if progress.is_over():
            return False
    return True
