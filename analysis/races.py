"""From which time budget an exact method is as good as the heuristics."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .measures import are_tied
from .rankings import Ranking
from .standings import Standings
from .statistics import LEAST_INSTANCES

_RESAMPLES = 1000


class Overtaking(NamedTuple):
    """What becomes of an exact method against a heuristic, and from which budget on."""

    method: str
    heuristic: str
    outcome: Literal["overtakes", "draws level", "stays behind", "is never behind"]
    behind_until: float
    """From this budget on the heuristic is no longer ahead: 0 if it never is, infinity if it stays so."""
    time: float = math.nan
    interval: tuple[float, float] | None = None
    """95%, by the bootstrap over instances. It ends at infinity if that may never happen."""
    longest: "Overtaking | None" = None
    """Against another heuristic, if one is still ahead of the method after `time`."""


def find_race(
    standings: Standings, rankings: Mapping[str, Ranking], traces: pd.DataFrame
) -> Overtaking | None:
    """Of the exact method and the heuristic that end best, among those with traces.

    Of several such methods, it is the first to catch up with all heuristics. Of several such
    heuristics, it is the one that the method finds hardest to pass.
    """
    if "gap" not in rankings or standings.stopped.all():
        return None
    runs, by_variant = standings.judged, standings.judged.groupby("variant")
    traced, counts = by_variant["traced"].all(), by_variant[["primal", "dual"]].count()
    only_bounds = (counts["primal"] == 0) & (counts["dual"] > 0)
    places = [rankings[name].places for name in ("gap", "primal_integral") if name in rankings]
    order = sorted(traced.index[traced], key=lambda v: [each.get(v, 0) for each in places])
    methods = [name for name in order if name in standings.exact]
    heuristics = [name for name in order if name not in standings.exact and not only_bounds[name]]
    if not methods or not heuristics or not counts["primal"][[methods[0], heuristics[0]]].any():
        return None
    final = places[0]
    races = min(
        (
            [_overtaking(runs, traces, method, heuristic) for heuristic in heuristics]
            for method in methods
            if final[method] == final[methods[0]]
        ),
        key=lambda own: sorted((race.behind_until for race in own), reverse=True),
    )
    hardest = max((r for r in races if final[r.heuristic] == final[heuristics[0]]), key=_hardness)
    race = _overtaking(runs, traces, hardest.method, hardest.heuristic, with_interval=True)
    longest = max(races, key=lambda each: each.behind_until)
    return race._replace(longest=longest) if longest.behind_until > _settled(race) else race


def _settled(race: Overtaking) -> float:
    """The budget from which the outcome holds."""
    return race.time if race.outcome == "overtakes" else race.behind_until


def _hardness(race: Overtaking) -> tuple[bool, bool, float]:
    return race.outcome == "stays behind", race.outcome == "draws level", _settled(race)


def _lead_changes(
    runs: pd.DataFrame, traces: pd.DataFrame, first: str, second: str
) -> pd.DataFrame:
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


def _overtaking(
    runs: pd.DataFrame,
    traces: pd.DataFrame,
    method: str,
    heuristic: str,
    with_interval: bool = False,
) -> Overtaking:
    changes = _lead_changes(runs, traces, method, heuristic).sort_values("time", kind="stable")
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

    def moment(lead: NDArray[Any], margin: int) -> float:
        return float(times[np.flatnonzero(lead < margin).max(initial=-1) + 1])

    lead = leads(np.ones(count))
    if lead[-1] < 0:
        return Overtaking(method, heuristic, "stays behind", math.inf)
    if lead.min() == 0:
        return Overtaking(method, heuristic, "is never behind", 0.0)
    margin, interval = int(lead[-1] > 0), None
    if with_interval and count >= LEAST_INSTANCES:
        draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        drawn = np.sort([moment(leads(weights), margin) for weights in draws])
        interval = float(drawn[_RESAMPLES // 40]), float(drawn[-1 - _RESAMPLES // 40])
    return Overtaking(
        method,
        heuristic,
        "overtakes" if margin else "draws level",
        moment(lead, 0),
        moment(lead, margin),
        interval,
    )
