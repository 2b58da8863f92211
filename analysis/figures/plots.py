"""The charts of one problem family."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..curves import run_weights, value_at
from ..profiles import TIME_FLOOR, performance_profile
from .chart import VIRTUAL_BEST, Chart, Line, Style

Styles = Mapping[str, Style]

_PERCENT = (-2.0, 102.0)
_MOST_POINTS = 300
_MOST_POINTS_OF_A_RUN = 30
_SEEDS_DRAWN = 3
SMALLEST_GAP_DRAWN = 1e-4


def ratio_profile(
    ratios: pd.DataFrame, what: str, styles: Styles, virtual_best: bool = True
) -> Chart:
    profile = performance_profile(_with_virtual_best(ratios) if virtual_best else ratios)
    steps = np.append(profile.index, 2 * profile.index[-1])
    return _profile_chart(profile, steps, f"{what}, as a multiple of the fastest", styles)


def quality_profile(ratios: pd.DataFrame, styles: Styles, virtual_best: bool = True) -> Chart:
    """A gap of zero is drawn at the left edge."""
    profile = performance_profile(_with_virtual_best(ratios) if virtual_best else ratios)
    gaps = 100 * (profile.index.to_numpy()[1:] - 1)
    edges = (gaps[0] / 3, gaps[-1] * 2) if gaps.size else (0.01, 1.0)
    steps = np.concatenate([edges[:1], gaps, edges[1:]])
    return _profile_chart(profile, steps, "gap to the best known value, % (left edge: 0)", styles)


def share_over_time(
    runs: pd.DataFrame, times: "pd.Series[float]", what: str, styles: Styles
) -> Chart:
    """The share of runs whose time has come, each instance weighing the same. NaN never comes."""
    weights, times = run_weights(runs), times.clip(lower=TIME_FLOOR)
    curves = {
        str(variant): 100 * own.groupby(times[own.index]).sum().cumsum()
        for variant, own in weights.groupby(runs["variant"])
    }
    return Chart("time, s", what, _over_time(curves, 0.0, runs["horizon"].max(), styles), _PERCENT)


def mean_gap(curves: "Mapping[str, pd.Series[float]]", horizon: float, styles: Styles) -> Chart:
    percent = {name: (100 * curve).clip(lower=SMALLEST_GAP_DRAWN) for name, curve in curves.items()}
    label = f"mean bounded gap, % (at least {SMALLEST_GAP_DRAWN:g})"
    return Chart("time, s", label, _over_time(percent, 100.0, horizon, styles), log_y=True)


def distribution(values: pd.DataFrame, label: str, styles: Styles) -> Chart:
    """For each variant, the share of instances whose value is at most x."""
    curves = {}
    for variant in values:
        own = values[variant].dropna().clip(lower=TIME_FLOOR / 10)
        curves[str(variant)] = 100 * own.value_counts(normalize=True).sort_index().cumsum()
    return Chart(
        label, "instances, %", _over_time(curves, 0.0, 1.5 * values.max().max(), styles), _PERCENT
    )


def targets_by_instance(runs: pd.DataFrame, styles: Styles) -> dict[str, Chart]:
    """For each instance, the distribution over seeds of the time to the target."""
    times = np.maximum(runs["time_to_target"].to_numpy(), TIME_FLOOR)
    horizons = runs["horizon"].to_numpy()
    charts = {}
    for instance, variants in _rows_by_instance(runs).items():
        every = np.concatenate(list(variants.values()))
        start = np.nanmin([horizons[every[0]], *times[every]]) / 2
        lines = []
        for variant, rows in variants.items():
            reached = np.sort(times[rows][~np.isnan(times[rows])])
            shares = 100 * np.arange(reached.size + 1) / rows.size
            x = np.concatenate([[start], reached, [horizons[rows[0]]]])
            kept = _thinned(x.size, _MOST_POINTS)
            lines.append(
                Line(variant, styles[variant], x[kept], np.append(shares, shares[-1])[kept])
            )
        charts[instance] = Chart("time, s", "seeds at the target, %", lines, _PERCENT)
    return charts


def bounds_by_instance(
    runs: pd.DataFrame, traces: pd.DataFrame, styles: Styles
) -> dict[str, Chart]:
    """For each instance, both bounds of each variant's first seeds."""
    position = pd.Index(runs["id"]).get_indexer(traces["id"])
    keys = 2 * position + (traces["bound"] == "dual").to_numpy()
    order = np.argsort(keys, kind="stable")
    starts = np.searchsorted(keys[order], np.arange(2 * len(runs) + 1)).tolist()
    times = np.maximum(traces["time"].to_numpy()[order], TIME_FLOOR)
    values = traces["value"].to_numpy()[order]
    ends = np.maximum(runs["time"].to_numpy(), TIME_FLOOR)
    charts = {}
    for instance, variants in _rows_by_instance(runs).items():
        lines, finals = [], []
        for variant, rows in variants.items():
            for side, bound in enumerate(("primal", "dual")):
                x, y = [], []
                for row in rows[:_SEEDS_DRAWN].tolist():
                    first, end = starts[2 * row + side], starts[2 * row + side + 1]
                    if end > first:
                        kept = first + _thinned(end - first, _MOST_POINTS_OF_A_RUN)
                        x += [*times[kept].tolist(), ends[row], np.nan]
                        y += [*values[kept].tolist(), values[end - 1], np.nan]
                        finals.append(values[end - 1])
                if x:
                    lines.append(
                        Line(
                            f"{variant}, {bound}",
                            styles[variant],
                            np.array(x),
                            np.array(y),
                            side == 1,
                        )
                    )
        if finals:
            # First solutions can be so poor that they would flatten all the rest.
            low, high = min(finals), max(finals)
            margin = max(0.7 * (high - low), 0.005 * abs(high)) or 1.0
            charts[instance] = Chart(
                "time, s", "objective value", lines, (low - margin, high + margin)
            )
    return charts


