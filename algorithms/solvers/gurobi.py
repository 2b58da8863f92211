"""Gurobi on the family's textbook model, after its obvious reductions."""

from typing import Any

import numpy as np

from ...problems import InputError, Instance, MipModel
from ..interface import Algorithm, Run
from ._apart import checked_by
from ._licence import licence_objection
from ._options import SolverParams, bad_value, spelled, typed
from ._search import Search, may_be_unbounded, restarting
from ._tolerances import TIGHT

_FREE_SIZE = 2000


def search_once(search: Search, params: SolverParams, run: Run) -> None:
    import gurobipy
    from gurobipy import GRB

    if search.has_empty_range:
        run.report_infeasible()
        return

    def follow(where: int) -> None:
        asked = GRB.Callback
        if where == asked.MIPSOL:
            search.report_solution(gurobi.cbGetSolution(columns))
        elif where == asked.MIP:
            search.report_nodes(gurobi.cbGet(asked.MIP_NODCNT))
            search.report_bound(gurobi.cbGet(asked.MIP_OBJBND))
        if where in (asked.MIPSOL, asked.MIP) and "TimeLimit" not in options:
            search.give_back_checks(lambda seconds: gurobi.cbSetParam("TimeLimit", seconds))

    def callback(_: Any, where: int) -> None:
        if search.guarded(follow)(where):
            gurobi.terminate()

    with run.off_the_clock():
        environment = _environment()
    with environment, gurobipy.Model(env=environment) as gurobi:
        columns, options = _build(gurobi, search.model), _native(gurobi, params.options)
        if "Cutoff" in options:
            search.cut_off_at(options["Cutoff"])
        if search.start is not None:
            columns.Start = np.where(np.isnan(search.start), GRB.UNDEFINED, search.start)
        ours = {"MIPGap": 0.0, "MIPGapAbs": 0.0, "IntFeasTol": 1e-7, "Threads": run.threads}
        ours |= {"Seed": run.seed % GRB.MAXINT, "TimeLimit": search.seconds_left()}
        ours |= {"IntFeasTol": TIGHT, "FeasibilityTol": TIGHT} if search.is_strict else {}
        ours |= {} if search.cutoff is None else {"Cutoff": search.cutoff}
        for name, value in (ours | options).items():
            gurobi.setParam(name, value)
        gurobi.optimize(callback)
        if gurobi.Status == GRB.INF_OR_UNBD:
            gurobi.setParam("DualReductions", 0)
            gurobi.optimize(callback)
        if gurobi.Status in (GRB.INFEASIBLE, GRB.CUTOFF):
            search.report_no_solution()
        elif gurobi.Status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            raise may_be_unbounded("Gurobi")
        elif gurobi.Status == GRB.NUMERIC:
            raise RuntimeError("Gurobi has given up for numerical reasons.")
        elif gurobi.IsMIP:
            search.report_nodes(gurobi.NodeCount)
            if gurobi.SolCount:
                search.report_solution(columns.X)
            search.report_bound(getattr(gurobi, "ObjBound", np.inf))
        elif gurobi.Status == GRB.OPTIMAL:
            search.report_solution(columns.X)
            search.report_bound(gurobi.ObjVal)
    search.finish()


def _environment() -> Any:
    """Return one that has got its licence as the user's files say, and keeps nothing else of them."""
    import gurobipy

    # Gurobi reads gurobi.env in the current folder. No reset undoes a ThreadLimit.
    environment = gurobipy.Env(params={"OutputFlag": 0, "ThreadLimit": 0})
    environment.resetParams()
    environment.setParam("OutputFlag", 0)
    return environment


def _sides(model: MipModel) -> list[tuple[str, Any, Any]]:
    """Each relation, its rows and their sides. A row with two sides is given twice."""
    lower, upper = model.row_lower, model.row_upper
    return [
        ("=", np.flatnonzero(lower == upper), lower),
        (">", np.flatnonzero((lower != upper) & np.isfinite(lower)), lower),
        ("<", np.flatnonzero((lower != upper) & np.isfinite(upper)), upper),
    ]


def _build(gurobi: Any, model: MipModel) -> Any:
    kinds = np.where(model.integer, "I", "C")
    columns = gurobi.addMVar(model.costs.size, model.lower, model.upper, model.costs, kinds)
    matrix = model.matrix.tocsr()
    for relation, rows, sides in _sides(model):
        if rows.size:
            gurobi.addMConstr(matrix[rows], columns, relation, sides[rows])
    gurobi.ModelSense, gurobi.ObjCon = 1 if model.sense == "min" else -1, model.offset
    gurobi.update()
    return columns


def _native(gurobi: Any, options: dict[str, Any]) -> dict[str, Any]:
    from gurobipy import GRB

    known, native = [name for name in dir(GRB.Param) if name[0] != "_"], {}
    for name, value in spelled("Gurobi", options, known).items():
        _, kind, _, low, high, _ = gurobi.getParamInfo(name)
        native[name] = typed("Gurobi", name, value, kind, None if kind is str else (low, high))
    return native


def _check(options: dict[str, Any]) -> None:
    import gurobipy

    with _environment() as environment, gurobipy.Model(env=environment) as gurobi:
        for name, value in _native(gurobi, options).items():
            try:
                gurobi.setParam(name, value)
            except gurobipy.GurobiError as error:
                raise bad_value("Gurobi", name, value, str(error)) from None


def _allows(columns: int) -> bool:
    import gurobipy

    try:
        with _environment() as environment, gurobipy.Model(env=environment) as gurobi:
            gurobi.addVars(columns)
            gurobi.optimize()
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            return False
        raise InputError(f"Gurobi does not start: {error}") from None
    return True


def _objection(instance: Instance) -> str | None:
    def count_rows(model: MipModel) -> int:
        return sum(rows.size for _, rows, _ in _sides(model))

    return licence_objection(instance, "Gurobi", _FREE_SIZE, _allows, count_rows)


def _versions() -> dict[str, str]:
    import gurobipy

    return {"Gurobi": ".".join(map(str, gurobipy.gurobi.version()))}


ALGORITHM = Algorithm(
    solve=restarting(search_once),
    params=SolverParams,
    exact=True,
    objection=_objection,
    extra=("gurobi", "gurobipy"),
    uses_a_model=True,
    takes_a_start=True,
    check_params=checked_by(_check),
    versions=_versions,
    summary="Gurobi on the textbook model",
)
