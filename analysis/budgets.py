"""Who has the better solutions, at each time budget."""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .measures import are_tied
from .profiles import TIME_FLOOR

_BUDGETS = 90


class Lead(NamedTuple):
    start: float
    end: float
    leaders: tuple[str, ...]


def leads_over_time(runs: pd.DataFrame, traces: pd.DataFrame) -> list[Lead]:
    """Who leads from budget to budget, by the rule that names the leader in final value.

    A variant that was given less time than others takes part only up to its limit.
    """
    points = traces[traces["bound"] == "primal"]
    run = pd.Index(runs["id"]).get_indexer(points["id"])
    run, time, value = (
        run[run >= 0],
        *(points[key].to_numpy()[run >= 0] for key in ("time", "value")),
    )
    if run.size == 0:
        return []
    horizon = float(runs["horizon"].max())
    budgets = np.geomspace(min(max(time.min(), TIME_FLOOR), horizon / 10), horizon, _BUDGETS + 1)
    sign = np.where(runs["sense"] == "min", 1.0, -1.0)
    cost, first_step = sign[run] * value, np.maximum(np.searchsorted(budgets, time) - 1, 0)
    names = np.array(sorted(set(runs["variant"])))
    cell = runs.groupby(["instance", "variant"]).ngroup().to_numpy()
    seeds = np.bincount(cell).reshape(-1, names.size)
    shorter = runs["time_limit"].where(runs["time_limit"] < runs["horizon"], math.inf)
    limits = shorter.groupby(runs["variant"]).min().reindex(names).to_numpy()
    # One budget at a time: all at once would be most of a large report's memory.
    leaders, best = [], np.full(len(runs), np.nan)
    for step, budget in enumerate(budgets[1:]):
        if (new := first_step == step).any() or step == 0:
            np.fmin.at(best, run[new], cost[new])
            found = np.bincount(cell, ~np.isnan(best)).reshape(seeds.shape) / seeds
            means = pd.Series(best).groupby(cell).mean().to_numpy().reshape(seeds.shape)
        on = limits >= budget * (1 - 1e-9)
        leaders.append(tuple(names[on][_leading(found[:, on], means[:, on])].tolist()))
    spans, start = [], 0
    for own, steps in groupby(leaders):
        end = start + len(list(steps))
        spans.append(Lead(float(budgets[start]), float(budgets[end]), own))
        start = end
    return spans


def _leading(found: NDArray[Any], means: NDArray[Any]) -> NDArray[np.bool_]:
    """Of instances by variants: those that lose the fewest direct comparisons, then by mean rank."""
    if not found.any():
        return np.zeros(found.shape[1], dtype=np.bool_)
    (own, other), (mean, rival) = (
        (each[:, :, None], each[:, None, :]) for each in (found.round(9), means)
    )
    better = ((own > other) | ((own == other) & (mean < rival) & ~are_tied(mean, rival))).sum(
        axis=0
    )
    losses, balance = (better < better.T).sum(axis=1), (better.T - better).sum(axis=1)
    return np.asarray((losses == losses.min()) & (balance == balance[losses == losses.min()].min()))
