"""The tables of one problem family."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .measures import TIME_SHIFT
from .statistics import LEAST_INSTANCES, bootstrap_means, friedman
from .table import Table

MEASURES = {"gap": "final gap", "log_time": "time to proof", "primal_integral": "primal integral"}
"""What is tested, by its column in `per_instance`."""


def summary_table(summary: pd.DataFrame, cells: pd.DataFrame, traced: bool) -> Table:
    frame = summary.copy()
    columns = {
        "variant": ("algorithm", "{}"),
        "runs": ("runs", "{}"),
        "instances": ("instances", "{}"),
    }
    shown = [
        ("solved", "solved", "proved", "{:.4g}"),
        ("time", "log_time", "to proof, s", "{:.3g}"),
        ("gap", "gap", "mean gap", "{:.3%}"),
    ]
    if traced:
        shown += [("primal_integral", "primal_integral", "primal integral, s", "{:.3g}")]
        shown += [
            ("primal_dual_integral", "primal_dual_integral", "primal-dual integral, s", "{:.3g}")
        ]
    for name, source, heading, form in shown:
        ends = bootstrap_means(cells[source].unstack("variant"))
        if name == "time":
            ends = (ends.map(np.exp) - TIME_SHIFT).where(summary["time"].notna(), axis=0)
        elif name == "solved":
            ends = ends.mul(summary["instances"], axis=0)
        frame[f"{name}_low"], frame[f"{name}_high"] = ends["low"], ends["high"]
        frame[f"{name}_interval"] = [
            None
            if pd.isna(mean)
            else form.format(mean) + (f" [{form}, {form}]".format(low, high) if low < high else "")
            for mean, low, high in zip(frame[name], ends["low"], ends["high"], strict=True)
        ]
        columns[f"{name}_interval"] = (heading, "{}")
    note = (
        "Seeds are averaged first. Brackets: 95% bootstrap intervals over instances, given "
        f"{LEAST_INSTANCES} or more. To proof: the geometric mean shifted by "
        f"{TIME_SHIFT:g} s, with unproved runs at "
        "the limit. Mean gap: to the best known value, 100% without a solution. Wins: instances with the "
        "smallest gap, ties included."
    )
    return Table("Summary", frame.reset_index(), columns | {"wins": ("wins", "{}")}, note)


def tests_table(tests: Mapping[str, pd.DataFrame]) -> Table:
    frame = pd.concat([own.assign(measure=MEASURES[name]) for name, own in tests.items()])
    columns = {
        name: (name, "{}") for name in ("measure", "first", "second", "better", "worse", "tied")
    }
    columns |= {"p": ("p", "{:.2g}"), "p_holm": ("p, corrected", "{:.2g}")}
    note = (
        "Two-sided signed-rank tests over instances, with Holm's correction "
        "within each measure. The counts are "
        "of instances on which the first is better, worse or tied."
    )
    return Table("Wilcoxon tests", frame[list(columns)], columns, note)


def ranks_table(values: Mapping[str, pd.DataFrame]) -> Table:
    results = {name: friedman(own) for name, own in values.items()}
    frame = pd.DataFrame({name: ranks for name, (ranks, _) in results.items()})
    columns = {"variant": ("algorithm", "{}")} | {
        name: (MEASURES[name], "{:.2f}") for name in values
    }
    tested = "; ".join(
        f"{MEASURES[name]} p = {p:.2g}" for name, (_, p) in results.items() if not np.isnan(p)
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
