"""GLPK's branch and cut on the family's textbook model, after its obvious reductions.

swiglpk brings the library and its constants. It cannot call back into Python, so the calls go
through ctypes.
"""

import ctypes
import math
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import Instance, MipModel
from ...problems.instance import is_whole
from ..common.mip_solvers import Reduced
from ..common.units import common_unit
from ..interface import Algorithm, Run, without_a_model
from ._native import DOUBLES, INTS, declare, doubles, ints
from ._options import SolverParams, spelled, typed
from ._search import Search, may_be_unbounded, restarting, with_whole_bounds
from ._tolerances import TIGHT

_Callback = CFUNCTYPE(None, c_void_p, c_void_p)
_LONGEST = 2**31 - 1
_WIDEST_COSTS = 1e8
_SWITCHES = ("mir_cuts", "gmi_cuts", "cov_cuts", "clq_cuts", "presolve", "binarize", "fp_heur")
_LIMITS: dict[str, tuple[float, float]] = {
    "msg_lev": (0, 4),
    "br_tech": (1, 5),
    "bt_tech": (1, 4),
    "pp_tech": (0, 2),
    "mip_gap": (0, math.inf),
    **dict.fromkeys(("tol_int", "tol_obj"), (1e-300, 0.999)),
    **dict.fromkeys(("tm_lim", "out_frq", "out_dly", "ps_tm_lim"), (0, _LONGEST)),
    **dict.fromkeys((*_SWITCHES, "ps_heur", "sr_heur", "flip"), (0, 1)),
}
"""GLPK aborts the process on a value beyond these."""


class _SearchControls(ctypes.Structure):
    """`glp_iocp`."""

    _fields_ = (
        *((name, c_int) for name in ("msg_lev", "br_tech", "bt_tech")),
        *((name, c_double) for name in ("tol_int", "tol_obj")),
        *((name, c_int) for name in ("tm_lim", "out_frq", "out_dly")),
        ("cb_func", _Callback),
        ("cb_info", c_void_p),
        *((name, c_int) for name in ("cb_size", "pp_tech")),
        ("mip_gap", c_double),
        *((name, c_int) for name in (*_SWITCHES, "ps_heur", "ps_tm_lim", "sr_heur", "use_sol")),
        ("save_sol", c_char_p),
        *((name, c_int) for name in ("alien", "flip")),
        ("reserved", c_double * 32),
    )


def search_once(search: Search, params: SolverParams, run: Run) -> None:
    import swiglpk as glp

    if search.has_empty_range:
        run.report_infeasible()
        return
    options = _native(params.options)
    search.prunes_within(2 * options.get("tol_obj", 0.0), 2 * options.get("tol_obj", 0.0))
    glp.glp_term_out(int(options.get("msg_lev", 0) > 0))
    problem = glp.glp_create_prob()
    try:
        _build(problem, _with_cutoff(with_whole_bounds(search.model), search.cutoff))
        if _solve_root(problem, search):
            _branch(problem, search, options)
    finally:
        glp.glp_delete_prob(problem)
    search.finish()


def _with_cutoff(model: MipModel, cutoff: float | None) -> MipModel:
    """GLPK has none of its own, so it is a row."""
    from scipy.sparse import csc_array, vstack

    if cutoff is None:
        return model
    side, is_upper = cutoff - model.offset, model.sense == "min"
    return replace(
        model,
        matrix=vstack([model.matrix, csc_array(model.costs[None])], format="csc"),
        row_lower=np.append(model.row_lower, -np.inf if is_upper else side),
        row_upper=np.append(model.row_upper, side if is_upper else np.inf),
    )


def _build(problem: Any, model: MipModel) -> None:
    import swiglpk as glp

    def ranged(low: float, high: float) -> tuple[int, float, float]:
        if low == -math.inf:
            return glp.GLP_FR if high == math.inf else glp.GLP_UP, low, high
        kind = glp.GLP_LO if high == math.inf else glp.GLP_FX if low == high else glp.GLP_DB
        return kind, low, high

    glp.glp_set_obj_dir(problem, glp.GLP_MIN if model.sense == "min" else glp.GLP_MAX)
    glp.glp_add_cols(problem, model.costs.size)
    for column, cost in enumerate([float(model.offset), *model.costs.tolist()]):
        glp.glp_set_obj_coef(problem, column, cost)
    for column, ends in enumerate(zip(model.lower.tolist(), model.upper.tolist(), strict=True), 1):
        glp.glp_set_col_bnds(problem, column, *ranged(*ends))
    for column in np.flatnonzero(model.integer).tolist():
        glp.glp_set_col_kind(problem, column + 1, glp.GLP_IV)
    if model.row_lower.size:
        glp.glp_add_rows(problem, model.row_lower.size)
    sides = zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    for row, ends in enumerate(sides, 1):
        glp.glp_set_row_bnds(problem, row, *ranged(*ends))
    entries = model.matrix.tocoo(copy=True)
    entries.sum_duplicates()
    # GLPK counts from 1, in its arrays too.
    rows, columns = (ints(np.append(0, index + 1)) for index in (entries.row, entries.col))
    values = doubles(np.append(0, entries.data))
    _library().glp_load_matrix(int(problem), entries.nnz, rows, columns, values)


def _milliseconds(seconds: float) -> int:
    return int(min(1000 * seconds, _LONGEST))


