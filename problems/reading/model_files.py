"""A `MipModel` into HiGHS and out of it, and through HiGHS to and from MPS and LP files."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from ..errors import InputError
from ..mip_model import MipModel

_HARMLESS = re.compile(
    r"inconsistent bounds|less than or equal|negative upper|names? (are|is)|summed|non-integ|fractional",
    re.I,
)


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


def mps_text(model: MipModel) -> str:
    """Numbers are written to 15 digits."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    lower = np.where(model.integer, np.ceil(model.lower - 1e-6), model.lower)
    upper = np.where(model.integer, np.floor(model.upper + 1e-6), model.upper)
    pass_model(highs, replace(model, lower=lower, upper=upper))
    with tempfile.TemporaryDirectory() as folder:
        highs.writeModel(f"{folder}/model.mps")
        return Path(folder, "model.mps").read_text(encoding="utf-8")


def parse_model(text: str, form: str) -> MipModel:
    """`form` is `mps` or `lp`. What HiGHS would skip with a warning is refused."""
    highs, complaints = highspy.Highs(), []
    highs.setOptionValue("log_to_console", False)
    highs.cbLogging.subscribe(lambda event: complaints.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{form}")
        path.write_text(
            re.sub(r"[^\x00-\x7f]", lambda match: f"_u{ord(match[0]):x}", text), encoding="ascii"
        )
        status = highs.readModel(str(path))
    faults = [
        " ".join(line.replace(str(path), "it").split()[1:])
        for line in complaints
        if line.startswith(("WARNING", "ERROR")) and not _HARMLESS.search(line)
    ]
    if faults or status == highspy.HighsStatus.kError:
        raise InputError(
            f"not a sound {form.upper()} file. HiGHS says: {'; '.join(faults[:3])[:300]}"
        )
    lp, kinds = highs.getLp(), highspy.HighsVarType
    integrality = list(lp.integrality_) or [kinds.kContinuous] * lp.num_col_
    if highs.getModel().hessian_.dim_ or set(integrality) - {kinds.kContinuous, kinds.kInteger}:
        raise InputError("quadratic terms and semi-continuous columns are not supported.")
    matrix = (
        np.array(lp.a_matrix_.value_),
        np.array(lp.a_matrix_.index_, dtype=int),
        lp.a_matrix_.start_,
    )
    return MipModel(
        sense="min" if lp.sense_ == highspy.ObjSense.kMinimize else "max",
        costs=np.array(lp.col_cost_),
        matrix=csc_array(matrix, shape=(lp.num_row_, lp.num_col_)),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        integer=np.array([kind == kinds.kInteger for kind in integrality], dtype=np.bool_),
        offset=lp.offset_,
    )
