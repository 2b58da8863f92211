"""The report's findings, for a program to use."""

from html import escape

import pandas as pd

from .claims.claim import claims_frame
from .curves import DEFAULT_TARGET_GAP
from .figures.chart import Chart
from .paper.grouping import GroupBy
from .renaming import Renames, new_names, renamed
from .section import Section, make_sections


def compare(
    runs: pd.DataFrame,
    traces: pd.DataFrame,
    target_gap: float = DEFAULT_TARGET_GAP,
    *,
    shift: float | None = None,
    rename: Renames = None,
    baseline: str | None = None,
    group_by: GroupBy = None,
) -> dict[str, "Comparison"]:
    """A comparison for each family. A variant has the same line style in all.

    `rename`, `baseline` and `group_by` are as in `write_report`.
    """
    runs = renamed(runs, new_names(runs, rename))
    sections = make_sections(runs, traces, target_gap, shift, baseline, group_by)
    return {problem: Comparison(section) for problem, section in sections.items()}


class Comparison:
    """Made by `compare`. Each part is computed when it is first asked for."""

    def __init__(self, section: Section) -> None:
        self._section = section

    @property
    def runs(self) -> pd.DataFrame:
        """The family's runs, with every measure."""
        return self._section.runs

    @property
    def claims(self) -> pd.DataFrame:
        """A row for each pair of variants in each measure. Every sentence is built from these."""
        return claims_frame(self._section.claims)

    @property
    def verdicts(self) -> list[str]:
        """The answer, in sentences, and then what was withheld and what qualifies it."""
        return self._section.findings + self._section.withheld + self._section.caveats

    @property
    def findings(self) -> list[str]:
        """The answer alone, the weightiest sentence first."""
        return self._section.findings

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The report's tables, unrounded, by the names of their files."""
        tables = self._section.anomalies | self._section.tables
        return {name: table.values for name, table in tables.items()}

    @property
    def charts(self) -> dict[str, Chart]:
        """The report's charts by name, such as `time_profile` or `bounds/INSTANCE`."""
        return {
            f"{panel.name}/{choice}" if choice else panel.name: chart
            for panel in self._section.panels
            for choice, chart in panel.charts.items()
        }

    def _repr_html_(self) -> str:
        """For a notebook: the answer and the summary."""
        summary = self._section.tables["summary"]
        table = pd.DataFrame(summary.cells(), columns=summary.headings).to_html(
            index=False, border=0
        )
        return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in self.verdicts)}</ul>{table}"
