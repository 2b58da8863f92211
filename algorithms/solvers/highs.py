"""HiGHS's branch and cut on the family's textbook model, after its obvious reductions."""

from dataclasses import dataclass, replace

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.highs_mip import Status, solve_mip
from ..common.highs_model import new_highs, set_options
from ..common.mip_solvers import Reduced, rounding_doubt
from ..interface import Algorithm, Run, without_a_model


@dataclass(frozen=True)
class Params(Parameters):
    presolve: bool = parameter(True, "whether HiGHS presolves the model")
    heuristic_effort: float = parameter(0.05, "share of work on heuristics", minimum=0, maximum=1)
    node_limit: int | None = parameter(None, "the most nodes", minimum=0, maximum=2**31 - 1)


def solve(instance: Instance, params: Params, run: Run) -> None:
    reduced = Reduced(instance)
    model = reduced.model
    highs, doubt = new_highs(model, run.seed), rounding_doubt(instance, model)
    set_options(
        highs,
        presolve="choose" if params.presolve else "off",
        mip_heuristic_effort=params.heuristic_effort,
    )
    status = solve_mip(
        highs,
        run,
        params.node_limit,
        lambda columns: run.report_solution(reduced.solution(columns)),
        lambda bound: run.report_bound(bound - doubt),
    )
    if status == Status.kInfeasible:
        run.report_infeasible()
    elif status == Status.kUnboundedOrInfeasible and params.presolve:
        solve(instance, replace(params, presolve=False), run)
    elif status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
        raise RuntimeError(
            "HiGHS says that the model may be unbounded, but no improving ray was found."
        )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    objection=without_a_model,
    summary="HiGHS on the textbook model, with a gap of 0",
)
