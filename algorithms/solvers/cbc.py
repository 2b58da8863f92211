"""CBC on the family's textbook model, after its obvious reductions, through its C interface.

Its callback for solutions does not give the incumbent's columns. So values are announced as they
come, and the last solution backs them.
"""

import ctypes
import os
import re
import subprocess
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..interface import Algorithm, Run, without_a_model
from ..mip.numerics.scaling import is_well_scaled
from ._native import DOUBLES, INTS, declare, doubles, ints
from ._options import SolverParams, bad_value, spelled, typed
from ._search import Search, may_be_unbounded, restarting, with_whole_bounds
from ._tolerances import TIGHT


class _Progress(ctypes.Structure):
    _fields_ = (
        *((name, c_int) for name in ("struct_size", "kind")),
        *((name, c_double) for name in ("seconds", "primal", "dual", "gap")),
        *((name, c_int) for name in ("nodes", "has_incumbent", "has_bound")),
    )


_OnProgress = CFUNCTYPE(c_int, c_void_p, POINTER(_Progress), c_void_p)
_GAPS = ("allowableGap", "increment", "ratioGap")


def search_once(search: Search, params: SolverParams, run: Run) -> None:
    cbc = _library()
    if search.has_empty_range:
        run.report_infeasible()
        return
    handle = cbc.Cbc_newModel()
    try:
        _build(cbc, handle, search)
        _configure(cbc, handle, search, _native(params.options), run)
        _search(cbc, handle, search)
    finally:
        cbc.Cbc_deleteModel(handle)
    search.finish()


def _build(cbc: Any, handle: int, search: Search) -> None:
    """To minimise, and without the constant."""
    model = with_whole_bounds(search.model)
    matrix = model.matrix.tocsc(copy=True)
    matrix.sum_duplicates()
    sides = model.lower, model.upper, search.sign * model.costs, model.row_lower, model.row_upper
    largest = np.finfo(np.float64).max
    cbc.Cbc_loadProblem(
        handle,
        *matrix.shape[::-1],
        ints(matrix.indptr),
        ints(matrix.indices),
        doubles(matrix.data),
        *(doubles(np.clip(side, -largest, largest)) for side in sides),
    )
    for column in np.flatnonzero(model.integer).tolist():
        cbc.Cbc_setInteger(handle, column)
    if search.start is not None and model.integer.any():
        given = np.flatnonzero(model.integer & ~np.isnan(search.start))
        cbc.Cbc_setMIPStartI(handle, given.size, ints(given), doubles(search.start[given]))


def _configure(cbc: Any, handle: int, search: Search, options: dict[str, Any], run: Run) -> None:
    if "cutoff" in options:
        search.cut_off_at(options.pop("cutoff"))
    absolute, increment, relative = (options.get(name, 0.0) for name in _GAPS)
    search.prunes_within(max(absolute, increment), relative)
    # To CBC, a seed of 0 means the time of day.
    seed = run.seed % (2**31 - 1) + 1
    ours: dict[str, Any] = {"allowableGap": 0, "ratioGap": 0, "increment": 1e-10}
    ours |= {"randomSeed": seed, "randomCbcSeed": seed, "timeMode": "elapsed"}
    ours |= {"seconds": min(search.seconds_left(), 1e9), "progressInterval": 0.05}
    ours |= {"threads": run.threads} if run.threads > 1 else {}
    # A point that only its tolerances let pass is never handed over, but its node is dropped.
    if search.is_strict or not is_well_scaled(search.model):
        ours |= {"integerTolerance": TIGHT, "primalTolerance": TIGHT}
    if search.cutoff is not None:
        ours["cutoff"] = search.sign * (search.cutoff - search.model.offset)
    cbc.Cbc_setLogLevel(handle, 0)
    for name, value in (ours | options).items():
        cbc.Cbc_setParam(handle, name.encode(), str(value).encode())


