"""Measures of single runs."""

import numpy as np
import pandas as pd

from ..problems.objective import OPTIMALITY_TOLERANCE

FAILED = ("crashed", "invalid")
INSTANCE = ["problem", "instance"]


def with_measures(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with these columns added.

    - `solved`: the run proved optimality or infeasibility, and neither crashed nor was invalid.
    - `best_known`: the best value of any run on the instance, or the published one if it is better.
    - `primal_gap`: |primal - best_known| / max(|primal|, |best_known|), at most 1; NaN without a solution.
    """
    sign = np.where(runs["sense"] == "min", 1.0, -1.0)
    own_best = pd.Series(np.fmin(sign * runs["primal"], sign * runs["reference"]), runs.index)
    best = sign * own_best.groupby([runs[key] for key in INSTANCE]).transform("min")
    difference = (runs["primal"] - best).abs()
    size = np.maximum(runs["primal"].abs(), best.abs())
    tie = difference <= np.where(runs["integral"], 0.0, OPTIMALITY_TOLERANCE * np.maximum(1, size))
    return runs.assign(
        solved=runs["status"].isin(["optimal", "infeasible"]) & ~runs["ending"].isin(FAILED),
        best_known=best,
        primal_gap=(difference / size).clip(upper=1.0).mask(tie, 0.0),
    )
