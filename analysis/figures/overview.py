"""The first screen: for all families at once, who leads at each time budget."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ..claims.budgets import Band
from ..wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Light enough for black text. Exact methods are cool, heuristics warm, and a mix of both kinds is grey.
_SHADES = {
    "exact": ("#8ec9ee", "#bfe0f5", "#6fb4e0"),
    "heuristic": ("#f6c076", "#fadcae", "#eea84b"),
}
_GREY = "#cfcfcf"
_UNDECIDED = "#f2f2f2"


class Headline(NamedTuple):
    bands: list[Band]
    catching_up: tuple[float, float, float] | None
    """When the exact method of the sentence is no longer behind, and the ends of the interval."""
    sentence: str
    exact: set[str]


class Overview:
    """Places run from 0 to 100, on one logarithmic axis of time."""

    def __init__(self, headlines: Mapping[str, Headline]) -> None:
        self.headlines = headlines
        leads = [lead for own in headlines.values() for lead in own.bands]
        self.is_drawn = bool(leads)
        self._start = min((lead.start for lead in leads), default=1.0)
        self._end = max((lead.end for lead in leads), default=10.0)

    def place(self, time: float) -> float:
        time = min(max(time, self._start), self._end)
        return 100 * math.log(time / self._start) / math.log(self._end / self._start)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        powers = range(math.floor(math.log10(self._start)), math.ceil(math.log10(self._end)) + 1)
        times = [
            step * 10.0**power for power in powers for step in ((1, 3) if len(powers) < 6 else (1,))
        ]
        return [
            (self.place(t), f"{number(t)} s")
            for t in times
            if self._start * 0.999 <= t <= self._end * 1.001
        ]

    def bands(self, problem: str) -> list[dict[str, Any]]:
        own = self.headlines[problem]
        groups = sorted({band.leaders for band in own.bands})
        bands = []
        for start, end, leaders in own.bands:
            kinds = {name in own.exact for name in leaders}
            alike = [group for group in groups if {name in own.exact for name in group} == kinds]
            shades = _SHADES["exact" if True in kinds else "heuristic"]
            colour = shades[alike.index(leaders) % len(shades)] if len(kinds) == 1 else _GREY
            names = " or ".join(leaders) or "not decided"
            bands.append(
                {
                    "left": self.place(start),
                    "width": self.place(end) - self.place(start),
                    "colour": colour if leaders else _UNDECIDED,
                    "name": names if len(leaders) < 4 else f"one of {len(leaders)}",
                    "title": f"{number(start)} to {number(end)} s: {names}",
                }
            )
        return bands

    def mark(self, problem: str) -> tuple[float, float, float] | None:
        """Return the places of the family's `catching_up`."""
        own = self.headlines[problem]
        if own.catching_up is None:
            return None
        median, low, high = own.catching_up
        return self.place(median), self.place(low), self.place(min(high, own.bands[-1].end))

    def figure(self) -> "Figure":
        from matplotlib.patches import Patch

        from .shown_figure import ShownFigure

        problems = [problem for problem, own in self.headlines.items() if own.bands]
        figure = ShownFigure(figsize=(5.5, 1.0 + 0.5 * len(problems)), layout="constrained")
        axes = figure.add_subplot(xlim=(0, 100), ylim=(len(problems) - 0.4, -0.5))
        for row, problem in enumerate(problems):
            for band in self.bands(problem):
                axes.barh(
                    row, band["width"], 0.5, band["left"], color=band["colour"], ec="white", lw=0.5
                )
                if band["width"] > 1.1 * len(band["name"]):
                    middle = band["left"] + band["width"] / 2
                    axes.text(
                        middle,
                        row,
                        band["name"],
                        ha="center",
                        va="center",
                        size=7,
                        parse_math=False,
                    )
            if mark := self.mark(problem):
                axes.plot(mark[1:], [row + 0.36] * 2, "k-", lw=1)
                axes.plot(mark[0], row + 0.36, "k^", ms=5, clip_on=False)
        axes.set_xticks(*zip(*self.ticks, strict=True), size=8)
        axes.set_yticks(range(len(problems)), problems, size=8, parse_math=False)
        axes.set_xlabel("time budget", size=9)
        axes.spines[["top", "right", "left"]].set_visible(False)
        kinds = {
            "heuristic leads": _SHADES["heuristic"][0],
            "exact method leads": _SHADES["exact"][0],
            "either kind": _GREY,
            "not decided": _UNDECIDED,
        }
        handles = [Patch(color=colour, label=name) for name, colour in kinds.items()]
        figure.legend(
            handles=handles, loc="outside upper center", ncols=4, frameon=False, fontsize=8
        )
        return figure