def _search(cbc: Any, handle: int, search: Search) -> None:
    model = search.model

    def own(value: float) -> float:
        return model.offset + search.sign * value

    def on_progress(_: int, pointer: Any, __: int) -> None:
        progress = pointer.contents
        search.report_nodes(progress.nodes)
        if progress.has_incumbent:
            search.announce(own(progress.primal))
        if progress.has_bound and not search.is_overdue:
            search.report_bound(own(progress.dual))

    callback = _OnProgress(search.guarded(on_progress))
    cbc.Cbc_setProgressCallback(handle, callback, None)
    cbc.Cbc_solve(handle)
    is_mip, optimal = model.integer.any(), cbc.Cbc_isProvenOptimal(handle)
    best = cbc.Cbc_bestSolution(handle) if is_mip else optimal and cbc.Cbc_getColSolution(handle)
    if best:
        search.report_solution(best[: model.costs.size])
    # CBC can take a phase that was cut short for a proof.
    # After an LP it aborts if it is asked about its limit.
    is_cut_short = is_mip and cbc.Cbc_isSecondsLimitReached(handle)
    if search.should_stop() or search.is_overdue or is_cut_short:
        return
    if optimal:
        search.report_bound(own(cbc.Cbc_getObjValue(handle)))
    elif cbc.Cbc_isProvenInfeasible(handle):
        search.report_no_solution()
    elif cbc.Cbc_isContinuousUnbounded(handle):
        raise may_be_unbounded("CBC")
    elif cbc.Cbc_isAbandoned(handle):
        raise RuntimeError("CBC has given up for numerical reasons.")


@cache
def _library() -> Any:
    import cbcbox

    # CBC takes options from these variables.
    for name in [name for name in os.environ if name.startswith(("CBC_", "CLP_", "COIN_"))]:
        del os.environ[name]
    folder = Path(cbcbox.cbc_lib_dir())
    library = ctypes.CDLL(str(min([*folder.glob("libCbc.so*"), *folder.glob("libCbc.*dylib")])))
    declare(library, "Cbc_newModel", c_void_p)
    declare(library, "Cbc_getVersion", c_char_p)
    signatures: tuple[tuple[Any, ...], ...] = (
        (None, "deleteModel"),
        (None, "loadProblem", c_int, c_int, INTS, INTS, *[DOUBLES] * 6),
        (None, "setInteger setLogLevel", c_int),
        (None, "setMIPStartI", c_int, INTS, DOUBLES),
        (c_int, "isSecondsLimitReached"),
        (None, "setProgressCallback", _OnProgress, c_void_p),
        (c_int, "setParam", c_char_p, c_char_p),
        (c_int, "solve isProvenOptimal isProvenInfeasible isContinuousUnbounded isAbandoned"),
        (c_double, "getObjValue"),
        (POINTER(c_double), "bestSolution getColSolution"),
    )
    for result, names, *arguments in signatures:
        for name in names.split():
            declare(library, f"Cbc_{name}", result, c_void_p, *arguments)
    return library


@cache
def _printed(*arguments: str) -> list[str]:
    """CBC's library checks no option until it solves, so its program is asked."""
    import cbcbox

    command = [cbcbox.cbc_bin_path(), *arguments]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    return done.stdout.decode(errors="replace").splitlines()


def _native(options: dict[str, Any]) -> dict[str, Any]:
    if not options:
        return {}
    # CBC takes abbreviations, by which a gap or a cutoff could pass unseen.
    known = re.findall(r"^ +-(\w+)", "\n".join(_printed("--help")), re.MULTILINE)
    return {
        name: typed("CBC", name, value, float if name in (*_GAPS, "cutoff") else str)
        for name, value in spelled("CBC", options, known).items()
    }


def _check(params: SolverParams) -> None:
    """CBC accepts a value in silence. Whatever more it prints is a complaint."""
    for name, value in _native(params.options).items():
        usual, lines = (
            _printed("-maxNodes", "1", "-quit"),
            _printed(f"-{name}", str(value), "-quit"),
        )
        if len(lines) > len(usual):
            openings = {line[:8] for line in usual}
            said = " ".join(line.strip() for line in lines if line[:8] not in openings)
            raise bad_value("CBC", name, value, said[:300])


ALGORITHM = Algorithm(
    solve=restarting(search_once),
    params=SolverParams,
    exact=True,
    objection=without_a_model,
    extra=("cbc", "cbcbox"),
    uses_a_model=True,
    takes_a_start=True,
    check_params=_check,
    versions=lambda: {"CBC": _library().Cbc_getVersion().decode(), "cbcbox": version("cbcbox")},
    revision="0.3.0",
    summary="CBC on the textbook model",
)
