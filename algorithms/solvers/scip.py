"""SCIP's branch and cut on the family's textbook model, after its obvious reductions, through PySCIPOpt."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problems import MipModel
from ...problems.parameters import parameter
from ..interface import Algorithm, Run, without_a_model
from ._apart import checked_by
from ._options import SolverParams, bad_value, spelled, typed
from ._search import Search, may_be_unbounded, restarting
from ._tolerances import TIGHT


@dataclass(frozen=True)
class Params(SolverParams):
    node_limit: int | None = parameter(None, "the most nodes", minimum=0, maximum=2**62)


def search_once(search: Search, params: Params, run: Run) -> None:
    from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

    scip, columns = _build(search.model)
    scip.setParams(
        {
            "randomization/randomseedshift": run.seed,
            "limits/nodes": -1 if params.node_limit is None else params.node_limit,
            "limits/time": search.seconds_left(),
            "lp/threads": min(run.threads, 64),
            "misc/catchctrlc": False,
        }
    )
    if search.is_strict:
        scip.setParam("numerics/feastol", TIGHT)
    ours = scip.getParam("limits/time")
    _set_options(scip, params.options)
    has_our_limit = scip.getParam("limits/time") == ours
    if search.cutoff is not None:
        scip.setObjlimit(search.cutoff)
    if search.start is not None:
        start = scip.createPartialSol() if np.isnan(search.start).any() else scip.createSol()
        for column, value in zip(columns, search.start.tolist(), strict=True):
            if not math.isnan(value):
                scip.setSolVal(start, column, value)
        scip.addSol(start)

    def report_solution() -> None:
        best = scip.getBestSol()
        search.report_solution([scip.getSolVal(best, column) for column in columns])

    def report_bound() -> None:
        search.report_nodes(scip.getNTotalNodes())
        search.report_bound(scip.getDualbound())

    def on_event(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            search.guarded(report_solution)()
        # SCIP also announces bounds while it takes a model apart, and those are not bounds.
        elif scip.getStage() == SCIP_STAGE.SOLVING:
            report_bound()
        if has_our_limit:
            search.give_back_checks(lambda seconds: scip.setParam("limits/time", seconds))
        # While it sets up after a restart, an interruption is an error.
        if scip.getStage() != SCIP_STAGE.INITSOLVE and search.should_stop():
            scip.interruptSolve()

    events = ("BESTSOLFOUND", "DUALBOUNDIMPROVED", "NODESOLVED")
    scip.attachEventHandlerCallback(on_event, [getattr(SCIP_EVENTTYPE, name) for name in events])
    scip.optimize()
    status = scip.getStatus()
    if status == "infeasible":
        search.report_no_solution()
        return
    if status in ("unbounded", "inforunbd"):
        raise may_be_unbounded("SCIP")
    if scip.getNSols():
        report_solution()
    report_bound()
    if status == "optimal":
        search.report_optimal()
    search.finish()


def _set_options(scip: Any, options: dict[str, Any]) -> None:
    defaults = scip.getParams() if options else {}
    for name, value in spelled("SCIP", options, defaults).items():
        native = typed("SCIP", name, value, type(defaults[name]))
        try:
            scip.setParam(name, native)
        except (ValueError, TypeError, OverflowError):
            raise bad_value("SCIP", name, value) from None


def _check(options: dict[str, Any]) -> None:
    from pyscipopt import Model

    _set_options(Model(), options)


def _versions() -> dict[str, str]:
    from pyscipopt import Model, __version__

    scip = Model()
    parts = scip.getMajorVersion(), scip.getMinorVersion(), scip.getTechVersion()
    return {"SCIP": ".".join(map(str, parts)), "PySCIPOpt": __version__}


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
    solve=restarting(search_once),
    params=Params,
    exact=True,
    objection=without_a_model,
    extra=("scip", "pyscipopt"),
    uses_a_model=True,
    takes_a_start=True,
    check_params=checked_by(_check),
    versions=_versions,
    summary="SCIP on the textbook model",
)
