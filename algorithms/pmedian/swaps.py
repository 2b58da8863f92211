"""Tabu search over swaps, on the incremental move costs of `ufl.opening`."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng
from ..common.tabu import ban, is_tabu
from ..ufl.data import Data
from ..ufl.opening import Opening, flip, keep_if_best, new_opening, reset


class Swaps(Struct):
    opening: Opening
    rng: Rng
    tenure: int
    patience: int
    start: Bytes  # (sites,) where to go on from, if `restart` is set
    restart: bool = True
    tabu_until: Ints  # (sites,)
    entry_costs: Floats  # (sites,)
    kicks: int = 0  # random swaps still to make
    stale: int = 0
    iterations: int = 0


def new_swaps(data: Data, p: int, seed: int, tenure: int = 8, patience: int = 100) -> Swaps:
    sites = data.fixed.size
    return Swaps(
        opening=new_opening(data, with_swaps=True),
        rng=new_rng(seed),
        tenure=tenure,
        patience=patience,
        start=(np.random.default_rng(seed).permutation(sites) < p).astype(np.int8),
        tabu_until=ints(sites),
        entry_costs=floats(sites),
    )


@kernel
def advance_swaps(search: Swaps, most: int) -> int:
    """After `patience` moves without a better solution, go on from the best one with some random swaps."""
    opening = search.opening
    end = opening.work + SLICE
    while opening.work < end:
        if search.restart or search.stale > search.patience:
            reset(opening, search.start if search.restart else opening.best)
            fill(search.tabu_until, 0)
            search.kicks = 0 if search.restart else 1 + below(search.rng, 2 + opening.num_open // 4)
            search.restart, search.stale = False, 0
        elif search.iterations >= most or opening.num_open == search.start.size:
            return FINISHED
        else:
            _swap(search)
        if keep_if_best(opening):
            search.stale = 0
            return IMPROVED
    return PAUSED


@routine
def _swap(search: Swaps) -> None:
    """The best swap of two sites that are not tabu, or any that gives a new best solution."""
    opening, entry_costs, until = search.opening, search.entry_costs, search.tabu_until
    search.iterations += 1
    search.stale += 1
    sites, now = entry_costs.size, search.iterations
    closing, entering = _random_site(search, 1), _random_site(search, 0)
    for site in range(sites):
        entry_costs[site] = np.inf if opening.is_open[site] else -opening.gain[site]
    best, aspiration = np.inf, opening.best_cost - opening.cost - 1e-9 * opening.data.scale
    # The scan starts at a random site, which breaks ties at random.
    first = closing
    for step in range(0 if search.kicks > 0 else sites):
        leaver = first + step - (sites if first + step >= sites else 0)
        if opening.is_open[leaver]:
            loss, extra = opening.loss[leaver], opening.extra[leaver]
            for site in range(sites):
                change = entry_costs[site] - extra[site] + loss
                if change < best and (
                    change < aspiration
                    or not (is_tabu(until, site, now) or is_tabu(until, leaver, now))
                ):
                    best, closing, entering = change, leaver, site
    search.kicks -= search.kicks > 0
    opening.work += (opening.num_open + 4) * sites
    flip(opening, entering)
    flip(opening, closing)
    ban(until, closing, now, 1, 2 * search.tenure, search.rng)
    ban(until, entering, now, 0, min(search.tenure, opening.num_open // 2 + 1), search.rng)


@routine
def _random_site(search: Swaps, is_open: int) -> int:
    while True:
        site = below(search.rng, search.start.size)
        if search.opening.is_open[site] == is_open:
            return site
