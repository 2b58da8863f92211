"""Which charts one family's part of the report has, with their titles and captions."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from . import plots
from .chart import Chart
from .plots import Styles
from .profiles import over_the_best, quality_ratios, target_ratios, time_ratios

_MOST_PAIRED = 6
_PROFILE_RULE = (
    "Each algorithm counts by its median run, and a failure never counts. Higher is better."
)
_INTEGRALS = {
    "primal_integral": ("primal integral", "to the best known value"),
    "primal_dual_integral": ("primal-dual integral", "between a run's bounds"),
}


class Panel(NamedTuple):
    """A place on the page for one chart, or for a choice among several."""

    name: str
    title: str
    caption: str
    charts: Mapping[str, Chart]


def profile_panels(
    runs: pd.DataFrame, traced: bool, target_gap: float, styles: Styles
) -> Iterator[Panel]:
    """The performance profiles of all variants, and of pairs."""
    has_values, timed, pairs = runs["primal"].notna().any(), [], {}
    if runs["solved"].any():
        timed.append(("time_profile", "time to proof", _PROFILE_RULE, time_ratios(runs)))
    if has_values and traced:
        caption = f"{_on_target(target_gap)} {_PROFILE_RULE}"
        timed.append(("target_profile", "time to target", caption, target_ratios(runs)))
    for name, what, caption, ratios in timed:
        yield _single(
            name, f"Profile of {what}", caption, plots.ratio_profile(ratios, what, styles)
        )
        for pair in _pairs(ratios):
            chart = plots.ratio_profile(
                over_the_best(ratios[pair]), what, styles, virtual_best=False
            )
            pairs[f"{what}: {' and '.join(pair)}"] = chart
    if has_values:
        ratios = quality_ratios(runs)
        chart = plots.quality_profile(ratios, styles)
        yield _single("quality_profile", "Profile of final quality", _PROFILE_RULE, chart)
        for pair in _pairs(ratios):
            chart = plots.quality_profile(ratios[pair], styles, virtual_best=False)
            pairs[f"final quality: {' and '.join(pair)}"] = chart
    if pairs:
        caption = (
            "A profile of many cannot rank the runners-up. These are all pairs "
            f"of the best {_MOST_PAIRED}."
        )
        yield Panel("pairs", "Pairwise profiles", caption, pairs)


def proof_panel(runs: pd.DataFrame, styles: Styles) -> Panel:
    chart = plots.share_over_time(runs, runs["time"].where(runs["solved"]), "proved, %", styles)
    return _single("solved_over_time", "Proofs over time", "Each instance weighs the same.", chart)


def gap_panels(
    runs: pd.DataFrame, curves: "Mapping[str, pd.Series[float]]", target_gap: float, styles: Styles
) -> Iterator[Panel]:
    """The mean gap, and the share of runs at the target, over time."""
    chart = plots.mean_gap(curves, runs["horizon"].max(), styles)
    caption = "100% until a run has a solution. Lower is better."
    yield _single("gap_over_time", "Mean gap over time", caption, chart)
    feasible = runs[~runs["infeasible"]]
    chart = plots.share_over_time(feasible, feasible["time_to_target"], "at the target, %", styles)
    yield _single("target_over_time", "Targets reached over time", _on_target(target_gap), chart)


def integral_panels(cells: pd.DataFrame, styles: Styles) -> Iterator[Panel]:
    """`cells` is the result of `per_instance`."""
    for name, (title, gap) in _INTEGRALS.items():
        values = cells[name].unstack("variant")
        if values.notna().any(axis=None):
            caption = f"The area under the gap {gap}. Further left is better."
            chart = plots.distribution(values, f"{title}, s", styles)
            yield _single(name, title.capitalize(), caption, chart)


def instance_panels(
    runs: pd.DataFrame, traces: pd.DataFrame, target_gap: float, styles: Styles
) -> Iterator[Panel]:
    """Those with a chart for each instance."""
    if runs["primal"].notna().any():
        charts = plots.targets_by_instance(runs[~runs["infeasible"]], styles)
        yield Panel("targets", "Time to target over seeds", _on_target(target_gap), charts)
    caption = (
        "Up to three seeds each. Thin lines with open markers are dual bounds. "
        "Double-click to see all values."
    )
    yield Panel(
        "bounds", "Bounds over time", caption, plots.bounds_by_instance(runs, traces, styles)
    )


def _single(name: str, title: str, caption: str, chart: Chart) -> Panel:
    return Panel(name, title, caption, {"": chart})


def _on_target(target_gap: float) -> str:
    return f"The target is a gap of {100 * target_gap:g}% to the best known value."


def _pairs(ratios: pd.DataFrame) -> list[list[str]]:
    """Of the variants with the best mean ranks that ever succeed, if there are more than two in all."""
    if ratios.shape[1] < 3:
        return []
    able = ratios.loc[:, (ratios < float("inf")).any()]
    best = able.rank(axis=1).mean().sort_values(kind="stable").index[:_MOST_PAIRED]
    return [list(pair) for pair in combinations(best, 2)]
