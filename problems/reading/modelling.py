"""A `MipModel` from the models of PuLP, Pyomo and highspy, or from a model file.

None of them is imported for this: whoever has such a model has imported its library.
"""

import math
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..mip_model import MipModel
from .model_files import read_model
from .model_files.assembly import Draft, conventional, quoted, summed_matrix

_MODULES = {"pulp": (), "highspy": (), "pyomo": ("pyomo.environ", "pyomo.repn")}
"""Each library, and what its conversion needs besides."""
_HARMLESS_IN_PYOMO = (
    "Block BooleanVar BuildAction BuildCheck Constraint Expression ExternalFunction Objective "
    "Param Port RangeSet Set SetOf Suffix Var"
)
"""Any other kind of component may restrict the solutions in a way that no row shows."""


def as_mip_model(model: Any) -> MipModel:
    if isinstance(model, MipModel):
        return model
    if isinstance(model, str | os.PathLike):
        converted = read_model(Path(model))
    elif _is_a(model, "pulp", "LpProblem"):
        converted = _from_pulp(model)
    elif _is_a(model, "pyomo.core", "Block"):
        converted = _from_pyomo(model)
    elif _is_a(model, "highspy", "Highs", "HighsModel", "HighsLp"):
        converted = _from_highspy(model)
    else:
        raise InputError(
            "mip_model must return a MipModel, a PuLP, Pyomo or highspy model, or the path of an "
            f"LP or MPS file, not {type(model).__name__}."
        )
    if converted.costs.size == 0:
        raise InputError("The model has no variable.")
    if not math.isfinite(converted.offset):
        raise InputError("The constant of the model's objective must be finite.")
    return converted


def import_libraries(mentioned: Iterable[str]) -> None:
    """Import all that converting needs, for the libraries that are loaded or among these names."""
    tops = {name.partition(".")[0] for name in mentioned}
    for library, parts in _MODULES.items():
        if sys.modules.get(library) or (library in tops and find_spec(library)):
            for name in (library, *parts):
                import_module(name)


def _is_a(model: Any, module: str, *classes: str) -> bool:
    library = sys.modules.get(module)
    return library is not None and isinstance(model, tuple(getattr(library, c) for c in classes))


def _refuse_namesakes(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"The model has {count} variables called {quoted(name)}.")


def _natural(name: str) -> tuple[list[Any], str]:
    """Puts `x_2` before `x_10`."""
    parts: list[Any] = re.split(r"(\d+)", name)
    parts[1::2] = map(int, parts[1::2])
    return parts, name


def _draft(variables: Iterable[tuple[Any, Any, Any, bool]]) -> tuple[Draft, dict[int, int]]:
    """From each variable with its bounds and wholeness. Also gives the columns by the variables' `id`.

    Columns go by name, as the order of making them may be that of a set, and differ between processes.
    """
    named = sorted(((each[0].name, *each) for each in variables), key=lambda v: _natural(v[0]))
    _refuse_namesakes(each[0] for each in named)
    draft, places = Draft(), {}
    for name, variable, lower, upper, is_whole in named:
        column = places[id(variable)] = draft.column(name)
        draft.lower[column], draft.upper[column] = _sides(lower, upper)
        if is_whole:
            draft.integer.add(column)
    return draft, places


def _sides(lower: Any, upper: Any) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def _from_pulp(problem: Any) -> MipModel:
    pulp = sys.modules["pulp"]
    for name in (*problem.sos1, *problem.sos2):
        raise InputError(f"The model's special ordered set {quoted(str(name))} is not linear.")
    variables = problem.variables()
    # The constructor turns Binary into Integer. Set later, it is whole in PuLP's LP files but not in MPS.
    for name in (each.name for each in variables if each.cat == pulp.LpBinary):
        raise InputError(
            f"PuLP's solvers differ on {quoted(name)}, whose category was set to Binary after it was "
            "made. Give cat='Binary' when you make it."
        )
    # Solving a model without an objective leaves a variable of PuLP's own in it, fixed at 0.
    draft, places = _draft(
        (each, each.lowBound, each.upBound, each.cat == pulp.LpInteger)
        for each in variables
        if each is not problem.dummyVar
    )

    def terms(expression: Any) -> list[tuple[int, float]]:
        return [
            (places[id(v)], float(c)) for v, c in expression.items() if v is not problem.dummyVar
        ]

    draft.sense = "max" if problem.sense == pulp.LpMaximize else "min"
    if problem.objective is not None:
        draft.objective, draft.offset = terms(problem.objective), problem.objective.constant
    # A dictionary at first, and a method in later versions.
    rows = problem.constraints
    for row in rows() if callable(rows) else rows.values():
        draft.add_row(row.name, terms(row), *_sides(row.getLb(), row.getUb()))
    return draft.model()


