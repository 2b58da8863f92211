"""A chart of step lines or points, and its two renderings: plotly for the page, matplotlib for a paper."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VIRTUAL_BEST = "virtual best"

# Okabe and Ito's palette for colour-blind readers. Dashes and markers tell lines apart in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_LEGEND_WIDTH = 62
"""Letters of a name in one line."""
_DASHES = ((), (5, 2), (1, 1.5), (6, 2, 1, 2), (10, 3))
_MARKERS = {
    "o": "circle",
    "s": "square",
    "^": "triangle-up",
    "D": "diamond",
    "v": "triangle-down",
    "P": "cross",
}


class Style(NamedTuple):
    colour: str
    dashes: tuple[float, ...]
    marker: str | None
    width: float = 1.6


def line_styles(groups: Iterable[Iterable[str]]) -> dict[str, Style]:
    """One style for each variant, given the groups of variants that are drawn together.

    The cycles of dashes and markers have no common factor, so 30 variants all differ in grey.
    """
    neighbours: dict[str, set[str]] = {}
    for group in map(set, groups):
        for variant in group:
            neighbours.setdefault(variant, set()).update(group)
    markers = list(_MARKERS)
    styles: dict[str, Style] = {}
    for k, variant in enumerate(sorted(neighbours, key=lambda v: (-len(neighbours[v]), v))):
        taken = [styles[other].colour for other in neighbours[variant] if other in styles]
        styles[variant] = Style(
            min(_COLOURS, key=taken.count), _DASHES[k % len(_DASHES)], markers[k % len(markers)]
        )
    return {VIRTUAL_BEST: Style("#cccccc", (), None, 5.0), **styles}


class Line(NamedTuple):
    """As `steps`, it holds each y until the next x. NaN lifts the pen. `faint`: thin, with open markers."""

    name: str
    style: Style
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    faint: bool = False
    shape: Literal["steps", "straight", "points"] = "steps"


@dataclass(frozen=True)
class Chart:
    """The x axis is logarithmic."""

    x_label: str
    y_label: str
    lines: Sequence[Line]
    y_range: tuple[float, float] | None = None
    log_y: bool = False

    def figure(self) -> "Figure":
        """A matplotlib figure, about the width of a journal's page."""
        from matplotlib import ticker

        from .shown_figure import ShownFigure

        longest = max((len(line.name) for line in self.lines), default=0)
        columns = 3 if longest < 17 else 2 if longest < 31 else 1
        names = ["\n".join(textwrap.wrap(line.name, _LEGEND_WIDTH)) for line in self.lines]
        height = 3.3 + 0.17 * -(-sum(name.count("\n") + 1 for name in names) // columns)
        figure = ShownFigure(figsize=(5.5, height))
        axes = figure.add_axes((0.14, 0.5 / height, 0.83, 2.65 / height))
        handles = [axes.plot(line.x, line.y, **_matplotlib_style(line))[0] for line in self.lines]
        axes.set(xscale="log", yscale="log" if self.log_y else "linear")
        for axis in (axes.xaxis, axes.yaxis) if self.log_y else (axes.xaxis,):
            low, high = axis.get_view_interval()
            steps = (1, 2, 5) if high / low < 300 else (1,)
            narrow = high / low < 4
            axis.set_major_locator(
                ticker.MaxNLocator(6) if narrow else ticker.LogLocator(subs=steps)
            )
            axis.set_major_formatter(ticker.FuncFormatter(lambda x, _: number(x, 6)))
            axis.set_minor_locator(ticker.NullLocator())
        if not self.log_y:
            axes.ticklabel_format(axis="y", useOffset=False, style="plain")
        if self.y_range:
            axes.set_ylim(self.y_range)
        axes.set_xlabel(self.x_label, size=9, parse_math=False)
        axes.set_ylabel(self.y_label, size=9, parse_math=False)
        axes.tick_params(labelsize=8)
        axes.grid(color="#e8e8e8", linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
        # Numbers without exponents can be long, and must not push the label off the page.
        ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
        left = max(0.14, 0.065 + 0.013 * max(map(len, ticks), default=0))
        axes.set_position((left, 0.5 / height, 0.97 - left, 2.65 / height))
        legend = figure.legend(
            handles,
            names,
            loc="upper center",
            ncols=columns,
            frameon=False,
            fontsize=8,
            handlelength=3.5,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        return figure


def for_the_page(chart: Chart) -> dict[str, Any]:
    """What `report.js` draws from. plotly reads a few HTML tags in names, so they are escaped."""
    return {
        "x": escape(chart.x_label, quote=False),
        "y": escape(chart.y_label, quote=False),
        "range": chart.y_range,
        "log": chart.log_y,
        "lines": [
            [
                _page_name(line.name),
                _page_style(line),
                _numbers(line.x, 4),
                _numbers(line.y, 10),
            ]
            for line in chart.lines
        ],
    }


@lru_cache(maxsize=1024)
def _page_name(name: str) -> str:
    return "<br>".join(escape(part, quote=False) for part in textwrap.wrap(name, _LEGEND_WIDTH))


def _matplotlib_style(line: Line) -> dict[str, Any]:
    style = line.style
    drawn = {
        "drawstyle": "steps-post" if line.shape == "steps" else "default",
        "color": style.colour,
        "linestyle": (0, style.dashes) if style.dashes else "solid",
        "linewidth": style.width * (0.5 if line.faint else 1),
        "marker": style.marker,
        "markersize": 4,
        "markerfacecolor": "white" if line.faint else style.colour,
        "markevery": max(1, len(line.x) // 5),
    }
    points = {"linestyle": "none", "markevery": 1, "alpha": 0.75}
    return drawn | points if line.shape == "points" else drawn


def _page_style(line: Line) -> list[Any]:
    style = line.style
    dashes = ",".join(f"{2 * length:g}px" for length in style.dashes) or "solid"
    marker = style.marker and _MARKERS[style.marker] + "-open" * line.faint
    return [style.colour, dashes, marker, style.width * (0.6 if line.faint else 1.25), line.shape]


def _numbers(values: NDArray[np.float64], digits: int) -> str:
    """As one string, which is shorter than a list and is parsed only if it is drawn."""
    return " ".join([f"%.{digits}g"] * len(values)) % tuple(values.tolist())
