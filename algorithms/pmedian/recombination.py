"""The best of two solutions, part by part.

Sites that only one solution opens belong to one part if a customer moves between them. Whichever
solution each part follows, every customer keeps one of its two servers. So the parts' changes in cost
add up, and a knapsack picks those that together keep the number of sites.
"""

from typing import NamedTuple

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats
from ..common.compiled.jit import inline, kernel
from .core import Core

_WINDOW = 24
"""How far the number of sites may stray while the parts are gone through."""


class Assignment(NamedTuple):
    is_open: Bools  # (sites + 1,)
    servers: Ints  # (customers,)
    costs: Floats  # (customers,)


def assignment_of(core: Core) -> Assignment:
    return Assignment(core.is_open != 0, core.first.copy(), core.first_cost.copy())


def recombined(known: Assignment, found: Assignment) -> Ints:
    """Sites that cost no more than either. Ties go to `found`, so that a search drifts along plateaus."""
    is_better = found.costs.sum() < known.costs.sum()
    base, other = (found, known) if is_better else (known, found)
    differs = base.is_open != other.is_open
    roots = np.arange(differs.size)
    moving = differs[base.servers] & differs[other.servers]
    _join(roots, base.servers[moving], other.servers[moving])
    sites = np.flatnonzero(differs)
    names, parts = np.unique(roots[sites], return_inverse=True)
    deciding = roots[np.where(differs[base.servers], base.servers, other.servers)]
    changes = np.bincount(deciding, other.costs - base.costs, differs.size)[names]
    growths = np.bincount(parts, np.where(other.is_open[sites], 1, -1)).astype(np.int64)
    taken = (growths == 0) & ((changes < 0) if is_better else (changes <= 0))
    uneven = np.flatnonzero(growths)
    chosen = np.zeros(uneven.size, np.bool_)
    _balance(changes[uneven], growths[uneven], floats(uneven.size + 1, 2 * _WINDOW + 1), chosen)
    taken[uneven] = chosen
    is_open = base.is_open.copy()
    is_open[sites] ^= taken[parts]
    return np.flatnonzero(is_open)


@kernel
def _join(roots: Ints, ones: Ints, others: Ints) -> None:
    for pair in range(ones.size):
        one = _root(roots, ones[pair])
        roots[one] = _root(roots, others[pair])
    for site in range(roots.size):
        roots[site] = _root(roots, site)


@inline
def _root(roots: Ints, site: int) -> int:
    while roots[site] != site:
        roots[site] = roots[roots[site]]
        site = roots[site]
    return site


@kernel
def _balance(changes: Floats, growths: Ints, least: Floats, chosen: Bools) -> None:
    """Choose parts whose growths add up to 0, at the least change."""
    width = least.shape[1]
    for surplus in range(width):
        least[0, surplus] = 0.0 if surplus == _WINDOW else np.inf
    for part in range(changes.size):
        for surplus in range(width):
            before = surplus - growths[part]
            taking = least[part, before] + changes[part] if 0 <= before < width else np.inf
            least[part + 1, surplus] = min(least[part, surplus], taking)
    surplus = _WINDOW
    for part in range(changes.size - 1, -1, -1):
        before = surplus - growths[part]
        if 0 <= before < width and least[part, before] + changes[part] == least[part + 1, surplus]:
            chosen[part], surplus = True, before