def _from_pyomo(model: Any) -> MipModel:
    pyomo = import_module("pyomo.environ")
    if not model.is_constructed():
        raise InputError("The Pyomo model is abstract. Return its create_instance(...).")
    for kind in model.collect_ctypes(active=True):
        if kind.__name__ not in _HARMLESS_IN_PYOMO.split():
            for part in model.component_data_objects(kind, active=True):
                raise InputError(f"The model's {kind.__name__} {quoted(part.name)} is not linear.")
    objectives = list(model.component_data_objects(pyomo.Objective, active=True))
    if len(objectives) > 1:
        names = ", ".join(quoted(each.name) for each in objectives)
        raise InputError(f"The model has several active objectives: {names}.")
    constraints = list(model.component_data_objects(pyomo.Constraint, active=True))
    goals = [_linear(each.expr, "objective", each) for each in objectives]
    rows = [_linear(each.body, "constraint", each) for each in constraints]
    variables = {id(v): v for v in model.component_data_objects(pyomo.Var, active=True)}
    # A row may use the variables of a block that is switched off.
    variables |= {id(v): v for form in (*goals, *rows) for v in form.linear_vars}
    draft, places = _draft(map(_pyomo_variable, variables.values()))

    def terms(form: Any) -> list[tuple[int, float]]:
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        return [(places[id(variable)], float(factor)) for variable, factor in pairs]

    if objectives:
        draft.sense = "min" if objectives[0].is_minimizing() else "max"
        draft.objective, draft.offset = terms(goals[0]), goals[0].constant
    for constraint, form in zip(constraints, rows, strict=True):
        lower, upper = _sides(constraint.lb, constraint.ub)
        draft.add_row(constraint.name, terms(form), lower - form.constant, upper - form.constant)
    return draft.model()


def _linear(expression: Any, what: str, owner: Any) -> Any:
    """Fixed variables and parameters count as their values."""
    try:
        form = sys.modules["pyomo.repn"].generate_standard_repn(expression, quadratic=False)
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError(f"The model's {what} {quoted(owner.name)} has no value: {error}") from None
    if not form.is_linear():
        raise InputError(f"The model's {what} {quoted(owner.name)} is not linear.")
    return form


def _pyomo_variable(variable: Any) -> tuple[Any, Any, Any, bool]:
    if variable.fixed:
        if (value := variable.value) is None:
            raise InputError(f"The variable {quoted(variable.name)} is fixed, but has no value.")
        return variable, value, value, variable.is_integer() and value % 1 == 0
    if not (variable.is_integer() or variable.is_continuous()):
        raise InputError(f"The domain of the variable {quoted(variable.name)} is not an interval.")
    return variable, variable.lb, variable.ub, variable.is_integer()


def _from_highspy(model: Any) -> MipModel:
    highspy = sys.modules["highspy"]
    if isinstance(model, highspy.Highs):
        if getattr(model, "getNumLinearObjectives", int)():
            raise InputError("The model has a list of objectives. Give it one, with setObjective.")
        model = model.getModel()
    if isinstance(model, highspy.HighsModel) and np.any(model.hessian_.value_):
        raise InputError("The model's objective is quadratic, not linear.")
    lp = model.lp_ if isinstance(model, highspy.HighsModel) else model
    columns = _filled(lp.col_names_, "c", lp.num_col_)
    _refuse_namesakes(columns)
    types = highspy.HighsVarType
    kinds = list(lp.integrality_) or [types.kContinuous] * lp.num_col_
    for name, kind in zip(columns, kinds, strict=True):
        if kind in (types.kSemiContinuous, types.kSemiInteger):
            raise InputError(
                f"The variable {quoted(name)} is semi-continuous, which is not linear."
            )
    matrix = lp.a_matrix_
    lengths = np.diff(matrix.start_)
    outer = np.repeat(np.arange(lengths.size), lengths.astype(np.int64))
    inner, values = matrix.index_[: outer.size], matrix.value_[: outer.size]
    by_columns = matrix.format_ == highspy.MatrixFormat.kColwise
    in_rows, in_columns = (inner, outer) if by_columns else (outer, inner)
    return conventional(
        MipModel(
            sense="max" if lp.sense_ == highspy.ObjSense.kMaximize else "min",
            costs=np.array(lp.col_cost_, dtype=np.float64),
            matrix=summed_matrix(values, in_rows, in_columns, (lp.num_row_, lp.num_col_)),
            row_lower=np.array(lp.row_lower_, dtype=np.float64),
            row_upper=np.array(lp.row_upper_, dtype=np.float64),
            lower=np.array(lp.col_lower_, dtype=np.float64),
            upper=np.array(lp.col_upper_, dtype=np.float64),
            integer=np.array([kind != types.kContinuous for kind in kinds], dtype=np.bool_),
            offset=lp.offset_,
            column_names=columns,
            row_names=_filled(lp.row_names_, "r", lp.num_row_),
        )
    )


def _filled(names: list[str], letter: str, count: int) -> tuple[str, ...]:
    padded = [*names, *[""] * (count - len(names))]
    return tuple(name or f"{letter}{index}" for index, name in enumerate(padded))
