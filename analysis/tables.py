"""The tables of one problem family."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .rankings import MEASURES, Ranking
from .statistics import LEAST_INSTANCES, friedman
from .table import Table

_MEASURE_KEYS = MEASURES | {"gap": "final gap"}
"""What programs find in the column `measure`."""


def tests_table(rankings: Mapping[str, Ranking]) -> Table:
    frame = pd.concat(
        [
            own.tests.assign(
                measure=_MEASURE_KEYS[name],
                compared=MEASURES[name],
                test="sign" if own.by_sign else "Wilcoxon",
            )
            for name, own in rankings.items()
        ],
        ignore_index=True,
    )
    columns = {"compared": ("measure", "{}")}
    columns |= {
        name: (name, "{}") for name in ("test", "first", "second", "better", "worse", "tied")
    }
    columns |= {"p": ("p", "{:.2g}"), "p_holm": ("p, corrected", "{:.2g}"), "among": ("over", "{}")}
    note = (
        "Two-sided tests over the instances that all ran. The counts are of instances on which the "
        "first is better, worse or tied. Holm's correction is over the leader's tests for those, and over "
        "all pairs for the others. Only exact methods are tested on proofs."
    )
    return Table("Tests of pairs", frame[["measure", *columns]], columns, note)


def ranks_table(rankings: Mapping[str, Ranking]) -> Table:
    frame = pd.DataFrame({name: own.mean_ranks for name, own in rankings.items()})
    columns = {"variant": ("algorithm", "{}")} | {
        name: (MEASURES[name], "{:.2f}") for name in rankings
    }
    chances = {name: friedman(own.values)[1] for name, own in rankings.items()}
    tested = "; ".join(
        f"{MEASURES[name]} p = {p:.2g}" for name, p in chances.items() if not np.isnan(p)
    )
    note = "Mean ranks over the instances that all ran; 1 is best. " + (
        f"Friedman's test: {tested}."
        if tested
        else f"Friedman's test takes 3 algorithms and {LEAST_INSTANCES} instances."
    )
    return Table("Friedman ranks", frame.rename_axis("variant").reset_index(), columns, note)


def results_table(runs: pd.DataFrame) -> Table:
    groups = runs.groupby(["instance", "variant"])
    minimised = groups["sense"].first() == "min"
    frame = pd.DataFrame(
        {
            "best_known": groups["best_known"].first(),
            "primal": groups["primal"].min().where(minimised, groups["primal"].max()),
            "mean_primal": groups["primal"].mean(),
            "dual": groups["dual"].max().where(minimised, groups["dual"].min()),
            "gap": groups["primal_gap"].mean(),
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
        "gap": ("mean gap", "{:.3%}"),
        "runs": ("runs", "{}"),
        "with_solution": ("feasible", "{}"),
        "solved": ("proved", "{}"),
        "time_to_best": ("to best, s", "{:.3f}"),
        "time": ("time, s", "{:.3f}"),
    }
    note = "Gaps and times are means over seeds; the gap here is over the runs with a solution."
    return Table("Results by instance", frame.reset_index(), columns, note)


def counters_table(runs: pd.DataFrame) -> Table:
    counters = runs.filter(regex=r"^count\.").dropna(axis=1, how="all")
    frame = counters.astype(float).groupby([runs["instance"], runs["variant"]]).mean()
    columns = {"instance": ("instance", "{}"), "variant": ("algorithm", "{}")}
    columns |= {str(name): (str(name).removeprefix("count."), "{:.7g}") for name in counters}
    return Table("Counters", frame.dropna(how="all").reset_index(), columns, "Means over seeds.")
