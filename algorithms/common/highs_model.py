"""Handing a `MipModel` to HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from ...problems import MipModel
from ...problems.errors import InputError
from ..interface import Run


def new_highs(model: MipModel, seed: int, *, relaxed: bool = False) -> Any:
    """A silent, single-threaded HiGHS that holds the model, or its LP relaxation."""
    # HiGHS will not run if its thread pool was started, earlier in this process, at another size.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    # By default HiGHS calls a relative gap of 1e-4 optimal.
    set_options(
        highs, output_flag=False, threads=1, random_seed=seed, mip_rel_gap=0.0, mip_abs_gap=0.0
    )
    pass_model(highs, model, relaxed)
    return highs


def set_options(highs: Any, **options: object) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value}.")


def solve_lp(highs: Any, run: Run, seconds: float = math.inf) -> bool:
    """Solve from the last basis, within the run's time. Returns whether the LP is optimal."""
    if run.should_stop():
        return False
    left = min(seconds, max(0.0, run.time_limit - run.elapsed))
    set_options(highs, time_limit=highs.getRunTime() + left)
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def pass_model(highs: Any, model: MipModel, relaxed: bool = False) -> None:
    rows, columns = model.matrix.shape
    status = highs.passModel(
        columns,
        rows,
        model.matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize if model.sense == "min" else highspy.ObjSense.kMaximize),
        model.offset,
        model.costs,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        model.matrix.indptr.astype(np.int32),
        model.matrix.indices.astype(np.int32),
        model.matrix.data,
        (model.integer & (not relaxed)).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS refuses the model: its coefficients may be too large.")
