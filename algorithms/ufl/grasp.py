"""GRASP with path relinking, for any number of open facilities. `relinking` has the search."""

from ...problems.ufl import UflInstance
from ..interface import Algorithm, Run
from .data import to_data
from .relinking import Params, run_grasp


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    run_grasp(to_data(instance), 0, params, run)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    summary="GRASP: sampled greedy, add/drop/swap descent, path relinking",
)
