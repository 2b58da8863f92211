"""Michel and Van Hentenryck's tabu search (2004), on its own. `primal` has its moves."""

from dataclasses import dataclass

from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.compiled.slices import drive_heuristic, limit
from ..interface import Algorithm, Run
from .data import to_data, to_solution
from .primal import advance_primal, new_primal


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(10, "the longest that a flip stays tabu", minimum=2, maximum=10**9)


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    primal, most = new_primal(data, run.seed, params.tenure), limit(params.iterations)
    drive_heuristic(
        run,
        lambda search: advance_primal(search, most),
        primal,
        lambda: to_solution(data, primal.opening.best),
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    summary="tabu search that opens or closes one facility, with incremental move costs",
)
