"""Who has the better solutions, at each time budget."""

import math
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .measures import are_tied
from .profiles import TIME_FLOOR
from .statistics import LEAST_INSTANCES

_BUDGETS = 90
_RESAMPLES = 1000


class Overtaking(NamedTuple):
    """What becomes of an exact method against a heuristic, and from which budget on."""

    method: str
    heuristic: str
    outcome: Literal["overtakes", "draws level", "stays behind", "is never behind"]
    time: float = math.nan
    interval: tuple[float, float] | None = None
    """95%, by the bootstrap over instances. It ends at infinity if that may never happen."""


class Lead(NamedTuple):
    start: float
    end: float
    leaders: tuple[str, ...]


def lead_changes(runs: pd.DataFrame, traces: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    """Each moment at which an instance changes hands: its `instance`, `time` and `change`.

    The changes of an instance add up to 1 while `first` is ahead there, and to -1 while `second` is.
    The order is that of the final ranks: by the share of seeds with a solution, then by mean value.
    Only budgets that both were given count.
    """
    runs = runs[runs["variant"].isin([first, second])].reset_index(drop=True)
    instance, names = pd.factorize(runs["instance"])
    limit = runs.groupby("instance")["time_limit"].transform("min").to_numpy()
    share = 1 / runs.groupby(["instance", "variant"])["seed"].transform("size").to_numpy()
    sign = np.where(runs["sense"] == "min", 1.0, -1.0)
    best = sign * runs["best_known"].to_numpy()

    points = traces[traces["bound"] == "primal"]
    run = pd.Index(runs["id"]).get_indexer(points["id"])
    own = (run >= 0) & (points["time"].to_numpy() <= limit[run])
    run, time, value = run[own], points["time"].to_numpy()[own], points["value"].to_numpy()[own]
    steps = pd.DataFrame({"run": run, "instance": instance[run], "time": time})
    steps["excess"] = sign[run] * value - best[run]
    steps = steps.sort_values(["instance", "time"], kind="stable", ignore_index=True)
    run, earlier = steps["run"].to_numpy(), steps.groupby("run")["excess"].shift()

    sides = []
    for variant in (first, second):
        weight = share[run] * (runs["variant"].to_numpy()[run] == variant)
        found = (weight * earlier.isna()).groupby(steps["instance"]).cumsum()
        total = (weight * (steps["excess"] - earlier.fillna(0))).groupby(steps["instance"]).cumsum()
        sides.append((found.round(9).to_numpy(), (total / found).to_numpy() + best[run]))
    (found, mean), (other_found, other_mean) = sides
    by_value = np.where(are_tied(mean, other_mean), 0.0, np.sign(other_mean - mean))
    steps["lead"] = np.where(found == other_found, by_value, np.sign(found - other_found))
    steps = steps.drop_duplicates(["instance", "time"], keep="last")
    change = steps["lead"] - steps.groupby("instance")["lead"].shift(fill_value=0.0)
    changes = steps.assign(instance=names[steps["instance"]], change=change)
    return changes.loc[change != 0, ["instance", "time", "change"]]


def overtaking(runs: pd.DataFrame, traces: pd.DataFrame, method: str, heuristic: str) -> Overtaking:
    changes = lead_changes(runs, traces, method, heuristic).sort_values("time", kind="stable")
    # The bootstrap must not depend on what the instances are called.
    course = (
        changes.assign(course=changes["time"] * changes["change"])
        .groupby("instance")["course"]
        .sum()
    )
    place = course.sort_values().index.get_indexer(pd.Index(changes["instance"]))
    count, steps = runs["instance"].nunique(), changes["change"].to_numpy()
    moments = np.append(True, np.diff(changes["time"], append=math.inf) > 0)
    times = np.append(np.append(0.0, changes["time"])[moments], math.inf)

    def leads(weights: NDArray[Any]) -> NDArray[Any]:
        """From each time on, the instances on which the method is ahead, less those on which it is behind."""
        return np.asarray(np.cumsum(np.append(0.0, weights[place] * steps))[moments])

    lead = leads(np.ones(count))
    if lead[-1] < 0 or lead.min() == 0:
        return Overtaking(method, heuristic, "stays behind" if lead[-1] < 0 else "is never behind")
    margin = int(lead[-1] > 0)

    def moment(lead: NDArray[Any]) -> float:
        return float(times[np.flatnonzero(lead < margin).max(initial=-1) + 1])

    interval = None
    if count >= LEAST_INSTANCES:
        draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        moments_drawn = np.sort([moment(leads(weights)) for weights in draws])
        interval = (
            float(moments_drawn[_RESAMPLES // 40]),
            float(moments_drawn[-1 - _RESAMPLES // 40]),
        )
    return Overtaking(
        method, heuristic, "overtakes" if margin else "draws level", moment(lead), interval
    )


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
