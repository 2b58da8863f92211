"""Tests over seeds, one instance at a time, for studies with too few instances for a test over those."""

from collections.abc import Iterator, Mapping
from itertools import combinations, count
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from ..profiles import TIME_FLOOR
from ..rankings import MEASURES, Ranking
from ..standings import Standings
from ..statistics import LEVEL, holm, rank_sum_test
from ..tabulation.table import P_VALUE, Table
from ..wording import counted
from .timings import Timing

_COLUMNS = {
    **{name: (name, "{}") for name in ("measure", "instance", "first", "second")},
    "superiority": ("first is ahead", "{:.0%}"),
    "p": ("p", P_VALUE),
    "p_holm": ("p, corrected", P_VALUE),
}


def seeds_table(
    standings: Standings,
    rankings: Mapping[str, Ranking],
    timings: Mapping[str, Timing],
    baseline: str | None,
) -> Table:
    """Pairs are never chosen by their results: that would need a correction over all of them anyway."""
    rows = []
    for name, ranking in rankings.items():
        if not ranking.has_too_few:
            continue
        if name in timings:
            runs, values = timings[name].runs, timings[name].times.clip(lower=TIME_FLOOR)
        else:
            runs = standings.judged if name == "gap" else standings.traced
            values = runs["excess"] if name == "gap" else runs[name].round(12)
        against = baseline if baseline in ranking.values.columns else None
        rows += [(MEASURES[name], *row) for row in _tests(runs, values.fillna(np.inf), against)]
    frame = pd.DataFrame(rows, columns=list(_COLUMNS)[:-1]).astype({"p": float})
    needed = next(n for n in count(2) if 2 * len(frame) / comb(2 * n, n) < LEVEL)
    note = (
        "Each row speaks of its own instance only, and says nothing of others. Two-sided Mann-Whitney "
        "tests between two algorithms' seeds, with failures last. First is ahead: in this share of all "
        "pairs of their runs, a tie counting half. Holm's correction is over the table's "
        f"{counted(len(frame), 'test')}, so that a significant result takes {needed} seeds each or more."
    )
    return Table("Tests over seeds", frame.assign(p_holm=holm(frame["p"])), _COLUMNS, note)


def _tests(
    runs: pd.DataFrame, values: "pd.Series[float]", baseline: str | None
) -> Iterator[tuple[Any, ...]]:
    for instance, own in values.groupby(runs["instance"]):
        samples = {v: each.to_numpy() for v, each in own.groupby(runs["variant"]) if len(each) > 1}
        for pair in combinations(samples, 2):
            if baseline is None or baseline in pair:
                ahead, p = rank_sum_test(samples[pair[0]], samples[pair[1]])
                yield instance, *(pair if ahead >= 0.5 else pair[::-1]), max(ahead, 1 - ahead), p
