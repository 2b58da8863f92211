"""Which of two variants has the better solutions, at each time budget."""

import numpy as np
import pandas as pd

from .measures import are_tied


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


def net_lead(changes: pd.DataFrame) -> "pd.Series[float]":
    """From each time on: the instances on which the first is ahead, less those on which it is behind."""
    return changes.groupby("time")["change"].sum().cumsum()
