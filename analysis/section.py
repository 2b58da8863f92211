"""All that the report says about one problem family."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from ..problems.errors import unknown_name
from .budgets import leads_over_time
from .curves import with_curve_measures
from .figures import panels
from .figures.chart import Style, line_styles
from .figures.overview import Headline
from .figures.panels import Panel
from .paper.classes import classes_table
from .paper.grouping import GroupBy, instance_classes
from .paper.scatter import scatter_panels
from .paper.seeds import seeds_table
from .paper.timings import Timing, brackets_table, make_timings, par_table
from .races import Overtaking, find_race
from .rankings import Ranking, make_rankings
from .sentences.caveats import find_caveats
from .sentences.verdicts import all_verdicts, on_overtaking
from .standings import Standings
from .tabulation import tables as tabulate
from .tabulation.anomalies import checks_made, find_anomalies
from .tabulation.summary import summary_table
from .tabulation.table import Table

_MOST_LOGS = 20


def make_sections(
    runs: pd.DataFrame,
    traces: pd.DataFrame,
    target_gap: float,
    shift: float | None = None,
    baseline: str | None = None,
    group_by: GroupBy = None,
) -> dict[str, "Section"]:
    """One for each family. A variant has the same line style in all."""
    if baseline is not None and baseline not in set(runs["variant"]):
        raise unknown_name("baseline", baseline, set(runs["variant"]))
    if group_by is not None:
        runs = runs.assign(**{"class": instance_classes(runs, group_by)})
    runs = with_curve_measures(runs, traces, target_gap)
    styles = line_styles(own["variant"] for _, own in runs.groupby("problem"))
    return {
        str(problem): Section(
            Standings(own, shift),
            traces[traces["id"].isin(own["id"])],
            target_gap,
            styles,
            baseline,
        )
        for problem, own in runs.groupby("problem")
    }


class Section:
    """`runs` has every measure; the rest is computed when it is first asked for."""

    def __init__(
        self,
        standings: Standings,
        traces: pd.DataFrame,
        target_gap: float,
        styles: Mapping[str, Style],
        baseline: str | None = None,
    ) -> None:
        self._baseline = baseline
        self.runs = standings.all_runs
        self._standings, self._traces = standings, traces
        self._target_gap, self._styles = target_gap, styles

    @cached_property
    def verdicts(self) -> list[str]:
        """The answer, in sentences."""
        return list(all_verdicts(self._standings, self._rankings, self._race))

    @cached_property
    def _race(self) -> Overtaking | None:
        return find_race(self._standings, self._rankings, self._traces)

    @cached_property
    def headline(self) -> Headline:
        """Its part of the first screen."""
        runs, race = self._standings.judged, self._race
        runs = runs[
            runs.groupby("variant")["traced"].transform("all") & (not self._standings.stopped.all())
        ]
        leads = leads_over_time(runs, self._traces) if runs["variant"].nunique() > 1 else []
        sentence = (
            on_overtaking(race, runs) if race else next(iter(self.verdicts + self.caveats), "")
        )
        return Headline(leads, race, sentence, self._standings.exact)

    @cached_property
    def caveats(self) -> list[str]:
        return list(find_caveats(self._standings))

    @cached_property
    def anomalies(self) -> dict[str, Table]:
        """What went wrong or is unfair, as the page lists it first."""
        return find_anomalies(self.runs)

    @property
    def logs(self) -> list[tuple[str, str]]:
        """For the first few runs that went wrong, a title and the end of what each printed."""
        runs = (
            self.runs[self.runs["log"] != ""].head(_MOST_LOGS)
            if "log" in self.runs
            else pd.DataFrame()
        )
        return [
            (f"{r.variant} on {r.instance}, seed {r.seed}: {r.ending}", str(r.log))
            for r in runs.itertuples()
        ]

    @property
    def checks(self) -> tuple[list[str], list[str]]:
        return checks_made(self.runs)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The other tables, with their headings and formats."""
        made = {"summary": summary_table(self._standings)}
        if "class" in self.runs and len(self._standings.runs):
            made["classes"] = classes_table(self._standings)
        if tested := {k: own for k, own in self._rankings.items() if len(own.values.columns) > 1}:
            made |= {"tests": tabulate.tests_table(tested), "ranks": tabulate.ranks_table(tested)}
            made |= self._comparing_tables(tested)
        if self._timings:
            made["par"] = par_table(list(self._timings.values()))
        made |= {
            "results": tabulate.results_table(self.runs),
            "counters": tabulate.counters_table(self.runs),
        }
        return {name: table for name, table in made.items() if len(table.frame)}

    def _comparing_tables(self, tested: Mapping[str, Ranking]) -> dict[str, Table]:
        made, baseline = {}, self._baseline
        if baseline and (own := {k: each for k, each in tested.items() if baseline in each.values}):
            made["baseline"] = tabulate.baseline_table(own, baseline)
        made["seed_tests"] = seeds_table(self._standings, tested, self._timings, baseline)
        if timed := [each for name, each in self._timings.items() if name in tested]:
            made["brackets"] = brackets_table(timed)
        return made

    @cached_property
    def _timings(self) -> dict[str, Timing]:
        return make_timings(self._standings, self._rankings, self._baseline)

    @cached_property
    def _rankings(self) -> dict[str, Ranking]:
        return make_rankings(self._standings)

    @cached_property
    def panels(self) -> list[Panel]:
        """The charts, in the page's order."""
        standings, styles = self._standings, self._styles
        return [
            *panels.all_panels(standings, self._traces, self._target_gap, styles),
            *scatter_panels(standings, self._rankings, self._timings, self._baseline, styles),
        ]
