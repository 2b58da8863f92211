"""The report's plots, as plotly figures in plain dictionaries."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .profiles import TIME_FLOOR, performance_profile

Figure = dict[str, Any]
Styles = dict[str, dict[str, str]]

# Okabe and Ito's palette for colour-blind readers. The two lengths have no common factor.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_MOST_SEEDS_DRAWN = 10


def line_styles(variants: Iterable[str]) -> Styles:
    return {
        variant: {"color": _COLOURS[k % len(_COLOURS)], "dash": _DASHES[k % len(_DASHES)]}
        for k, variant in enumerate(sorted(set(variants)))
    }


def time_profile(ratios: pd.DataFrame, styles: Styles) -> Figure:
    profile = performance_profile(ratios)
    steps = [*profile.index, 2 * profile.index[-1]]
    axis = {"title": {"text": "time to proof, as a multiple of the fastest"}, "type": "log"}
    return _profile_figure(profile, steps, axis, styles)


def quality_profile(ratios: pd.DataFrame, styles: Styles) -> Figure:
    profile = performance_profile(ratios)
    gaps = list(100 * (profile.index.to_numpy() - 1))
    axis = {"title": {"text": "gap to the best known value, %"}}
    return _profile_figure(profile, [*gaps, 1.1 * gaps[-1] or 1.0], axis, styles)


def bounds_over_time(runs: pd.DataFrame, curves: dict[Any, Any], styles: Styles) -> Figure:
    """One instance's runs. `curves` has the (time, value) rows of each (run id, bound)."""
    lines, finals = [], []
    for variant, own in runs.groupby("variant"):
        for bound in ("primal", "dual"):
            x: list[float | None] = []
            y: list[float | None] = []
            drawn = own.head(_MOST_SEEDS_DRAWN)
            for run_id, end in zip(drawn["id"], drawn["time"], strict=True):
                if (points := curves.get((run_id, bound))) is not None:
                    x += [*np.maximum([*points[:, 0], end], TIME_FLOOR).round(6), None]
                    y += [*points[:, 1], points[-1, 1], None]
                    finals.append(points[-1, 1])
            if x:
                line = _line(f"{variant}, {bound}", x, y, styles[str(variant)])
                if bound == "dual":
                    line |= {"mode": "lines+markers", "marker": {"symbol": "triangle-up-open"}}
                lines.append(line)
    time_axis = {"title": {"text": "time, s"}, "type": "log"}
    value_axis: dict[str, Any] = {"title": {"text": "objective value"}, "exponentformat": "none"}
    if finals:
        # First solutions can be so poor that they would flatten all the rest.
        low, high = min(finals), max(finals)
        margin = max(high - low, 0.005 * abs(high), 1e-9 if high else 1.0)
        value_axis["range"] = [low - margin, high + margin]
    return _figure(lines, time_axis, value_axis)


def _profile_figure(
    profile: pd.DataFrame, steps: list[float], axis: dict[str, Any], styles: Styles
) -> Figure:
    lines = [
        _line(str(variant), steps, [*shares, shares.iloc[-1]], styles[str(variant)])
        for variant, shares in profile.items()
    ]
    shares = {"title": {"text": "share of instances"}, "range": [-0.02, 1.02], "tickformat": ".0%"}
    return _figure(lines, axis, shares)


def _line(name: str, x: Any, y: Any, style: dict[str, str]) -> dict[str, Any]:
    # plotly reads a few HTML tags in names.
    name = escape(name, quote=False)
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": {**style, "shape": "hv"}}


def _figure(lines: list[dict[str, Any]], x_axis: dict[str, Any], y_axis: dict[str, Any]) -> Figure:
    frame = {"showline": True, "zeroline": False, "ticks": "outside", "automargin": True}
    layout = {
        "xaxis": frame | x_axis,
        "yaxis": frame | y_axis,
        "showlegend": True,
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
        "margin": {"t": 40, "r": 15, "b": 50, "l": 60},
        "font": {"family": "system-ui, sans-serif", "size": 13},
        "hoverlabel": {"namelength": -1},
    }
    return {"data": lines, "layout": layout}
