"""The report's files: one HTML page that needs no network, and beside it the tables and figures."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from .figures.chart import Chart, for_the_page
from .figures.overview import Overview
from .section import Section

_FIGURES_OF_A_CHOICE = 4
_ROWS_SHOWN = 100


class Launch(NamedTuple):
    """A command that made some of the runs."""

    command: str
    commit: str
    config: str


def render_page(
    sections: Mapping[str, Section],
    title: str,
    launches: Sequence[Launch],
    notes: Sequence[str],
    study: str | None = None,
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["for_the_page"] = lambda charts: [
        [name, for_the_page(chart)] for name, chart in charts.items()
    ]
    setting = pd.concat(
        [each.runs.filter(regex=r"^env\.").drop_duplicates() for each in sections.values()]
    )
    return environment.get_template("report.html").render(
        title=title,
        version=metadata.version("boundbench"),
        notes=notes,
        study=study,
        sections=sections,
        overview=_overview(sections),
        launches=launches,
        rows_shown=_ROWS_SHOWN,
        setting={
            str(c).removeprefix("env."): sorted(set(setting[c].dropna()) - {""}) for c in setting
        },
        plotly=get_plotlyjs(),
    )


def table_files(sections: Mapping[str, Section]) -> Iterator[tuple[str, bytes]]:
    """Each table's relative path and content, as CSV and as LaTeX."""
    names = _FileNames()
    for problem, section in sections.items():
        for name, table in (section.anomalies | section.tables).items():
            stem = names.new(problem, name)
            yield f"tables/{stem}.csv", table.to_csv().encode()
            yield f"tables/{stem}.tex", table.to_latex().encode()


def figure_files(sections: Mapping[str, Section], every: bool) -> Iterator[tuple[str, bytes]]:
    """Each figure as PDF and SVG. Of a choice by instance or by pair, only the first few unless `every`."""
    names = _FileNames()
    if (overview := _overview(sections)).is_drawn:
        yield from (
            (f"figures/overview.{form}", content) for form, content in _drawn(overview).items()
        )
    for problem, section in sections.items():
        for panel in section.panels:
            for choice, chart in islice(
                panel.charts.items(), None if every else _FIGURES_OF_A_CHOICE
            ):
                stem = names.new(problem, panel.name, choice)
                yield from (
                    (f"figures/{stem}.{form}", content) for form, content in _drawn(chart).items()
                )


def _overview(sections: Mapping[str, Section]) -> Overview:
    return Overview({problem: section.headline for problem, section in sections.items()})


def _drawn(chart: Chart | Overview) -> dict[str, bytes]:
    import matplotlib

    figure, contents = chart.figure(), {}
    # Publishers refuse Type 3 fonts. Without a date and random ids, the same data give the same file.
    with (
        matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "0"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for form, date in (("pdf", "CreationDate"), ("svg", "Date")):
            figure.savefig(buffer := io.BytesIO(), format=form, metadata={date: None})
            contents[form] = buffer.getvalue()
    return contents


class _FileNames:
    """Safe, and different even where letter case does not count."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, *parts: str) -> str:
        words = [re.sub(r"[^A-Za-z0-9_]+", "-", part).strip("-")[:80] for part in parts if part]
        stem, number = "-".join(words), 1
        name = stem
        while name.lower() in self._taken:
            number += 1
            name = f"{stem}-{number}"
        self._taken.add(name.lower())
        return name
