"""All that the report says about one problem family."""

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from . import plots, verdicts
from . import tables as tabulate
from .anomalies import find_anomalies
from .chart import Chart, Style, line_styles
from .curves import DEFAULT_TARGET_GAP, mean_gap_curves, with_curve_measures
from .profiles import over_the_best, quality_ratios, target_ratios, time_ratios
from .statistics import LEAST_INSTANCES, pairwise_tests
from .summary import per_instance, summarise
from .table import Table

_MOST_PAIRED = 6


class Panel(NamedTuple):
    """A place on the page for one chart, or for a choice among several."""

    title: str
    caption: str
    charts: Mapping[str, Chart]


def compare(
    runs: pd.DataFrame, traces: pd.DataFrame, target_gap: float = DEFAULT_TARGET_GAP
) -> dict[str, "Comparison"]:
    """A comparison for each family. A variant has the same line style in all."""
    runs = with_curve_measures(runs, traces, target_gap)
    styles = line_styles(own["variant"] for _, own in runs.groupby("problem"))
    return {
        str(problem): Comparison(own, traces[traces["id"].isin(own["id"])], target_gap, styles)
        for problem, own in runs.groupby("problem")
    }


class Comparison:
    """Made by `compare`. `runs` has every measure; the rest is computed when it is first asked for."""

    def __init__(
        self,
        runs: pd.DataFrame,
        traces: pd.DataFrame,
        target_gap: float,
        styles: Mapping[str, Style],
    ) -> None:
        self.runs = runs.reset_index(drop=True)
        self._traces, self._target_gap, self._styles = traces, target_gap, styles
        self._traced = not traces.empty
        self._has_values = bool(runs["primal"].notna().any())
        self._cells, self._summary = per_instance(runs), summarise(runs)

    @cached_property
    def verdicts(self) -> list[str]:
        """The answer, in sentences."""
        sentences = self._rankings()
        significance = [
            verdicts.on_significance(
                tabulate.MEASURES[name], own.mean(), self._tests[name], len(own)
            )
            for name, own in self._tested.items()
        ]
        if len(self._summary) > 1 and self._tested and not any(significance):
            common = min(len(own.dropna()) for own in self._tested.values())
            significance = [verdicts.on_too_few(min(common, LEAST_INSTANCES - 1))]
        return [sentence for sentence in [*sentences, *significance] if sentence]

    def _rankings(self) -> list[str | None]:
        """Means over different instances cannot be compared, so only the shared ones count."""
        instances = self.runs["instance"]
        shared = self.runs["variant"].groupby(instances).transform("nunique") == len(self._summary)
        runs = self.runs[shared]
        caveat = (
            None
            if shared.all()
            else verdicts.on_missing(runs["instance"].nunique(), instances.nunique())
        )
        if runs.empty:
            return [caveat]
        summary = summarise(runs) if caveat else self._summary
        sentences: list[str | None] = [verdicts.on_quality(summary), verdicts.on_proofs(summary)]
        if self._traced:
            curves = mean_gap_curves(runs, self._traces) if caveat else self._gap_curves
            exact = set(self.runs["variant"][self.runs["dual"].notna() | self.runs["solved"]])
            sentences.append(verdicts.on_overtaking(curves, summary, exact))
        return [*sentences, caveat]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The report's tables, unrounded, by the names of their files."""
        return {name: table.frame for name, table in (self.anomalies | self.page_tables).items()}

    @property
    def charts(self) -> dict[str, Chart]:
        """The report's charts by name, such as `time_profile` or `bounds/INSTANCE`."""
        return {
            f"{name}/{choice}" if choice else name: chart
            for name, panel in self.panels.items()
            for choice, chart in panel.charts.items()
        }

    @cached_property
    def anomalies(self) -> dict[str, Table]:
        """What went wrong or is unfair, as the page lists it first."""
        return find_anomalies(self.runs)

    @cached_property
    def page_tables(self) -> dict[str, Table]:
        """The other tables, with their headings and formats."""
        made = {"summary": tabulate.summary_table(self._summary, self._cells, self._traced)}
        if len(self._summary) > 1 and self._tested:
            made |= {
                "tests": tabulate.tests_table(self._tests),
                "ranks": tabulate.ranks_table(self._tested),
            }
        made |= {
            "results": tabulate.results_table(self.runs),
            "counters": tabulate.counters_table(self.runs),
        }
        return {name: table for name, table in made.items() if len(table.frame)}

    @cached_property
    def _tested(self) -> dict[str, pd.DataFrame]:
        """Instances by variants, for each measure that tells something here."""
        present = {
            "gap": self._has_values,
            "log_time": self.runs["solved"].any(),
            "primal_integral": self._has_values and self._traced,
        }
        wanted = [name for name in tabulate.MEASURES if present[name]]
        return {name: self._cells[name].unstack("variant").dropna(how="all") for name in wanted}

    @cached_property
    def _tests(self) -> dict[str, pd.DataFrame]:
        return {name: pairwise_tests(values) for name, values in self._tested.items()}

    @cached_property
    def _gap_curves(self) -> "dict[str, pd.Series[float]]":
        return mean_gap_curves(self.runs, self._traces)

    @cached_property
    def panels(self) -> dict[str, Panel]:
        """The charts as the page arranges them."""
        return self._profile_panels() | self._time_panels()

    def _profile_panels(self) -> dict[str, Panel]:
        runs, styles, panels, pairs = self.runs, self._styles, {}, {}
        rule = (
            "Each algorithm counts by its median run, and a failure never counts. Higher is better."
        )
        timed = []
        if runs["solved"].any():
            timed.append(("time_profile", "time to proof", time_ratios(runs)))
        if self._has_values and self._traced:
            timed.append(("target_profile", "time to target", target_ratios(runs)))
        for name, what, ratios in timed:
            caption = rule if name == "time_profile" else f"{self._target} {rule}"
            panels[name] = Panel(
                f"Profile of {what}", caption, {"": plots.ratio_profile(ratios, what, styles)}
            )
            for pair in _pairs(ratios):
                chart = plots.ratio_profile(
                    over_the_best(ratios[pair]), what, styles, virtual_best=False
                )
                pairs[f"{what}: {' and '.join(pair)}"] = chart
        if self._has_values:
            ratios = quality_ratios(runs)
            panels["quality_profile"] = Panel(
                "Profile of final quality", rule, {"": plots.quality_profile(ratios, styles)}
            )
            for pair in _pairs(ratios):
                pairs[f"final quality: {' and '.join(pair)}"] = plots.quality_profile(
                    ratios[pair], styles, virtual_best=False
                )
        if pairs:
            caption = (
                "A profile of many cannot rank the runners-up. These are all pairs "
                f"of the best {_MOST_PAIRED}."
            )
            panels["pairs"] = Panel("Pairwise profiles", caption, pairs)
        return panels

    def _time_panels(self) -> dict[str, Panel]:
        runs, styles, panels = self.runs, self._styles, {}

        def add(name: str, title: str, caption: str, chart: Chart) -> None:
            panels[name] = Panel(title, caption, {"": chart})

        if runs["solved"].any():
            chart = plots.share_over_time(
                runs, runs["time"].where(runs["solved"]), "proved, %", styles
            )
            add("solved_over_time", "Proofs over time", "Each instance weighs the same.", chart)
        if not self._traced:
            return panels
        if self._has_values:
            feasible = runs[~runs["infeasible"]]
            chart = plots.mean_gap(self._gap_curves, runs["horizon"].max(), styles)
            add(
                "gap_over_time",
                "Mean gap over time",
                "100% until a run has a solution. Lower is better.",
                chart,
            )
            chart = plots.share_over_time(
                feasible, feasible["time_to_target"], "at the target, %", styles
            )
            add("target_over_time", "Targets reached over time", self._target, chart)
        for name, gap in (
            ("primal_integral", "to the best known value"),
            ("primal_dual_integral", "between a run's bounds"),
        ):
            values = self._cells[name].unstack("variant")
            title = name.replace("l_dual", "l-dual").replace("_", " ")
            if values.notna().any(axis=None):
                caption = f"The area under the gap {gap}. Further left is better."
                add(
                    name,
                    title.capitalize(),
                    caption,
                    plots.distribution(values, f"{title}, s", styles),
                )
        if self._has_values:
            charts = plots.targets_by_instance(runs[~runs["infeasible"]], styles)
            panels["targets"] = Panel("Time to target over seeds", self._target, charts)
        caption = (
            "Up to three seeds each. Thin lines with open markers are dual bounds. "
            "Double-click to see all values."
        )
        panels["bounds"] = Panel(
            "Bounds over time", caption, plots.bounds_by_instance(runs, self._traces, styles)
        )
        return panels

    @property
    def _target(self) -> str:
        return f"The target is a gap of {100 * self._target_gap:g}% to the best known value."


def _pairs(ratios: pd.DataFrame) -> list[list[str]]:
    """Of the variants with the best mean ranks that ever succeed, if there are more than two in all."""
    if ratios.shape[1] < 3:
        return []
    able = ratios.loc[:, (ratios < float("inf")).any()]
    best = able.rank(axis=1).mean().sort_values(kind="stable").index[:_MOST_PAIRED]
    return [list(pair) for pair in combinations(best, 2)]
