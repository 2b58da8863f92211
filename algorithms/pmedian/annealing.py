"""Simulated annealing among the sites that the Lagrangian relaxation favours. `search` has its rounds."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from ...problems.parameters import Parameters, parameter
from ...problems.pmedian import PmedianInstance
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .neighbours import Costs, OutOfTimeError
from .rehearsal import rehearse
from .search import Search


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most sweeps over the sites", minimum=0)


def solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    _rehearse()
    _solve(instance, params, run)


@cache
def _rehearse() -> None:
    rehearse(_solve, Params(iterations=100))


def _solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    search = Search(Costs(instance, run), run, limit(params.iterations))
    with suppress(OutOfTimeError):
        search.start()
        while not search.is_over():
            search.advance()


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("pmedian",),
    summary="simulated annealing guided by the Lagrangian relaxation, with a bound and no matrix",
)
