"""Resende and Werneck's hybrid heuristic (2004): the facility location GRASP, with swaps alone."""

from ...problems.pmedian import PmedianInstance
from ..interface import Algorithm, Run
from ..ufl.relinking import Params, run_grasp
from .data import to_data, without_a_matrix


def solve(instance: PmedianInstance, params: Params, run: Run) -> None:
    run_grasp(to_data(instance), instance.p, params, run)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("pmedian",),
    objection=without_a_matrix,
    summary="GRASP: sampled greedy, swap descent, path relinking",
)
