"""One row per variant."""

import numpy as np
import pandas as pd

from .measures import FAILED, with_measures

TIME_SHIFT = 1.0


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Counts of runs, the mean primal gap, and the shifted geometric mean time to proof.

    The gap is over the runs that have a solution. In the time, a run without a proof counts at its
    limit; a variant that proves nothing has none.
    """
    runs = with_measures(runs)
    time = runs["time"].where(runs["solved"], runs["time_limit"])
    groups = runs.assign(
        has_solution=runs["primal"].notna(),
        at_best=runs["primal_gap"] == 0,
        failed=runs["ending"].isin(FAILED),
        log_time=np.log(time + TIME_SHIFT),
    ).groupby("variant")
    table = groups.agg(
        runs=("solved", "size"),
        with_solution=("has_solution", "sum"),
        at_best=("at_best", "sum"),
        solved=("solved", "sum"),
        failed=("failed", "sum"),
        mean_gap=("primal_gap", "mean"),
        time_to_best=("time_to_best", "median"),
        time_to_proof=("log_time", "mean"),
    )
    shifted_mean = table["time_to_proof"].map(np.exp) - TIME_SHIFT
    return table.assign(time_to_proof=shifted_mean.where(table["solved"] > 0))


def summary_cells(runs: pd.DataFrame) -> pd.DataFrame:
    """The summary as text, under headings for a reader."""
    table = summarise(runs).reset_index()
    formats = {
        "variant": ("algorithm", "{}"),
        "runs": ("runs", "{}"),
        "with_solution": ("feasible", "{}"),
        "at_best": ("best", "{}"),
        "solved": ("proved", "{}"),
        "failed": ("failed", "{}"),
        "mean_gap": ("mean gap", "{:.3%}"),
        "time_to_best": ("to best, s", "{:.3f}"),
        "time_to_proof": ("to proof, s", "{:.3f}"),
    }
    return pd.DataFrame(
        {
            heading: ["-" if pd.isna(value) else form.format(value) for value in table[column]]
            for column, (heading, form) in formats.items()
        }
    )
