"""The tables of one problem family."""

import numpy as np
import pandas as pd

from ..claims.claim import MEASURES
from ..measures import GAP_FORMULA
from ..standings import Standings
from .table import Table

_RANK_COLUMNS = {
    "value": "gap",
    "proof": "log_time",
    "target": "log_target",
    "integral": "primal_integral",
}


def ranks_table(standings: Standings) -> Table:
    ranks = {name: own for name, own in standings.mean_ranks.items() if len(own) > 1}
    frame = pd.DataFrame({_RANK_COLUMNS[name]: own for name, own in ranks.items()})
    columns = {"variant": ("algorithm", "{}")}
    columns |= {_RANK_COLUMNS[name]: (MEASURES[name], "{:.2f}") for name in ranks}
    note = "On the summary's instances, with equally many seeds of each algorithm; 1 is best."
    return Table("Mean ranks", frame.rename_axis("variant").reset_index(), columns, note)


def results_table(runs: pd.DataFrame) -> Table:
    groups = runs.groupby(["instance", "variant"])
    minimised = groups["sense"].first() == "min"
    frame = pd.DataFrame(
        {
            "best_known": groups["best_known"].first(),
            "primal": groups["primal"].min().where(minimised, groups["primal"].max()),
            "mean_primal": groups["primal"].mean(),
            "dual": groups["dual"].max().where(minimised, groups["dual"].min()),
            "gap": groups["primal_gap"].mean().replace(np.inf, np.nan),
            "runs": groups.size(),
            "with_solution": groups["primal"].count(),
            "solved": groups["solved"].sum(),
            "time_to_best": groups["time_to_best"].mean(),
            "time": groups["time"].mean(),
        }
    )
    columns = {
        "instance": ("instance", "{}"),
        "variant": ("algorithm", "{}"),
        "best_known": ("best known", "{:.12g}"),
        "primal": ("best primal", "{:.12g}"),
        "mean_primal": ("mean primal", "{:.12g}"),
        "dual": ("best dual", "{:.12g}"),
        "gap": ("primal gap", "{:.3%}"),
        "runs": ("runs", "{}"),
        "with_solution": ("feasible runs", "{}"),
        "solved": ("proved runs", "{}"),
        "time_to_best": ("to best, s", "{:.3f}"),
        "time": ("time, s", "{:.3f}"),
    }
    note = (
        f"Each run counts as it ran. Times are means over seeds. The primal gap is {GAP_FORMULA}, "
        "and is the mean over the feasible runs."
    )
    return Table("Results by instance", frame.reset_index(), columns, note)


def counters_table(runs: pd.DataFrame) -> Table:
    counters = runs.filter(regex=r"^count\.").dropna(axis=1, how="all")
    frame = counters.astype(float).groupby([runs["instance"], runs["variant"]]).mean()
    columns = {"instance": ("instance", "{}"), "variant": ("algorithm", "{}")}
    columns |= {str(name): (str(name).removeprefix("count."), "{:.7g}") for name in counters}
    return Table("Counters", frame.dropna(how="all").reset_index(), columns, "Means over seeds.")
