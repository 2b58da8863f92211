"""Handing a `MipModel` to HiGHS."""

from typing import Any

import highspy

from ...problems import MipModel
from ...problems.reading.model_files import pass_model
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


def solve_lp(highs: Any, run: Run) -> bool:
    """Solve from the last basis, within the run's time. Returns whether the LP is optimal."""
    if run.should_stop():
        return False
    set_options(highs, time_limit=highs.getRunTime() + max(0.0, run.time_limit - run.elapsed))
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
