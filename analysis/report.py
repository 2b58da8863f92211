"""The report: one HTML page that needs no network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from . import plots
from .measures import FAILED, with_measures
from .profiles import quality_ratios, time_ratios
from .summary import summary_cells

_MOST_FAILURES_LISTED = 100


def render_report(
    runs: pd.DataFrame, traces: pd.DataFrame, title: str, commands: Sequence[str] = ()
) -> str:
    """The page for these runs and their traces, with a section for each problem family."""
    runs = with_measures(runs)
    styles = plots.line_styles(runs["variant"])
    points = traces[["time", "value"]].to_numpy()
    curves = {key: points[rows] for key, rows in traces.groupby(["id", "bound"]).indices.items()}
    failures = runs[runs["ending"].isin([*FAILED, "killed", "out_of_memory"])]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        title=title,
        run_count=len(runs),
        failure_count=len(failures),
        failures=failures.head(_MOST_FAILURES_LISTED)[
            ["variant", "instance", "seed", "ending", "message"]
        ].rename(columns={"variant": "algorithm"}),
        sections=[
            _section(str(name), own, curves, styles) for name, own in runs.groupby("problem")
        ],
        commands=commands,
        setting={
            column.removeprefix("env."): sorted(set(runs[column].dropna()) - {""})
            for column in runs.columns
            if column.startswith("env.")
        },
        plotly=get_plotlyjs(),
    )


def _section(
    problem: str, runs: pd.DataFrame, curves: dict[Any, Any], styles: plots.Styles
) -> dict[str, Any]:
    return {
        "problem": problem,
        "summary": summary_cells(runs),
        "time_profile": plots.time_profile(time_ratios(runs), styles),
        "quality_profile": plots.quality_profile(quality_ratios(runs), styles),
        "bounds": {
            name: plots.bounds_over_time(own, curves, styles)
            for name, own in runs.groupby("instance")
        },
        "results": _results_cells(runs),
    }


def _results_cells(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each instance and variant: the best bounds over its seeds, and mean measures."""
    groups = runs.groupby(["instance", "variant"])
    minimised = groups["sense"].first() == "min"
    columns = {
        "best known": (groups["best_known"].first(), "{:.12g}"),
        "best primal": (groups["primal"].min().where(minimised, groups["primal"].max()), "{:.12g}"),
        "best dual": (groups["dual"].max().where(minimised, groups["dual"].min()), "{:.12g}"),
        "mean gap": (groups["primal_gap"].mean(), "{:.3%}"),
        "runs": (groups.size(), "{}"),
        "proved": (groups["solved"].sum(), "{}"),
        "mean time, s": (groups["time"].mean(), "{:.3f}"),
    }
    cells = {
        heading: values.map(lambda value, form=form: "-" if pd.isna(value) else form.format(value))
        for heading, (values, form) in columns.items()
    }
    return pd.DataFrame(cells).reset_index().rename(columns={"variant": "algorithm"})
