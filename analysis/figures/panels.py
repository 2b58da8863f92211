"""Which charts one family's part of the report has, with their titles and captions."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from ..claims.claim import Measure
from ..curves import mean_gap_curves
from ..measures import BOUNDED_GAP_FORMULA
from ..profiles import over_the_best, quality_ratios, target_ratios, time_ratios
from ..standings import Standings, by_instance, equally_many
from . import plots
from .chart import Chart
from .plots import Styles

_MOST_PAIRED = 6
_PROFILE_RULE = (
    "Each algorithm counts by the median of equally many runs, and a failure never counts. "
    "Higher is better."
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


def all_panels(
    standings: Standings, traces: pd.DataFrame, target_gap: float, styles: Styles
) -> Iterator[Panel]:
    """Each chart has the runs that `standings` admits to its measure."""
    provers, aiming, traced = standings.provers, standings.aiming, standings.traced
    aiming = aiming if aiming["primal"].notna().any() else aiming.iloc[:0]
    on_target = _on_target(standings.all_runs, target_gap)
    yield from _profile_panels(standings, aiming, on_target, styles)
    if provers["solved"].any():
        chart = plots.share_over_time(
            provers, provers["time"].where(provers["solved"]), "proved, %", styles
        )
        yield _single(
            "solved_over_time", "Proofs over time", "Each instance weighs the same.", chart
        )
    if traced["primal"].notna().any():
        curves = mean_gap_curves(traced, traces if standings.traces is None else standings.traces)
        chart = plots.mean_gap(curves, traced["horizon"].max(), styles)
        caption = (
            f"The gap that the primal integral adds up: {BOUNDED_GAP_FORMULA}, and 100% until a run has a "
            "solution. Lower is better."
        )
        yield _single("gap_over_time", "Mean bounded gap over time", caption, chart)
    if len(aiming):
        chart = plots.share_over_time(aiming, aiming["time_to_target"], "at the target, %", styles)
        yield _single("target_over_time", "Targets reached over time", on_target, chart)
    if len(traced) and len(traces):
        yield from _integral_panels(traced, styles)
    if len(traces):
        yield from _instance_panels(standings.all_runs, traces, on_target, styles)


def _profile_panels(
    standings: Standings, aiming: pd.DataFrame, on_target: str, styles: Styles
) -> Iterator[Panel]:
    """The performance profiles of all variants, and of pairs."""
    timed, pairs = [], {}
    if standings.provers["solved"].any():
        timed.append(
            (
                "time_profile",
                "time to proof",
                _rule(standings, "proof", standings.provers),
                time_ratios(equally_many(standings.provers)),
            )
        )
    if len(aiming):
        caption = f"{on_target} {_rule(standings, 'target', aiming)}"
        timed.append(
            ("target_profile", "time to target", caption, target_ratios(equally_many(aiming)))
        )
    for name, what, caption, ratios in timed:
        yield _single(
            name, f"Profile of {what}", caption, plots.ratio_profile(ratios, what, styles)
        )
        for pair in _pairs(ratios):
            chart = plots.ratio_profile(
                over_the_best(ratios[pair]), what, styles, virtual_best=False
            )
            pairs[f"{what}: {' and '.join(pair)}"] = chart
    if standings.gauged["primal"].notna().any():
        ratios = quality_ratios(equally_many(standings.gauged))
        chart = plots.quality_profile(ratios, styles)
        caption = _rule(standings, "value", standings.gauged)
        yield _single("quality_profile", "Profile of final quality", caption, chart)
        for pair in _pairs(ratios):
            chart = plots.quality_profile(ratios[pair], styles, virtual_best=False)
            pairs[f"final quality: {' and '.join(pair)}"] = chart
    if pairs:
        caption = (
            "A profile of many cannot rank the runners-up. These are all pairs "
            f"of the best {_MOST_PAIRED}."
        )
        yield Panel("pairs", "Pairwise profiles", caption, pairs)


def _rule(standings: Standings, measure: Measure, runs: pd.DataFrame) -> str:
    """Return a profile's caption."""
    if len(standings.admitted(measure, runs)) < len(runs):
        return f"These runs were not on equal terms, so this ranks no algorithm. {_PROFILE_RULE}"
    return _PROFILE_RULE


def _integral_panels(runs: pd.DataFrame, styles: Styles) -> Iterator[Panel]:
    for name, (title, gap) in _INTEGRALS.items():
        values = by_instance(runs, runs[name])
        if values.notna().any(axis=None):
            caption = f"The area under the bounded gap {gap}. Further left is better."
            chart = plots.distribution(values, f"{title}, s", styles)
            yield _single(name, title.capitalize(), caption, chart)


def _instance_panels(
    runs: pd.DataFrame, traces: pd.DataFrame, on_target: str, styles: Styles
) -> Iterator[Panel]:
    """Those with a chart for each instance."""
    runs = runs[runs["traced"]]
    if runs["primal"].notna().any():
        charts = plots.targets_by_instance(runs[~runs["infeasible"]], styles)
        yield Panel("targets", "Time to target over seeds", on_target, charts)
    caption = (
        "Up to three seeds each. Thin lines with open markers are dual bounds. "
        "Double-click to see all values."
    )
    yield Panel(
        "bounds", "Bounds over time", caption, plots.bounds_by_instance(runs, traces, styles)
    )


def _single(name: str, title: str, caption: str, chart: Chart) -> Panel:
    return Panel(name, title, caption, {"": chart})


def _on_target(runs: pd.DataFrame, target_gap: float) -> str:
    given, by_gap = runs["goal"].notna(), f"a gap of {100 * target_gap:g}% to the best known value"
    if not given.any():
        return f"The target is {by_gap}."
    return "The target is the value that the study set" + (
        "." if given.all() else f", or else {by_gap}."
    )


def _pairs(ratios: pd.DataFrame) -> list[list[str]]:
    """Of the variants with the best mean ranks that ever succeed, if there are more than two in all."""
    if ratios.shape[1] < 3:
        return []
    able = ratios.loc[:, (ratios < float("inf")).any()]
    best = able.rank(axis=1).mean().sort_values(kind="stable").index[:_MOST_PAIRED]
    return [list(pair) for pair in combinations(best, 2)]
