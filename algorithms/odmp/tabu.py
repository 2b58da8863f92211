"""The tabu search of Briant and Naddef's section 4: a model that leaves may not return for a while."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from ...problems.odmp import OdmpInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import ints
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .exchange import best_swap, reset
from .start import Production


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(
        15, "moves for which a model that has left stays out", minimum=1, maximum=10**9
    )
    patience: int = parameter(
        30,
        "idle moves before a restart near the best solution; 0 for none, as in the paper",
        minimum=0,
    )


def solve(instance: OdmpInstance, params: Params, run: Run) -> None:
    production = Production(instance, run)
    if production.start_greedily():
        for move in islice(moves(production, params), limit(params.iterations)):
            run.report_counters(iterations=move)


def moves(production: Production, params: Params) -> Iterator[int]:
    """Make one at a time from the production's current solution, and count them."""
    rng = np.random.default_rng(production.run.seed)
    exchanges, tabu_until, stale = production.exchanges, ints(production.demands.size), 0
    for move in count(1):
        if production.is_over():
            return
        _, leaving, entering = best_swap(
            exchanges, tabu_until < move, production.cutoff - exchanges.cost
        )
        if leaving >= 0:
            production.swap(leaving, entering)
            tabu_until[leaving] = move + params.tenure
        stale = 0 if production.offer() else stale + 1
        if stale > params.patience > 0:
            tabu_until[:], stale = 0, 0
            for model in _shake(production, rng):
                tabu_until[model] = move + params.tenure
        yield move


def _shake(production: Production, rng: np.random.Generator) -> list[int]:
    """Go back to the best solution, and exchange some of its models at random. Returns those."""
    exchanges, left = production.exchanges, []
    reset(exchanges, production.best)
    for leaving in rng.permutation(production.best)[
        : 2 + rng.integers(1 + production.best.size // 2)
    ]:
        slot = exchanges.slots[leaving]
        possible = np.flatnonzero(
            (exchanges.rescued[slot] == exchanges.sole[slot]) & (exchanges.slots < 0)
        )
        if possible.size:
            production.swap(leaving, rng.choice(possible))
            left.append(leaving)
    return left


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("odmp",),
    summary="tabu search over exchanges, with incremental evaluation",
)
