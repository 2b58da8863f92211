"""Plots with a point for each instance: one algorithm against another, and time against size."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..figures.chart import Chart, Line, Style
from ..figures.panels import Panel
from ..figures.plots import SMALLEST_GAP_DRAWN, Styles
from ..measures import INSTANCE
from ..standings import Standings
from .timings import Timing

_DIAGONAL = Style("#999999", (), None, 0.8)
_LONGEST_ON_AN_AXIS = 22
_TIMES = "Times are shifted geometric means over seeds, with failures at the limit."


def scatter_panels(
    standings: Standings,
    timings: Sequence[Timing],
    baseline: str | None,
    styles: Styles,
) -> Iterator[Panel]:
    charts: dict[str, Chart] = {}
    for timing in timings:
        charts |= _against(timing.seconds(), timing.baseline, timing.measure, "s", styles)
    if "value" in standings.mean_ranks:
        gaps = (100 * standings.gaps).clip(lower=SMALLEST_GAP_DRAWN).dropna(axis=1)
        charts |= _against(gaps, standings.baseline("value", baseline), "primal gap", "%", styles)
    if charts:
        caption = (
            "A point is an instance. Below the diagonal, the algorithm on the vertical axis is better. "
            f"{_TIMES} Gaps are means over seeds, and drawn as at least {SMALLEST_GAP_DRAWN:g}%."
        )
        yield Panel("scatter", "One algorithm against another", caption, charts)
    if "instance_size" in standings.runs:
        sizes = standings.runs.groupby(INSTANCE)["instance_size"].first().astype(float)
        charts = {}
        for timing in timings:
            charts |= _by_size(timing, sizes[sizes > 0], styles)
        if charts:
            caption = f"A point is an instance. {_TIMES} It is open if some seed failed."
            yield Panel("time_by_size", "Time against instance size", caption, charts)


def _against(
    values: pd.DataFrame, baseline: str, what: str, unit: str, styles: Styles
) -> dict[str, Chart]:
    if baseline not in values or values.empty:
        return {}
    charts = {}
    for other in values.columns.drop(baseline):
        x, y = values[baseline].to_numpy(), values[other].to_numpy()
        ends = np.array([min(x.min(), y.min()) / 1.5, max(x.max(), y.max()) * 1.5])
        fits = max(len(baseline), len(other)) <= _LONGEST_ON_AN_AXIS
        across, up = (baseline, other) if fits else ("A", "B")
        name = "an instance" if fits else f"A is {baseline}; B is {other}"
        lines = [
            Line("equal", _DIAGONAL, ends, ends, shape="straight"),
            Line(name, styles[other], x, y, shape="points"),
        ]
        charts[f"{what}: {other} against {baseline}"] = Chart(
            f"{across}: {what}, {unit}", f"{up}: {what}, {unit}", lines, log_y=True
        )
    return charts


def _by_size(timing: Timing, sizes: "pd.Series[float]", styles: Styles) -> dict[str, Chart]:
    seconds = timing.seconds()
    sizes = sizes.reindex(seconds.index)
    if sizes.nunique() < 2:
        return {}
    failed, lines = timing.successes() < 1, []
    for variant in seconds.columns:
        for faint in (False, True):
            own = sizes.notna() & (failed[variant] == faint)
            if own.any():
                x, y = np.asarray(sizes[own], np.float64), seconds[variant][own].to_numpy()
                name = variant + ", with failures" * faint
                lines.append(Line(name, styles[variant], x, y, faint, "points"))
    return {timing.measure: Chart("instance size", f"{timing.measure}, s", lines, log_y=True)}
