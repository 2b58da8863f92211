"""OR-Tools' CP-SAT on the family's textbook model, after its obvious reductions.

OR-Tools carries a HiGHS of its own, which clashes with highspy: nothing here may import that.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems import InputError, Instance, MipModel
from ...problems.instance import is_whole
from ...problems.parameters import parameter
from ..common.units import common_unit
from ..interface import Algorithm, Run, without_a_model
from ._apart import checked_by
from ._options import SolverParams, bad_value, spelled, typed
from ._search import Search
from ._watching import watching

_LARGEST_TOTAL = 2.0**52
_UNBOUNDED = 2**62
_LARGEST_SUM = 2.0**60
"""CP-SAT rejects a model in which a sum could overflow its 64-bit integers."""
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Params(SolverParams):
    linearization_level: int = parameter(
        2, "how much of the model its LP holds", minimum=0, maximum=2
    )


def solve(instance: Instance, params: Params, run: Run) -> None:
    from ortools.sat.python import cp_model

    search = Search(instance, params, run)
    model, sign = _with_whole_sides(search.model), instance.objective.sign
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        # CP-SAT takes an empty range for a malformed model.
        run.report_infeasible()
        return
    costs, unit, error = _whole_costs(model, sign)

    def report_solution(values: Any) -> None:
        search.report_solution(list(values))

    def report_bound(bound: float) -> None:
        search.report_bound(model.offset + sign * (unit * bound - error))
        if search.should_stop():
            solver.stop_search()

    class OnSolution(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            report_solution(self.response_proto.solution)
            report_bound(self.best_objective_bound)

    built, solver = _build(model, costs), cp_model.CpSolver()
    solver.parameters.num_workers = run.threads
    solver.parameters.random_seed = run.seed
    solver.parameters.linearization_level = params.linearization_level
    solver.parameters.absolute_gap_limit = 0.0
    solver.parameters.catch_sigint_signal = False
    _set_options(solver.parameters, params.options)
    if search.start is not None:
        given = np.flatnonzero(np.abs(search.start - np.rint(search.start)) <= _TOLERANCE)
        built.proto.solution_hint.vars.extend(given.tolist())
        built.proto.solution_hint.values.extend(map(round, search.start[given].tolist()))
    if search.cutoff is not None:
        most = math.ceil((sign * (search.cutoff - model.offset) + error) / unit)
        built.proto.objective.domain.extend([-_UNBOUNDED, min(most, _UNBOUNDED)])
    solver.best_bound_callback = report_bound
    with watching(search.should_stop, solver.stop_search):
        status = solver.solve(built, OnSolution())
    run.report_counters(nodes=solver.num_branches, conflicts=solver.num_conflicts)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refuses the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        search.report_no_solution()
    elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        report_solution(solver.response_proto.solution)
        report_bound(solver.best_objective_bound)
    search.finish()


def _set_options(parameters: Any, options: dict[str, Any]) -> None:
    from google.protobuf import text_format
    from ortools.sat.sat_parameters_pb2 import SatParameters

    for name, value in spelled("CP-SAT", options, SatParameters.DESCRIPTOR.fields_by_name).items():
        field, message = SatParameters.DESCRIPTOR.fields_by_name[name], SatParameters()
        is_text = field.type == field.TYPE_STRING
        text = repr(typed("CP-SAT", name, value, str)) if is_text else value
        try:
            text_format.Parse(f"{name}: {text}", message)
        except text_format.ParseError as error:
            raise bad_value("CP-SAT", name, value, str(error).partition(" : ")[2]) from None
        # The parameters are a protocol buffer in older versions of OR-Tools.
        if isinstance(parameters, SatParameters):
            parameters.MergeFrom(message)
        else:
            parameters.merge_text_format(text_format.MessageToString(message))


def _check(options: dict[str, Any]) -> None:
    """CP-SAT looks at the ranges only when it solves."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    _set_options(solver.parameters, options)
    if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the options: {solver.solution_info()}")


def _versions() -> dict[str, str]:
    import ortools

    return {"OR-Tools": ortools.__version__}


def _with_whole_sides(model: MipModel) -> MipModel:
    """Rounded inwards, with the tolerance of other solvers: 2.9999999999999996 stands for 3."""
    return replace(
        model,
        lower=np.ceil(model.lower - _TOLERANCE),
        upper=np.floor(model.upper + _TOLERANCE),
        row_lower=np.ceil(model.row_lower - _TOLERANCE),
        row_upper=np.floor(model.row_upper + _TOLERANCE),
    )


def _whole_costs(model: MipModel, sign: int) -> tuple[NDArray[np.int64], float, float]:
    """Costs to minimise in whole units, the unit, and the most by which rounding changes a value."""
    reach = np.maximum(np.abs(model.lower), np.abs(model.upper))
    # The cost of a column that is fixed at 0 has no part in the total, and could overflow.
    model = replace(model, costs=np.where(reach > 0, model.costs, 0.0))
    total, unit = float(np.abs(model.costs) @ reach), common_unit(model.costs)
    exact = unit is not None and total / unit < _LARGEST_TOTAL
    unit = unit if unit is not None and exact else total / _LARGEST_TOTAL
    costs = np.rint(sign * model.costs / unit)
    return (
        costs.astype(np.int64),
        unit,
        0.0 if exact else float(np.abs(costs * unit - sign * model.costs) @ reach),
    )


def _build(model: MipModel, costs: NDArray[np.int64]) -> Any:
    from ortools.sat.python import cp_model

    built = cp_model.CpModel()
    for low, high in zip(model.lower.tolist(), model.upper.tolist(), strict=True):
        built.proto.variables.add().domain.extend([int(low), int(high)])
    rows = model.matrix.tocsr()
    indices = rows.indices.tolist()
    entries = rows.data.astype(np.int64).tolist()
    starts = rows.indptr.tolist()
    sides = np.clip([model.row_lower, model.row_upper], -_UNBOUNDED, _UNBOUNDED)
    for row, domain in enumerate(sides.astype(np.int64).T.tolist()):
        linear = built.proto.constraints.add().linear
        linear.vars.extend(indices[starts[row] : starts[row + 1]])
        linear.coeffs.extend(entries[starts[row] : starts[row + 1]])
        linear.domain.extend(domain)
    built.proto.objective.vars.extend(range(costs.size))
    built.proto.objective.coeffs.extend(costs.tolist())
    return built


def _objection(instance: Instance) -> str | None:
    if refusal := without_a_model(instance):
        return refusal
    model = instance.mip_model()
    if not (model.integer.all() or model.whole_optimum) or not is_whole(model.matrix.data):
        return "CP-SAT needs whole columns and whole coefficients"
    reach = np.maximum(np.abs(model.lower), np.abs(model.upper))
    if not np.isfinite(reach).all():
        return "CP-SAT needs bounded columns"
    if reach.max(initial=0) > 2.0**53 or reach.sum() > _LARGEST_SUM:
        name = model.column_name(int(reach.argmax()))
        return f"CP-SAT needs smaller bounds: column {name} reaches {reach.max():g}"
    for row in np.flatnonzero(abs(model.matrix) @ np.maximum(reach, 1) > _LARGEST_SUM):
        return (
            f"CP-SAT needs smaller numbers: row {model.row_name(int(row))} could overflow 64 bits"
        )
    return None


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    objection=_objection,
    extra=("cpsat", "ortools"),
    uses_a_model=True,
    takes_a_start=True,
    check_params=checked_by(_check),
    versions=_versions,
    summary="OR-Tools' CP-SAT on the textbook model",
)
