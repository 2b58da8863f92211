"""The tables of one problem family."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..rankings import MEASURES, Ranking
from ..statistics import LEAST_INSTANCES, friedman
from .table import P_VALUE, Table, formatted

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
    columns |= {"p": ("p", P_VALUE), "p_holm": ("p, corrected", P_VALUE), "among": ("over", "{}")}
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
        f"{MEASURES[name]} p = {formatted(p, P_VALUE)}"
        for name, p in chances.items()
        if not np.isnan(p)
    ).replace("= <", "< ")
    note = "Mean ranks over the instances that all ran; 1 is best. " + (
        f"Friedman's test: {tested}."
        if tested
        else f"Friedman's test takes 3 algorithms and {LEAST_INSTANCES} instances."
    )
    frame = frame.rename_axis("variant").reset_index()
    return Table("Friedman ranks", frame, columns, note)


def baseline_table(rankings: Mapping[str, Ranking], baseline: str) -> Table:
    """The baseline's rows among the tests of pairs, seen from the other side."""
    parts = [
        own.rivals(baseline)
        .rename(columns={"better": "worse", "worse": "better"})
        .rename_axis("variant")
        .reset_index()
        .assign(measure=MEASURES[name])
        for name, own in rankings.items()
    ]
    columns = {"measure": ("measure", "{}"), "variant": ("algorithm", "{}")}
    columns |= {name: (name, "{}") for name in ("better", "worse", "tied")}
    columns |= {"p_holm": ("p, corrected", P_VALUE)}
    note = (
        f"The instances on which each is better than {baseline}, worse or tied. The tests and their "
        "correction are those of the tests of pairs."
    )
    frame = pd.concat(parts, ignore_index=True)[list(columns)]
    return Table("Against the baseline", frame, columns, note)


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
        "gap": ("primal gap", "{:.3%}"),
        "runs": ("runs", "{}"),
        "with_solution": ("feasible runs", "{}"),
        "solved": ("proved runs", "{}"),
        "time_to_best": ("to best, s", "{:.3f}"),
        "time": ("time, s", "{:.3f}"),
    }
    note = (
        "Times are means over seeds. The primal gap is to the best known value, and is the mean over "
        "the feasible runs."
    )
    return Table("Results by instance", frame.reset_index(), columns, note)


def counters_table(runs: pd.DataFrame) -> Table:
    counters = runs.filter(regex=r"^count\.").dropna(axis=1, how="all")
    frame = counters.astype(float).groupby([runs["instance"], runs["variant"]]).mean()
    columns = {"instance": ("instance", "{}"), "variant": ("algorithm", "{}")}
    columns |= {str(name): (str(name).removeprefix("count."), "{:.7g}") for name in counters}
    return Table("Counters", frame.dropna(how="all").reset_index(), columns, "Means over seeds.")
