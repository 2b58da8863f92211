"""HiGHS's branch and cut on the family's textbook model, after its obvious reductions."""

from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from ...problems.parameters import parameter
from ..common.highs_mip import Status, solve_mip
from ..common.highs_model import new_highs, set_options
from ..interface import Algorithm, Run, without_a_model
from ._options import SolverParams, bad_value, spelled, typed
from ._search import Search, may_be_unbounded, restarting
from ._tolerances import TIGHT


@dataclass(frozen=True)
class Params(SolverParams):
    presolve: bool = parameter(True, "whether HiGHS presolves the model")
    heuristic_effort: float = parameter(0.05, "share of work on heuristics", minimum=0, maximum=1)
    node_limit: int | None = parameter(None, "the most nodes", minimum=0, maximum=2**31 - 1)


def search_once(search: Search, params: Params, run: Run) -> None:
    options = _native(params.options)
    if "objective_bound" in options:
        search.cut_off_at(options.pop("objective_bound"))
    search.prunes_within(options.get("mip_abs_gap", 0.0), options.get("mip_rel_gap", 0.0))
    model, sign = search.model, 1
    # HiGHS's cutoff is an upper one, and in an LP it is no cutoff but a reason to stop.
    if search.cutoff is not None and model.integer.any():
        sign = search.sign
        model = replace(model, sense="min", costs=sign * model.costs, offset=sign * model.offset)
        options["objective_bound"] = sign * search.cutoff
    highs = new_highs(model, run.seed)
    set_options(
        highs,
        presolve="choose" if params.presolve else "off",
        mip_heuristic_effort=params.heuristic_effort,
        threads=run.threads,
    )
    if search.is_strict:
        set_options(highs, mip_feasibility_tolerance=TIGHT, primal_feasibility_tolerance=TIGHT)
    if search.start is not None:
        given = np.flatnonzero(~np.isnan(search.start))
        highs.setSolution(given.size, given.astype(np.int32), search.start[given])
    status = solve_mip(
        highs,
        run,
        params.node_limit,
        search.report_solution,
        lambda bound: search.report_bound(sign * bound),
        options,
        search.should_stop,
    )
    if status == Status.kInfeasible:
        search.report_no_solution()
    elif status == Status.kUnboundedOrInfeasible and params.presolve:
        others = {name: value for name, value in params.options.items() if name != "presolve"}
        search_once(search, replace(params, presolve=False, options=others), run)
    elif status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
        raise may_be_unbounded("HiGHS")


def _native(options: dict[str, Any]) -> dict[str, Any]:
    if not options:
        return {}
    highs, ok = highspy.Highs(), highspy.HighsStatus.kOk
    highs.setOptionValue("output_flag", False)
    # Some options are no attribute of `HighsOptions`.
    candidates = {*dir(highspy.HighsOptions), *options}
    known = sorted(name for name in candidates if highs.getOptionType(name)[0] == ok)
    native = {}
    for name, value in spelled("HiGHS", options, known).items():
        native[name] = typed("HiGHS", name, value, type(highs.getOptionValue(name)[1]))
        # Setting this one would create the file.
        if name != "log_file" and highs.setOptionValue(name, native[name]) != ok:
            raise bad_value("HiGHS", name, value)
    return native


def _check(params: Params) -> None:
    _native(params.options)


ALGORITHM = Algorithm(
    solve=restarting(search_once),
    params=Params,
    exact=True,
    objection=without_a_model,
    uses_a_model=True,
    takes_a_start=True,
    check_params=_check,
    versions=lambda: {"HiGHS": highspy.Highs().version()},
    summary="HiGHS on the textbook model, with a gap of 0",
)