def _solve_root(problem: Any, search: Search) -> bool:
    """Here and not by GLPK's MIP presolver, which would hide the columns until the search ends."""
    import swiglpk as glp

    controls = glp.glp_smcp()
    glp.glp_init_smcp(controls)
    glp.glp_scale_prob(problem, glp.GLP_SF_AUTO)
    glp.glp_adv_basis(problem, 0)
    controls.tm_lim = _milliseconds(search.seconds_left())
    code = glp.glp_simplex(problem, controls)
    if code == glp.GLP_ETMLIM:
        return False
    if code:
        raise RuntimeError(f"GLPK's simplex method has failed with the code {code}.")
    status = glp.glp_get_status(problem)
    if status == glp.GLP_NOFEAS:
        search.report_no_solution()
        return False
    if status != glp.GLP_OPT:
        raise may_be_unbounded("GLPK")
    search.report_bound(glp.glp_get_obj_val(problem))
    return True


def _branch(problem: Any, search: Search, options: dict[str, Any]) -> None:
    import swiglpk as glp

    library, best, nodes = _library(), math.inf, 0
    is_presolved = options.get("presolve")
    start = None if is_presolved or search.cutoff is not None else search.start

    def report_solution() -> None:
        nonlocal best
        if glp.glp_mip_status(problem) in (glp.GLP_FEAS, glp.GLP_OPT):
            value = search.sign * glp.glp_mip_obj_val(problem)
            if value < best:
                best, columns = value, range(1, search.model.costs.size + 1)
                search.report_solution([glp.glp_mip_col_val(problem, k) for k in columns])

    def follow(tree: int) -> None:
        nonlocal start, nodes
        reason = library.glp_ios_reason(tree)
        if reason == glp.GLP_IHEUR and start is not None:
            whole = np.where(search.model.integer, np.rint(start), start)
            library.glp_ios_heur_sol(tree, doubles(np.append(0, whole)))
            start = None
        # GLPK's heuristics do not announce their solutions.
        report_solution()
        if reason == glp.GLP_IBRANCH:
            search.report_nodes(nodes := nodes + 1)
        # The best node is found by a scan of all that are open.
        is_due = reason == glp.GLP_ISELECT and (nodes < 1000 or nodes % 16 == 0)
        if is_due and not is_presolved and (node := library.glp_ios_best_node(tree)):
            bound = search.sign * library.glp_ios_node_bound(tree, node)
            search.report_bound(search.sign * min(bound, best))
        if "tm_lim" not in options:
            search.give_back_checks(set_limit)

    def set_limit(seconds: float) -> None:
        controls.tm_lim = _milliseconds(seconds)

    def callback(tree: int, _: int) -> None:
        if search.guarded(follow)(tree):
            library.glp_ios_terminate(tree)

    controls = _SearchControls()
    library.glp_init_iocp(controls)
    ours = {"msg_lev": 0, "tol_obj": 1e-12, "tol_int": TIGHT if search.is_strict else 1e-7}
    set_limit(search.seconds_left())
    for name, value in (ours | options | {"cb_func": _Callback(callback)}).items():
        setattr(controls, name, value)
    code = library.glp_intopt(int(problem), controls)
    if code not in (0, glp.GLP_ETMLIM, glp.GLP_ESTOP, glp.GLP_EMIPGAP, glp.GLP_ENOPFS):
        raise RuntimeError(f"GLPK's search has failed with the code {code}.")
    report_solution()
    if glp.glp_mip_status(problem) == glp.GLP_OPT:
        search.report_bound(glp.glp_mip_obj_val(problem))
    elif glp.glp_mip_status(problem) == glp.GLP_NOFEAS:
        search.report_no_solution()


@cache
def _library() -> Any:
    import swiglpk

    # A library's symbols are found through the extension that is linked to it.
    library = ctypes.CDLL(str(min(Path(swiglpk.__file__).parent.glob("*.so"))))
    declare(library, "glp_load_matrix", None, c_void_p, c_int, INTS, INTS, DOUBLES)
    declare(library, "glp_init_iocp", None, POINTER(_SearchControls))
    declare(library, "glp_intopt", c_int, c_void_p, POINTER(_SearchControls))
    declare(library, "glp_ios_reason", c_int, c_void_p)
    declare(library, "glp_ios_best_node", c_int, c_void_p)
    declare(library, "glp_ios_node_bound", c_double, c_void_p, c_int)
    declare(library, "glp_ios_heur_sol", c_int, c_void_p, DOUBLES)
    declare(library, "glp_ios_terminate", None, c_void_p)
    return library


def _native(options: dict[str, Any]) -> dict[str, Any]:
    return {
        name: typed("GLPK", name, value, type(getattr(_SearchControls(), name)), _LIMITS[name])
        for name, value in spelled("GLPK", options, _LIMITS).items()
    }


def _check(params: SolverParams) -> None:
    _native(params.options)


def _objection(instance: Instance) -> str | None:
    """Its simplex method overlooks what is below 1e-10 of the largest cost, and still says optimal."""
    if refusal := without_a_model(instance):
        return refusal
    costs = np.abs(Reduced(instance).model.costs)
    costs = costs[costs > 0]
    if not costs.size:
        return None
    step = common_unit(costs) if is_whole(costs) else None
    step = step or float(np.quantile(costs, 0.1, method="lower"))
    if costs.max() <= _WIDEST_COSTS * step:
        return None
    return f"GLPK cannot tell costs of {step:g} apart beside one of {costs.max():g}"


def _versions() -> dict[str, str]:
    import swiglpk

    return {"GLPK": swiglpk.glp_version()}


ALGORITHM = Algorithm(
    solve=restarting(search_once),
    params=SolverParams,
    exact=True,
    objection=_objection,
    extra=("glpk", "swiglpk"),
    uses_a_model=True,
    takes_a_start=True,
    check_params=_check,
    versions=_versions,
    summary="GLPK on the textbook model",
)
