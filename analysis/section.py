"""All that the report says about one problem family."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from . import panels, verdicts
from . import tables as tabulate
from .anomalies import find_anomalies
from .chart import Style, line_styles
from .curves import mean_gap_curves, with_curve_measures
from .measures import exact_variants
from .panels import Panel
from .statistics import LEAST_INSTANCES, pairwise_tests
from .summary import per_instance, summarise
from .table import Table


def make_sections(
    runs: pd.DataFrame, traces: pd.DataFrame, target_gap: float
) -> dict[str, "Section"]:
    """One for each family. A variant has the same line style in all."""
    runs = with_curve_measures(runs, traces, target_gap)
    styles = line_styles(own["variant"] for _, own in runs.groupby("problem"))
    return {
        str(problem): Section(own, traces[traces["id"].isin(own["id"])], target_gap, styles)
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
            sentences.append(verdicts.on_overtaking(curves, summary, exact_variants(self.runs)))
        return [*sentences, caveat]

    @cached_property
    def anomalies(self) -> dict[str, Table]:
        """What went wrong or is unfair, as the page lists it first."""
        return find_anomalies(self.runs)

    @cached_property
    def tables(self) -> dict[str, Table]:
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
    def panels(self) -> list[Panel]:
        """The charts, in the page's order."""
        runs, target_gap, styles = self.runs, self._target_gap, self._styles
        made = list(panels.profile_panels(runs, self._traced, target_gap, styles))
        if runs["solved"].any():
            made.append(panels.proof_panel(runs, styles))
        if self._traced and self._has_values:
            made += panels.gap_panels(runs, self._gap_curves, target_gap, styles)
        if self._traced:
            made += panels.integral_panels(self._cells, styles)
            made += panels.instance_panels(runs, self._traces, target_gap, styles)
        return made
