"""SCIP's branch and cut on the family's textbook model, after its obvious reductions, through PySCIPOpt."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problems import Instance, MipModel
from ...problems.parameters import Parameters, parameter
from ..common.mip_solvers import Reduced, rounding_doubt, wait_for_the_clock
from ..interface import Algorithm, Run, without_a_model


@dataclass(frozen=True)
class Params(Parameters):
    node_limit: int | None = parameter(None, "the most nodes", minimum=0, maximum=2**62)


def solve(instance: Instance, params: Params, run: Run) -> None:
    from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

    reduced = Reduced(instance)
    model = reduced.model
    (scip, columns), doubt = _build(model), rounding_doubt(instance, model)
    scip.setParams(
        {
            "randomization/randomseedshift": run.seed,
            "limits/nodes": -1 if params.node_limit is None else params.node_limit,
            "limits/time": max(0.0, run.time_limit - run.elapsed) + 0.05,
            "misc/catchctrlc": False,
        }
    )

    def report_solution() -> None:
        best = scip.getBestSol()
        values = np.array([scip.getSolVal(best, column) for column in columns])
        run.report_solution(reduced.solution(values))

    def report_bound() -> None:
        run.report_counters(nodes=scip.getNTotalNodes())
        if not scip.isInfinity(abs(scip.getDualbound())):
            run.report_bound(scip.getDualbound() - doubt)

    def on_event(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            report_solution()
        # SCIP also announces bounds while it takes a model apart, and those are not bounds.
        elif scip.getStage() == SCIP_STAGE.SOLVING:
            report_bound()
        if run.should_stop():
            scip.interruptSolve()

    events = ("BESTSOLFOUND", "DUALBOUNDIMPROVED", "NODESOLVED")
    scip.attachEventHandlerCallback(on_event, [getattr(SCIP_EVENTTYPE, name) for name in events])
    scip.optimize()
    status = scip.getStatus()
    if status == "infeasible":
        run.report_infeasible()
        return
    if status not in ("optimal", "timelimit", "nodelimit", "userinterrupt"):
        raise RuntimeError(f"SCIP ended with the status '{status}'.")
    if scip.getNSols():
        report_solution()
    report_bound()
    if status == "timelimit":
        wait_for_the_clock(run)


def _build(model: MipModel) -> tuple[Any, list[Any]]:
    from pyscipopt import Model
    from pyscipopt.scip import Expr, ExprCons, Term

    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    scip = Model()
    scip.hideOutput()
    described = zip(
        *(a.tolist() for a in (model.integer, model.lower, model.upper, model.costs)), strict=True
    )
    columns = [
        scip.addVar(vtype="I" if whole else "C", lb=finite(low), ub=finite(high), obj=cost)
        for whole, low, high, cost in described
    ]
    terms, rows = [Term(column) for column in columns], model.matrix.tocsr()
    indices, entries, starts = rows.indices.tolist(), rows.data.tolist(), rows.indptr.tolist()
    for row, (low, high) in enumerate(
        zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    ):
        if math.isfinite(low) or math.isfinite(high):
            sum_ = Expr(
                {terms[indices[k]]: entries[k] for k in range(starts[row], starts[row + 1])}
            )
            scip.addCons(ExprCons(sum_, finite(low), finite(high)))
    scip.addObjoffset(model.offset)
    if model.sense == "max":
        scip.setMaximize()
    return scip, columns


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    objection=without_a_model,
    extra=("scip", "pyscipopt"),
    summary="SCIP on the textbook model",
)