def _rows_by_instance(runs: pd.DataFrame) -> dict[str, dict[str, NDArray[Any]]]:
    rows: dict[str, dict[str, NDArray[Any]]] = {}
    groups: dict[Any, Any] = runs.groupby(["instance", "variant"]).indices
    for (instance, variant), own in sorted(groups.items()):
        rows.setdefault(instance, {})[variant] = own
    return rows


def _thinned(count: int, most: int) -> NDArray[Any]:
    """Positions that include the first and the last."""
    return np.arange(count) if count <= most else np.arange(most) * (count - 1) // (most - 1)


def _with_virtual_best(ratios: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([ratios.min(axis=1).rename(VIRTUAL_BEST), ratios], axis=1)


def _profile_chart(profile: pd.DataFrame, steps: NDArray[Any], label: str, styles: Styles) -> Chart:
    lines = []
    for variant, column in profile.items():
        shares = 100 * np.append(column, column.iloc[-1])
        corners = np.append(np.flatnonzero(np.diff(shares, prepend=-1)), shares.size - 1)
        kept = corners[_thinned(corners.size, _MOST_POINTS)]
        lines.append(Line(str(variant), styles[str(variant)], steps[kept], shares[kept]))
    return Chart(label, "instances, %", lines, _PERCENT)


def _over_time(
    curves: "Mapping[str, pd.Series[float]]", before: float, end: float, styles: Styles
) -> list[Line]:
    """Step functions from a common start to `end`. One with very many steps is sampled."""
    firsts = [curve.index[0] for curve in curves.values() if len(curve)]
    start = max(min([*firsts, end / 10]), TIME_FLOOR / 10) / 1.5
    lines = []
    for variant, curve in curves.items():
        steps = (
            curve.index.to_numpy()
            if len(curve) < _MOST_POINTS
            else np.geomspace(start, end, _MOST_POINTS)
        )
        x = np.unique(np.clip([start, *steps, end], start, max(end, 2 * start)))
        lines.append(Line(variant, styles[variant], x, value_at(curve, x, before)))
    return lines
