"""CPLEX on the family's textbook model, after its obvious reductions."""

import math
from typing import Any

import numpy as np

from ...problems import InputError, MipModel
from ..interface import Algorithm, Run
from ._apart import checked_by
from ._licence import licence_objection
from ._options import SolverParams, bad_value, spelled, typed
from ._search import Search, may_be_unbounded, restarting
from ._tolerances import TIGHT
from ._watching import watching

_FREE_SIZE = 1000
_TOLERANCES = "mip.tolerances."


def search_once(search: Search, params: SolverParams, run: Run) -> None:
    if search.has_empty_range:
        run.report_infeasible()
        return
    with run.off_the_clock():
        cplex = _silent()
    with cplex:
        _build(cplex, search.model)
        _configure(cplex, search, _native(cplex, params.options), run)
        if search.start is not None:
            given = np.flatnonzero(~np.isnan(search.start))
            start = [given.tolist(), search.start[given].tolist()]
            cplex.MIP_starts.add(start, cplex.MIP_starts.effort_level.auto)
        _follow(cplex, search)
        _solve(cplex, search)
        solution, codes = cplex.solution, cplex.solution.status
        if solution.get_status() == codes.MIP_infeasible_or_unbounded:
            cplex.parameters.preprocessing.presolve.set(0)
            _solve(cplex, search)
        if solution.get_status() == codes.MIP_infeasible:
            search.report_no_solution()
        elif solution.get_status() in (codes.MIP_unbounded, codes.MIP_infeasible_or_unbounded):
            raise may_be_unbounded("CPLEX")
        else:
            search.report_nodes(solution.progress.get_num_nodes_processed())
            if solution.is_primal_feasible():
                search.report_solution(solution.get_values())
            search.report_bound(solution.MIP.get_best_objective())
            # After a complete search, its best bound can still be an earlier LP's.
            if solution.get_status() == codes.MIP_optimal:
                search.report_bound(solution.get_objective_value())
    search.finish()


def _solve(cplex: Any, search: Search) -> None:
    from cplex import Aborter

    with Aborter() as aborter, watching(search.should_stop, cplex.use_aborter(aborter).abort):
        cplex.solve()


def _configure(cplex: Any, search: Search, options: dict[str, Any], run: Run) -> None:
    cutoff = _TOLERANCES + ("uppercutoff" if search.sign == 1 else "lowercutoff")
    if cutoff in options:
        search.cut_off_at(options[cutoff])
    search.prunes_within(
        abs(options.get(_TOLERANCES + "objdifference", 0.0)),
        options.get(_TOLERANCES + "relobjdifference", 0.0),
    )
    parameters = _parameters(cplex)
    ours = {
        _TOLERANCES + "mipgap": 0.0,
        _TOLERANCES + "absmipgap": 0.0,
        _TOLERANCES + "integrality": 1e-7,
        "threads": run.threads,
        "randomseed": run.seed % parameters["randomseed"].max(),
    }
    if search.is_strict:
        ours |= {_TOLERANCES + "integrality": TIGHT, "simplex.tolerances.feasibility": TIGHT}
    ours |= {} if search.cutoff is None else {cutoff: search.cutoff}
    for name, value in (ours | options).items():
        parameters[name].set(value)


def _follow(cplex: Any, search: Search) -> None:
    """Unlike the generic callback for progress, this one is called at every node."""
    from cplex.callbacks import MIPInfoCallback

    best = math.inf

    def follow(info: Any) -> None:
        nonlocal best
        if info.has_incumbent():
            value = search.sign * info.get_incumbent_objective_value()
            if value < best:
                best = value
                search.report_solution(info.get_incumbent_values())
        search.report_nodes(info.get_num_nodes())
        search.report_bound(info.get_best_objective_value())

    class Follower(MIPInfoCallback):  # type: ignore[misc]
        def __call__(self) -> None:
            if search.guarded(follow)(self):
                self.abort()

    cplex.register_callback(Follower)


def _silent() -> Any:
    from cplex import Cplex

    cplex = Cplex()
    # It has read the file that ILOG_CPLEX_PARAMETER_FILE names.
    cplex.parameters.reset()
    cplex.set_log_stream(None)
    cplex.set_results_stream(None)
    return cplex


def _build(cplex: Any, model: MipModel) -> None:
    """Giving the columns types makes it a MIP, even if none is whole."""
    cplex.variables.add(
        obj=model.costs.tolist(),
        lb=np.maximum(model.lower, -1e20).tolist(),
        ub=np.minimum(model.upper, 1e20).tolist(),
        types="".join(np.where(model.integer, "I", "C")),
    )
    kept = np.flatnonzero(np.isfinite(model.row_lower) | np.isfinite(model.row_upper))
    lower, upper, rows = model.row_lower[kept], model.row_upper[kept], model.matrix.tocsr()[kept]
    rows.sum_duplicates()
    senses = np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")
    indices, entries, starts = rows.indices.tolist(), rows.data.tolist(), rows.indptr.tolist()
    spans = map(slice, starts, starts[1:])
    cplex.linear_constraints.add(
        lin_expr=[[indices[span], entries[span]] for span in spans],
        senses="".join(senses),
        rhs=np.where(np.isinf(lower), upper, lower).tolist(),
        range_values=np.where(senses == "R", upper - lower, 0.0).tolist(),
    )
    senses = cplex.objective.sense
    cplex.objective.set_sense(senses.minimize if model.sense == "min" else senses.maximize)
    cplex.objective.set_offset(float(model.offset))


def _parameters(cplex: Any) -> dict[str, Any]:
    return {repr(each).removeprefix("parameters."): each for each, _ in cplex.parameters.get_all()}


def _native(cplex: Any, options: dict[str, Any]) -> dict[str, Any]:
    from cplex.exceptions import CplexError

    parameters, native = _parameters(cplex), {}
    for name, value in spelled("CPLEX", options, parameters).items():
        native[name] = typed("CPLEX", name, value, parameters[name].type())
        try:
            parameters[name].set(native[name])
        except CplexError as error:
            raise bad_value("CPLEX", name, value, str(error)) from None
    return native


def _check(options: dict[str, Any]) -> None:
    with _silent() as cplex:
        _native(cplex, options)


def _allows(columns: int) -> bool:
    from cplex.exceptions import CplexSolverError, error_codes

    try:
        with _silent() as cplex:
            cplex.variables.add(obj=[1.0] * columns)
            cplex.solve()
    except CplexSolverError as error:
        if error.args[2] == error_codes.CPXERR_RESTRICTED_VERSION:
            return False
        raise InputError(f"CPLEX does not start: {error}") from None
    return True


def _versions() -> dict[str, str]:
    with _silent() as cplex:
        return {"CPLEX": cplex.get_version()}


ALGORITHM = Algorithm(
    solve=restarting(search_once),
    params=SolverParams,
    exact=True,
    objection=lambda instance: licence_objection(instance, "CPLEX", _FREE_SIZE, _allows),
    extra=("cplex", "cplex"),
    uses_a_model=True,
    takes_a_start=True,
    check_params=checked_by(_check),
    versions=_versions,
    summary="CPLEX on the textbook model",
)
