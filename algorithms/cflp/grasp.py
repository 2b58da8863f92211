"""GRASP: a knapsack over the sites' net costs with noise, and then a descent.

The constructions learn: a site is favoured by its share of the good local optima so far.
"""

from dataclasses import dataclass

from ...problems.cflp import CflpInstance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import floats
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .data import begin
from .relaxation import new_relaxation
from .site_search import until_out_of_time
from .starting import start_search
from .subproblem import new_subproblem
from .tabu import ASSIGNING_SHARE


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most constructions", minimum=0)
    tries: int = parameter(30, "the most sets that a move solves", minimum=1, maximum=10**6)
    noise: float = parameter(0.1, "the most, as a share of a fixed cost", minimum=0, maximum=100)
    learning: float = parameter(0.2, "a good set's share of the memory", minimum=0, maximum=1)
    dual_steps: int = parameter(300, "of the ascent that guides it", minimum=0, maximum=10**9)


@until_out_of_time()
def solve(instance: CflpInstance, params: Params, run: Run) -> None:
    data, progress = begin(instance, run)
    search = start_search(new_relaxation(new_subproblem(data)), progress, params.dual_steps)
    if search is None:
        return
    memory, good = floats(data.fixed.size), search.value
    for iteration in range(limit(params.iterations)):
        if progress.is_over():
            return
        noise = params.noise * 10 ** search.rng.uniform(-1.3, 0) * (iteration > 0)
        search.go_to(search.construct(noise, search.rng.uniform(0, 3) * noise * memory))
        search.descend(params.tries)
        # What counts as good falls fast and rises slowly.
        if search.value <= good:
            memory += params.learning * (search.is_open - memory)
        good += (0.5 if search.value <= good else 0.02) * (search.value - good)
        search.assign(ASSIGNING_SHARE * search.work)
        run.report_counters(iterations=iteration + 1)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("cflp",),
    summary="randomised knapsacks over the sites' Lagrangian costs, each followed by a descent",
)
