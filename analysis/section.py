"""All that the report says about one problem family."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from ..problems.errors import unknown_name
from .claims.budgets import Budgets
from .claims.claim import Claim
from .claims.deciding import make_claims
from .claims.gate import Gate
from .claims.races import Race, find_race
from .curves import believed_traces, with_curve_measures
from .figures import panels
from .figures.chart import Style, line_styles
from .figures.overview import Headline
from .figures.panels import Panel
from .paper.classes import classes_table
from .paper.grouping import GroupBy, instance_classes
from .paper.scatter import scatter_panels
from .paper.seeds import seeds_table
from .paper.timings import Timing, brackets_table, make_timings, par_table
from .sentences.caveats import find_caveats
from .sentences.findings import findings, on_race, withholdings
from .standings import Standings, check_shift
from .tabulation import claim_tables, tables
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
    check_shift(shift)
    if baseline is not None and baseline not in set(runs["variant"]):
        raise unknown_name("baseline", baseline, set(runs["variant"]))
    if group_by is not None:
        runs = runs.assign(**{"class": instance_classes(runs, group_by)})
    runs = with_curve_measures(runs, traces, target_gap)
    styles = line_styles(own["variant"] for _, own in runs.groupby("problem"))
    traces = believed_traces(runs, traces)
    return {
        str(problem): Section(
            own, traces[traces["id"].isin(own["id"])], target_gap, styles, shift, baseline
        )
        for problem, own in runs.groupby("problem")
    }


class Section:
    """`runs` has every measure; the rest is computed when it is first asked for."""

    def __init__(
        self,
        runs: pd.DataFrame,
        traces: pd.DataFrame,
        target_gap: float,
        styles: Mapping[str, Style],
        shift: float | None,
        baseline: str | None,
    ) -> None:
        self.runs = runs.reset_index(drop=True)
        self._traces, self._target_gap = traces, target_gap
        self._styles, self._shift, self._baseline = styles, shift, baseline

    @cached_property
    def standings(self) -> Standings:
        gates = {str(self.runs["problem"].iloc[0]): self._gate}
        return Standings(self.runs, self._shift, self._traces, self._target_gap, gates)

    @cached_property
    def _gate(self) -> Gate:
        return Gate(self.runs, self._traces, self._target_gap)

    @cached_property
    def claims(self) -> list[Claim]:
        return make_claims(self._gate, self._baseline)

    @cached_property
    def _budgets(self) -> Budgets:
        return Budgets(self._gate, self._traces, self.claims)

    @cached_property
    def _race(self) -> Race | None:
        return find_race(self.runs, self.claims, self._budgets)

    @cached_property
    def findings(self) -> list[str]:
        """The claims in sentences, the weightiest first."""
        if self.claims:
            return findings(self.claims, self._race)
        if len(self._gate.variants) == 1:
            return [f"There is no other algorithm to compare {self._gate.variants[0]} with."]
        return ["No run has a solution, and no two algorithms can be compared on proofs."]

    @cached_property
    def withheld(self) -> list[str]:
        """The claims that the gate has withheld, and why."""
        return withholdings(self.claims)

    @cached_property
    def headline(self) -> Headline:
        """Its part of the first screen."""
        race = self._race
        first = next(iter(self.findings + self.withheld))
        sentence = on_race(race) if race and race.leads else first
        mark = race.catching_up if race else None
        return Headline(self._budgets.bands, mark, sentence, self._gate.exact)

    @cached_property
    def caveats(self) -> list[str]:
        return list(find_caveats(self.standings))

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
        standings, claims = self.standings, self.claims
        made = {"summary": summary_table(standings), "claims": claim_tables.claims_table(claims)}
        if "class" in self.runs and len(standings.runs):
            made["classes"] = classes_table(standings)
        made |= {
            "budgets": claim_tables.budgets_table(self._budgets.leads),
            "tests": claim_tables.tests_table(claims),
            "ranks": tables.ranks_table(standings),
        }
        if self._baseline:
            made["baseline"] = claim_tables.baseline_table(claims, self._baseline)
        made["seed_tests"] = seeds_table(self._gate, self._traces, claims)
        if timed := [each for each in self._timings if len(each.logs.columns) > 1]:
            made["brackets"] = brackets_table(timed)
        if self._timings:
            made["par"] = par_table(self._timings)
        made |= {
            "results": tables.results_table(self.runs),
            "counters": tables.counters_table(self.runs),
        }
        return {name: table for name, table in made.items() if len(table.frame)}

    @cached_property
    def _timings(self) -> list[Timing]:
        return make_timings(self.standings, self._baseline)

    @cached_property
    def panels(self) -> list[Panel]:
        """The charts, in the page's order."""
        standings, styles = self.standings, self._styles
        return [
            *panels.all_panels(standings, self._traces, self._target_gap, styles),
            *scatter_panels(standings, self._timings, self._baseline, styles),
        ]
