"""One row per variant. Seeds are averaged first, so each instance counts once."""

import numpy as np
import pandas as pd

from .measures import FAILED, INSTANCE, TIME_SHIFT, measured
from .table import Table


def per_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance and variant, the means over its seeds.

    `gap` is 1 for a run without a solution, and missing on an infeasible instance. In `log_time`,
    a run without a proof counts at the horizon.
    """
    runs = measured(runs)
    time = runs["time"].where(runs["solved"], runs["horizon"])
    values = runs[
        [*INSTANCE, "variant", *(c for c in runs if str(c).endswith("_integral"))]
    ].assign(
        solved=runs["solved"].astype(float),
        gap=runs["primal_gap"].fillna(1.0).mask(runs["infeasible"]),
        log_time=np.log(time + TIME_SHIFT),
    )
    return values.groupby([*INSTANCE, "variant"]).mean()


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """For each variant: its `runs`, `failed` runs and `instances`, and over those instances:

    - `solved`: how many it proves; one proved with half the seeds counts half;
    - `time`: the shifted geometric mean time to proof, if it proves any;
    - `gap`: the mean primal gap, and the means of the integrals if the runs have them;
    - `wins`: on how many it has the smallest gap, alone or tied, with a solution.
    """
    runs, cells = measured(runs), per_instance(runs)
    least = cells["gap"].groupby(INSTANCE).transform("min")
    found = runs["primal_gap"].notna().groupby([runs[key] for key in [*INSTANCE, "variant"]]).any()
    groups = cells.groupby("variant")
    means = groups.mean()
    table = pd.DataFrame(
        {
            "runs": runs.groupby("variant").size(),
            "failed": runs["ending"].isin(FAILED).groupby(runs["variant"]).sum(),
            "instances": groups.size(),
            "solved": groups["solved"].sum(),
            "time": (means["log_time"].map(np.exp) - TIME_SHIFT).where(means["solved"] > 0),
            "gap": means["gap"],
            "wins": ((cells["gap"] <= least * (1 + 1e-9)) & found).groupby("variant").sum(),
        }
    )
    return table.join(means.filter(like="_integral"))


def brief_summary(runs: pd.DataFrame) -> Table:
    """The summary that ends a study on the terminal."""
    columns = {
        "variant": ("algorithm", "{}"),
        "runs": ("runs", "{}"),
        "failed": ("failed", "{}"),
        "instances": ("instances", "{}"),
        "solved": ("proved", "{:.4g}"),
        "time": ("to proof, s", "{:.3f}"),
        "gap": ("mean gap", "{:.3%}"),
        "wins": ("wins", "{}"),
    }
    return Table("Summary", summarise(runs).reset_index(), columns)
